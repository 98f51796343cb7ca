"""The stages of an impaired link, in plain NumPy.

The scheme picks θ from the estimate Ĉ, the elements turn θ into θ′, and y = (Cθ′ + d)·x + noise.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache, partial

import numpy as np

from risbook._types import Complexes, Integers
from risbook.link import Batch, Heard, Hearing, Receiver, Sender
from risbook.physics.channels import Rician, complex_normal
from risbook.physics.impairments import Impairments
from risbook.schemes.bases import gate
from risbook.schemes.bases.checked import guarded_receiver, guarded_transmit
from risbook.schemes.bases.surface import SurfaceLink
from risbook.theory.sampling import fixed_generator

_MEAN_DRAWS = 1024


@dataclass(frozen=True)
class RealStages:
    link: SurfaceLink
    world: Impairments

    def batch(self, rng: np.random.Generator, uses: int) -> Batch:
        link, pilots = self.link, self.world.pilots
        sent = rng.integers(2, size=(uses, link.bits))
        learn, now = self._draw_world(rng, uses)
        # Phase noise and the direct path must be the same at every SNR.
        seed = int(rng.integers(2**63))

        @lru_cache(maxsize=1)
        def both_ends(noise_power: float) -> tuple[Complexes, Receiver]:
            (told, known), fresh = learn(noise_power), np.random.default_rng(seed)
            signal = self._transmit(told, sent, known, now, fresh, partial(complex_normal, fresh))
            return signal, guarded_receiver(told, known)

        noise = cache(partial(complex_normal, rng))  # drawn once, when its shape is known
        wanted = sent[:, None] if link._decodes_apart else sent

        def wrong_bits(amplitude: float) -> Integers:
            signal, detect = both_ends(amplitude**2 if pilots else 0)
            return (detect(signal + amplitude * noise(*signal.shape)) != wanted).sum(axis=-1)

        return wrong_bits

    def sender(self, *, exact: bool) -> Sender:
        link = self.link

        def draw(
            fading: np.random.Generator, rng: np.random.Generator, bits: Integers, block: Integers
        ) -> Hearing:
            learn, now = self._draw_world(fading, int(block[-1]) + 1)
            direct_seed, seed = int(fading.integers(2**63)), int(rng.integers(2**63))

            def direct(uses: int, *shape: int) -> Complexes:
                return complex_normal(np.random.default_rng(direct_seed), len(now), *shape)[block]

            def hear(noise: float) -> Heard:
                (told, known), fresh = learn(noise), np.random.default_rng(seed)
                signal = self._transmit(told, bits, known[block], now[block], fresh, direct)
                expected = told._expected_signals(known) if exact else None
                return Heard(link._as_observed(signal), expected)

            return hear

        cost = 2 * link._transmit_cost
        listing = cost << link.bits if exact else 0
        return Sender(draw, cost, listing, link._channel_size, self.world.pilots is not None)

    def _draw_world(
        self, rng: np.random.Generator, uses: int
    ) -> tuple[Callable[[float], tuple[SurfaceLink, Complexes]], Complexes]:
        """A function from N0 to the link and channel that both ends believe in, and the truth."""
        link, pilots, aged = self.link, self.world.pilots, self.world.aged
        then, now, steady = self._draw_channels(rng, uses)
        if pilots:
            error = complex_normal(rng, *then.shape[:-1], link.elements // pilots.group)

        def learn(noise: float) -> tuple[SurfaceLink, Complexes]:
            known = pilots.estimate(then, error, noise * link._sources) if pilots else then
            if aged and aged.shrink:
                known = steady + aged.forecast * (known - steady)
            return self.informed._told(known, then), known

        return learn, now

    @cached_property
    def informed(self) -> SurfaceLink:
        """The link as both ends take it to be: with the elements' fixed response."""
        chain = self.world.elements
        return self.link._with(_response=chain) if chain.models else self.link

    def _transmit(
        self,
        told: SurfaceLink,
        bits: Integers,
        known: Complexes,
        true: Complexes,
        rng: np.random.Generator,
        draw_direct: Callable[..., Complexes],
    ) -> Complexes:
        """The scheme's own `transmit`, which is given Ĉ, with two stages replaced."""
        crossings = []

        def elements(theta: Complexes) -> Complexes:
            return self.world.elements.apply(self.link._stage_elements(theta), rng)

        def propagate(channel: Complexes, theta: Complexes, source: Complexes) -> Complexes:
            crossings.append(np.array_equal(channel, known))
            signal = self.link._stage_propagate(true, theta, source)
            sent = np.broadcast_to(source, (len(signal), np.shape(source)[-1]))
            direct = self.world.direct**0.5 * draw_direct(*signal.shape, sent.shape[1])
            return signal + np.einsum("ult,ut->ul", direct, sent)

        sender = told._with(_stage_elements=elements, _stage_propagate=propagate)
        signal = guarded_transmit(sender, bits, known)
        if crossings != [True]:
            raise ValueError(
                f"Impaired cannot reach the surface of {type(self.link).__name__}, which "
                "propagates the signal itself. Define reflection, and let any transmit of your own "
                "call super().transmit(bits, channel) once, with the channel that it was given"
            )
        return signal

    def _draw_channels(
        self, rng: np.random.Generator, uses: int
    ) -> tuple[Complexes, Complexes, Complexes]:
        """The channel when it was learnt, the channel now, and the part that cannot change."""
        link, aged = self.link, self.world.aged
        seen = link._cascade if self.world.pilots else np.asarray
        if not aged:
            channel = seen(link.draw_channel(rng, uses))
            return channel, channel, channel
        steady, first, fresh = self._draw_apart(rng, uses)
        feed, steady = link._draw_feed(rng, uses), np.broadcast_to(steady, first.shape)
        hops = steady + first, steady + aged.later(first, fresh), steady
        then, now, kept = (seen(link._joined(onward, feed)) for onward in hops)
        return then, now, kept

    def _draw_apart(
        self, rng: np.random.Generator, uses: int
    ) -> tuple[Complexes, Complexes, Complexes]:
        """The onward hop's steady part, and two independent draws of its scattering."""
        link, model = self.link, self.link._onward
        if isinstance(model, Rician) and gate.is_known(model):
            direct, scattered = model.amplitudes
            first, fresh = scattered * complex_normal(rng, 2, uses, link._rows, link.elements)
            return direct * link._draw_sight(model, rng, uses), first, fresh
        first, fresh = (link._draw_onward(rng, uses) - self._mean_hop for _ in range(2))
        return self._mean_hop, first, fresh

    @cached_property
    def _mean_hop(self) -> Complexes:
        """Of a channel that does not name its line of sight, the mean is taken to be steady."""
        if self.link._all_scattering:
            return np.zeros(1, complex)
        rng, entries = fixed_generator(), self.link._rows * self.link.elements
        step = int(np.clip(2**18 // entries, 1, _MEAN_DRAWS))
        means = (self.link._draw_onward(rng, step).mean(axis=0) for _ in range(_MEAN_DRAWS // step))
        return np.asarray(sum(means)) / (_MEAN_DRAWS // step)
