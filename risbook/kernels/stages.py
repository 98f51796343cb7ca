"""The stages of a link, compiled one by one, for any known channel, elements and CSI."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from risbook._types import Complexes, Integers, Singles
from risbook.kernels import elements
from risbook.kernels.aiming import Aimed, Aims, Counter, blind, steer
from risbook.kernels.batches import as_signal, gaussian_signal
from risbook.kernels.fading import Fading, new_key
from risbook.kernels.gaussian import fill_gaussian, word_buffer
from risbook.kernels.jit import kernel
from risbook.kernels.rows import receive
from risbook.link import Batch, Heard, Hearing, Sampler, Sender, Wanted
from risbook.physics.channels import Channel, Rayleigh
from risbook.physics.impairments import Impairments
from risbook.physics.labels import to_bits, to_index

# Each stage is a pass over the same rows, which should stay in the cache from one to the next.
_ROW_ENTRIES_AT_ONCE = 2**17


@dataclass(frozen=True)
class FastStages:
    """To be aged, the channel must be all scattering."""

    scheme: Aimed
    channel: Channel
    feed: Channel | None
    world: Impairments = Impairments()

    def sampler(self) -> Sampler:
        if self._targets_suffice and not self.scheme.expectations:
            return Sampler(self._targets_batch, self._steering_cost + 60 * self.scheme.antennas)
        passes = self._pass_cost * (1 + self.scheme.expectations)
        return Sampler(
            self._matrix_batch, 12 * self._entries + passes * (4 if self.world.pilots else 1)
        )

    def sender(self, wanted: Wanted) -> Sender:
        repeats = self.world.pilots is not None
        if self._targets_suffice and not (wanted.exact or wanted.held):
            entries = self._targets * self.scheme.elements // 4 + self.scheme.antennas
            return Sender(self._send_to_targets, self._steering_cost // 2, 0, entries, repeats)
        steerings = len(self._distinct[0].chosen) if wanted.exact else 0
        listed = wanted.exact and self.world.is_fixed
        return Sender(
            partial(self._send_through_matrices, exact=wanted.exact),
            50 if listed else self._pass_cost // 2,
            4 * self._entries + steerings * self._pass_cost // 2,
            self._entries,
            repeats,
        )

    def channels(self, rng: np.random.Generator, uses: int) -> Singles:
        """New cascades of the feed and the onward hop."""
        return self._draw_world(rng, uses)[1]

    def constellations(self, rng: np.random.Generator, uses: int) -> Complexes:
        """Every message's signal on new channels, if the world is fixed."""
        return self._every_expected(self._draw_world(rng, uses)[0](0))

    @property
    def _targets_suffice(self) -> bool:
        return self.channel == Rayleigh() and self.world.keeps_rayleigh(fed=self.feed is not None)

    @property
    def _entries(self) -> int:
        return self.scheme.antennas * self.scheme.elements

    @property
    def _steering_cost(self) -> int:
        return self._targets * (self._targets + 2) * (self.scheme.elements + 20)

    @property
    def _pass_cost(self) -> int:
        return self._steering_cost + self._entries // 4

    def _draw_world(
        self, rng: np.random.Generator, uses: int
    ) -> tuple[Callable[[float], Singles], Singles, Complexes]:
        """The known channel as a function of N0, the true one, and the direct path."""
        world, antennas, size = self.world, self.scheme.antennas, self.scheme.elements
        true = then = self._onward.draw(rng, uses)
        if world.aged:
            true = world.aged.later(then, self._onward.draw(rng, uses))
        if self.feed is not None:
            feed = Fading(self.feed, 1, size).draw(rng, uses)
            then = _cascade(then, feed)
            true = _cascade(true, feed) if world.aged else then
        if world.pilots:
            error = Fading(Rayleigh(), antennas, size // world.pilots.group).draw(rng, uses)
        direct = gaussian_signal(rng, antennas, uses, world.direct)

        def known(noise: float) -> Singles:
            return world.pilots.estimate(then, error, noise) if world.pilots else then

        return known, true, direct[0] + 1j * direct[1]

    def _matrix_batch(self, rng: np.random.Generator, uses: int) -> Batch:
        """Whole matrices. With pilots, each SNR has its own estimate and its own phases."""
        messages, key = self.scheme.draw_messages(rng, uses), new_key(rng)
        aims = self.scheme.aims(messages)
        learn, true, direct = self._draw_world(rng, uses)
        noise = gaussian_signal(rng, self.scheme.antennas, uses, 1)

        @lru_cache(maxsize=1)
        def both_ends(noise_power: float) -> tuple[Singles, Counter]:
            known = learn(noise_power)
            arrived = self._arriving(known, true, key, aims._replace(source=None)) + direct
            counter = self.scheme.counter(messages, partial(self._expected, known))
            return as_signal(_sent(arrived, aims)), counter

        def wrong_bits(amplitude: float) -> Integers:
            signal, counter = both_ends(float(amplitude**2) if self.world.pilots else 0)
            return counter(signal + np.float32(amplitude) * noise)

        return wrong_bits

    def _send_through_matrices(
        self,
        fading: np.random.Generator,
        rng: np.random.Generator,
        bits: Integers,
        block: Integers,
        *,
        exact: bool,
    ) -> Hearing:
        aims, key = self.scheme.aims(self.scheme.pack(bits)), new_key(rng)
        learn, true, direct = self._draw_world(fading, int(block[-1]) + 1)
        each: Any = block if len(true) < len(block) else slice(None)

        def hear(noise: float) -> Heard:
            known = learn(noise)
            expected = self._every_expected(known) if exact else None
            if expected is not None and self.world.is_fixed:
                return Heard(expected[block, to_index(bits)], expected)
            arrived = self._arriving(known[each], true[each], key, aims._replace(source=None))
            return Heard(_sent(arrived + direct[:, each], aims).T, expected)

        return hear

    def _every_expected(self, known: Singles) -> Complexes:
        """(uses, messages, antennas). Messages that differ only in their symbol share a θ."""
        (aims, which, symbols), uses = self._distinct, len(known)
        step, signals = max(_ROW_ENTRIES_AT_ONCE // (uses * self._entries), 1), []
        for at in range(0, len(aims.chosen), step):
            chosen = aims.chosen[at : at + step].repeat(uses, axis=0)
            turns = aims.turns[at : at + step].repeat(uses, axis=0)
            copies = known if step == 1 else np.tile(known, (len(chosen) // uses, 1, 1, 1))
            signals.append(self._expected(copies, Aims(chosen, turns)).T)
        listed = np.concatenate(signals).reshape(-1, uses, self.scheme.antennas).swapaxes(0, 1)
        return listed[:, which] * symbols[:, None]

    @cached_property
    def _distinct(self) -> tuple[Aims, Integers, Any]:
        """The distinct aims, which of them each message has, and its symbol."""
        bits = self.scheme.bits
        chosen, turns, source = self.scheme.aims(
            self.scheme.pack(to_bits(np.arange(2**bits), bits))
        )
        rows = np.c_[chosen, turns.real, turns.imag]
        _, first, which = np.unique(rows, axis=0, return_index=True, return_inverse=True)
        symbols = np.ones(2**bits) if source is None else source
        return Aims(chosen[first], turns[first]), which.ravel(), symbols.astype(np.complex64)

    def _expected(self, known: Singles, aims: Aims) -> Complexes:
        forecast = self.world.aged.forecast if self.world.aged else 1
        return forecast * self._arriving(known, known, None, aims)

    def _arriving(self, known: Singles, true: Singles, key: int | None, aims: Aims) -> Any:
        # The solver's tolerances are set for rows of unit power.
        scale = float(np.mean(known[:8] ** 2) * 2) ** -0.5
        theta = steer(self.scheme, known, aims.chosen, scale * aims.turns)
        elements.apply(self.world.elements, theta, key)
        return _sent(receive_all(true, theta).T, aims)

    def _targets_batch(self, rng: np.random.Generator, uses: int) -> Batch:
        """Independent Rayleigh fading and a blind receiver need the targets' rows alone.

        Given the known channel, the true one is ρ times it plus independent fading. That and the
        other rows reach the antennas as Gaussians, so the same phases serve every SNR.
        """
        scheme, world = self.scheme, self.world
        messages = scheme.draw_messages(rng, uses)
        signal, power = self._known_signal(rng, scheme.aims(messages))
        noise = gaussian_signal(rng, scheme.antennas, uses, 1)
        counter, received = scheme.counter(messages, blind), np.empty_like(signal)

        def wrong_bits(amplitude: float) -> Integers:
            kept = np.float32(world.correlation(amplitude**2))
            lost, steady = np.float32(world.lost(amplitude**2)), amplitude**2 + world.direct
            _add_noise(signal, kept, noise, np.sqrt(lost * power + np.float32(steady)), received)
            return counter(received)

        return wrong_bits

    def _send_to_targets(
        self, fading: np.random.Generator, rng: np.random.Generator, bits: Integers, block: Integers
    ) -> Hearing:
        aims, world = self.scheme.aims(self.scheme.pack(bits)), self.world
        signal, power = self._known_signal(fading, aims._replace(source=None))
        unknown = gaussian_signal(fading, self.scheme.antennas, len(bits), 1)

        def hear(noise: float) -> Heard:
            spread = np.sqrt(world.lost(noise) * power + world.direct)
            real, imaginary = world.correlation(noise) * signal + spread * unknown
            return Heard(_sent(real + 1j * imaginary, aims).T, None)

        return hear

    def _known_signal(self, rng: np.random.Generator, aims: Aims) -> tuple[Singles, Singles]:
        """What arrives through the known channel, and the power that is reflected."""
        uses, step = len(aims.chosen), _ROW_ENTRIES_AT_ONCE // self._targets // self.scheme.elements
        parts = [
            self._through_targets(
                rng, aims.chosen[at : at + step + 1], aims.turns[at : at + step + 1]
            )
            for at in range(0, uses, step + 1)
        ]
        values, power = map(np.concatenate, zip(*parts, strict=True))
        signal = gaussian_signal(rng, self.scheme.antennas, uses, power)
        if aims.source is not None:
            values = values * aims.source[:, None]
        signal[:, aims.chosen, np.arange(uses)[:, None]] = values.real, values.imag
        return signal, power

    def _through_targets(
        self, rng: np.random.Generator, chosen: Integers, turns: Complexes
    ) -> tuple[Any, Singles]:
        """What each target receives through the known channel, and the power that is reflected."""
        uses, size = len(chosen), self.scheme.elements
        rows = _draw_rows(np.ascontiguousarray(chosen), size, new_key(rng))
        feed = None if self.feed is None else Fading(self.feed, 1, size).draw(rng, uses)
        if feed is not None:
            rows = _cascade(rows, feed)
        theta = steer(self.scheme, rows, np.tile(np.arange(self._targets), (uses, 1)), turns)
        elements.apply(self.world.elements, theta, new_key(rng))
        reflected = theta if feed is None else _cascade(theta[:, None], feed)
        return receive_all(rows, theta), _powers(reflected.reshape(uses, -1))

    @cached_property
    def _targets(self) -> int:
        one = self.scheme.draw_messages(np.random.default_rng(0), 1)
        return self.scheme.aims(one).chosen.shape[1]

    @cached_property
    def _onward(self) -> Fading:
        return Fading(self.channel, self.scheme.antennas, self.scheme.elements)


def _sent(arrived: Complexes, aims: Aims) -> Complexes:
    return arrived if aims.source is None else arrived * aims.source


@kernel
def _draw_rows(chosen: Integers, elements: int, key: int) -> Singles:
    uses, targets = chosen.shape
    words, rows = word_buffer(elements), np.empty((uses, targets, 2, elements), np.float32)
    for use in range(uses):
        for t in range(targets):
            # The antenna is the stream, so one that is chosen twice has the same row twice.
            fill_gaussian(rows[use, t], words, key, use, chosen[use, t])
    return rows


@kernel
def _cascade(onward: Singles, feed: Singles) -> Singles:
    uses, antennas, _, elements = onward.shape
    product = np.empty_like(onward)
    for use in range(uses):
        for antenna in range(antennas):
            h, f, out = onward[use, antenna], feed[use, 0], product[use, antenna]
            for i in range(elements):
                out[0, i] = h[0, i] * f[0, i] - h[1, i] * f[1, i]
                out[1, i] = h[0, i] * f[1, i] + h[1, i] * f[0, i]
    return product


@kernel
def receive_all(matrices: Singles, theta: Singles) -> Any:
    """Hθ, as complex (uses, antennas) values."""
    uses, antennas, _, _ = matrices.shape
    values = np.empty((uses, antennas), np.complex64)
    for use in range(uses):
        for antenna in range(antennas):
            re, im = receive(matrices[use, antenna], theta[use])
            values[use, antenna] = complex(re, im)
    return values


@kernel
def _powers(parts: Singles) -> Singles:
    powers = np.empty(len(parts), np.float32)
    for use in range(len(parts)):
        total = np.float32(0)
        for i in range(parts.shape[1]):
            total += parts[use, i] * parts[use, i]
        powers[use] = total
    return powers


@kernel
def _add_noise(
    signal: Singles, gain: np.float32, noise: Singles, amplitudes: Singles, received: Singles
) -> None:
    for part in range(2):
        for antenna in range(signal.shape[1]):
            for use in range(signal.shape[2]):
                received[part, antenna, use] = (
                    gain * signal[part, antenna, use] + amplitudes[use] * noise[part, antenna, use]
                )
