"""The stages of a link, and what the simulator and the theory need from one."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Literal, NamedTuple, Self, TypeAlias

import numpy as np

from risbook import _arguments
from risbook._types import Complexes, Integers, Rate, Reals
from risbook.physics.branches import Branch
from risbook.physics.channels import complex_normal
from risbook.physics.detectors import nearest
from risbook.physics.labels import to_bits
from risbook.physics.propagation import propagate

_ENTRIES_AT_ONCE = 2**18


class Weighted(NamedTuple):
    """Each use's wrong bits under importance sampling, and the weight that undoes its bias."""

    wrong: Integers
    weights: Reals


#: A batch of channel uses, already drawn. Given √N0, it returns each use's count of wrong
#: bits, with one column a receiver if there are several.
Batch: TypeAlias = Callable[[float], Integers | Weighted]
#: Given the received values, it returns the decided bits.
Receiver: TypeAlias = Callable[[Complexes], Integers]
#: Given N0, it returns an error rate and its standard error.
Estimator: TypeAlias = Callable[[float], tuple[float, float]]


@dataclass(frozen=True)
class Sampler:
    """One way of simulating a link.

    `cost` is a fixed, rough figure in nanoseconds a channel use. It sets the batch size and the
    default budget, so changing it changes what a seed gives. `compiled` says that its first
    use may compile something. `reaches` says whether its estimate can be trusted at an N0.
    Raise `revision` when a seed comes to give other counts, so that stored runs are not continued.
    """

    draw: Callable[[np.random.Generator, int], Batch]
    cost: int
    compiled: bool = True
    reaches: Callable[[float], bool] = lambda noise: True
    revision: int = 0


class Heard(NamedTuple):
    """The signals before the noise, as the receivers observe them."""

    signal: Complexes  # (uses, antennas): what arrives
    expected: Complexes | None  # (blocks, messages, antennas): what the known channel would give


#: Given N0, which pilots depend on, it returns the signals.
Hearing: TypeAlias = Callable[[float], Heard]


class Wanted(NamedTuple):
    """What a demapper asks of a `Sender`."""

    exact: bool  # the signals that the receiver expects
    fast: bool  # compiled stages, if the gate allows them
    held: bool  # channels that last for several uses


@dataclass(frozen=True)
class Sender:
    """One way of sending given bits through a link, for a demapper.

    `draw` takes a generator for the fading, one for all else, the bits, and the number of each
    use's fading block. Its costs, for a use and for a block, are fixed figures like a `Sampler`'s.
    `entries` is the size of a channel, and `needs_noise` says that the signals depend on N0.
    """

    draw: Callable[[np.random.Generator, np.random.Generator, Integers, Integers], Hearing]
    cost: int
    block_cost: int
    entries: int
    needs_noise: bool = False


@dataclass(frozen=True)
class Formula:
    """One way of predicting a link's BER, its SER or both from N0, with Es = 1.

    A formula that averages over sampled channels also gives standard errors. One for another
    detector is no `default`. `within` sets an approximation's range.
    """

    ber: Callable[[float], float] | None
    kind: Literal["exact", "bound", "approximation"]
    title: str
    stderr: Callable[[float], float] = lambda noise: 0.0
    ser: Callable[[float], float] | None = None
    ser_stderr: Callable[[float], float] = lambda noise: 0.0
    default: bool = True
    low: float = 0
    high: float = 1
    outside: str = ""

    def within(self, low: float = 0, high: float = 1, outside: str = "") -> Self:
        """Trusted where it predicts from `low` to `high`, or nowhere for the reason `outside`.

        To be trusted is to lie within 1 dB or a factor of 2 of the truth.
        """
        return replace(self, low=low, high=high, outside=outside)

    @classmethod
    def exact(cls, rates: Callable[[float], Reals]) -> Self:
        """From a function that gives the BER and the SER together, since they share their work."""
        both = lru_cache(maxsize=1)(rates)
        return cls(
            lambda noise: float(both(noise)[0]),
            "exact",
            "exact theory",
            ser=lambda noise: float(both(noise)[1]),
        )

    @classmethod
    def sampled(
        cls,
        kind: Literal["exact", "bound", "approximation"],
        title: str,
        *,
        ber: Estimator | None = None,
        ser: Estimator | None = None,
    ) -> Self:
        def parts(estimator: Estimator | None) -> tuple[Any, Any]:
            if estimator is None:
                return None, lambda noise: 0.0
            remembered = lru_cache(maxsize=1)(estimator)
            return lambda noise: remembered(noise)[0], lambda noise: remembered(noise)[1]

        value, stderr = parts(ber)
        return cls(value, kind, title, stderr, *parts(ser))

    def estimate(self, rate: Rate, noise: float) -> tuple[float, float]:
        """The rate and its standard error, or NaNs if the formula does not give that rate."""
        value, stderr = (self.ber, self.stderr) if rate == "ber" else (self.ser, self.ser_stderr)
        return (np.nan, np.nan) if value is None else (value(noise), stderr(noise))


class Link(ABC):
    """One pipeline: draw the hops → estimate → steer → elements → propagate → detect.

    A scheme steers and detects. The other stages are the world's, and are ideal here. The first
    axis of every array counts channel uses.
    """

    #: Whether `detect` returns (uses, receivers, bits).
    _decodes_apart = False

    @property
    @abstractmethod
    def bits(self) -> int:
        """Bits per channel use."""

    @property
    @abstractmethod
    def label(self) -> str:
        """A readable description, in parts separated by commas."""

    @abstractmethod
    def draw_channel(self, rng: np.random.Generator, uses: int) -> Complexes:
        """One independent channel for each use."""

    def transmit(self, bits: Integers, channel: Complexes) -> Complexes:
        """What the antennas receive before noise, (uses, antennas), for (uses, bits) bits."""
        theta, source = self._stage_steer(bits, self._stage_estimate(channel))
        return self._stage_propagate(channel, self._stage_elements(theta), source)

    def detect(self, received: Complexes, channel: Complexes) -> Integers:
        """The bits that the receiver decides on, (uses, bits)."""
        return self._receiver(channel)(received)

    def _stage_estimate(self, channel: Complexes) -> Complexes:
        """The channel as both ends know it. Given that, it must return it unchanged."""
        return channel

    def _stage_steer(self, bits: Integers, known: Complexes) -> tuple[Complexes, Complexes]:
        """The θ to ask of the elements, and what each antenna of the source sends."""
        raise NotImplementedError

    def _stage_elements(self, theta: Complexes) -> Complexes:
        """The coefficients that the elements really give when asked for θ."""
        return theta

    def _stage_propagate(
        self, channel: Complexes, theta: Complexes, source: Complexes
    ) -> Complexes:
        return propagate(channel, theta, source)

    def _stage_detect(self, known: Complexes) -> Receiver:
        """A detector, prepared once for all SNRs. This one is ML."""
        candidates = self._every_signal(known)
        return lambda received: to_bits(nearest(received, candidates), self.bits)

    def __str__(self) -> str:
        return self.label

    @property
    def bits_db(self) -> float:
        """Es/N0 minus Eb/N0, in dB."""
        return float(10 * np.log10(self.bits))

    @property
    def _receivers(self) -> int:
        """How many receivers each decode all the bits. Error rates are means over them."""
        return 1

    @property
    def _trial_bits(self) -> int:
        """The bits of one trial: a channel use, or a codeword."""
        return self.bits

    @property
    def _frame_uses(self) -> int:
        """The channel uses of a codeword, or 0 with no code."""
        return 0

    @abstractmethod
    def _samplers(self) -> Mapping[str, Sampler]:
        """The methods of `simulate`, by name."""

    def _formulas(self) -> Mapping[str, Formula]:
        """The methods of `theory`, by name, the most accurate first."""
        return {}

    def _constellations(self, rng: np.random.Generator, uses: int) -> Complexes:
        """What one receiver gets for each message on new channels: (uses, messages, antennas)."""
        return self._observed(rng, self._every_signal(self.draw_channel(rng, uses)).swapaxes(0, 1))

    def _observed(self, rng: np.random.Generator, signals: Complexes) -> Complexes:
        """The part of (uses, messages, antennas) signals that one receiver works from."""
        return self._as_observed(signals)

    def _as_observed(self, signals: Complexes) -> Complexes:
        """Values at the antennas, along the last axis, after any fixed combiner."""
        return signals

    @property
    def _listing_cost(self) -> int:
        """Rough nanoseconds for one channel of `_constellations`."""
        return 50 * np.size(self.draw_channel(np.random.default_rng(0), 1)) << self.bits

    def _soft_sender(self, wanted: Wanted) -> Sender:
        raise ValueError(f"link '{self.label}' has no soft outputs: use a scheme or a Scheme")

    def _soft_branches(self) -> Sequence[Branch]:
        """How the bits lie on the antennas, or nothing if that is not known."""
        return ()

    @property
    def _antenna_count(self) -> int:
        return 1

    @property
    def _knows_signals(self) -> bool:
        """Whether the channel that the receiver knows fixes each message's signal."""
        return True

    def _expected_signals(self, channel: Complexes) -> Complexes:
        """What the receivers expect of each message: (uses, messages, antennas)."""
        signals = self._as_observed(self._every_signal(channel).swapaxes(0, 1))
        if not np.isfinite(signals).all():
            raise ValueError(
                f"{type(self).__name__}'s channel or signal has NaN or infinite values"
            )
        return signals

    def _every_signal(self, channel: Complexes) -> Complexes:
        """`transmit` for each message, (messages, uses, antennas)."""
        messages = to_bits(np.arange(2**self.bits), self.bits)
        # Send several messages at a time, each through its own copy of the channels.
        groups = min(len(messages) * channel.size // _ENTRIES_AT_ONCE + 1, len(messages))
        signals = [
            self.transmit(np.repeat(group, len(channel), 0), np.concatenate([channel] * len(group)))
            for group in np.array_split(messages, groups)
        ]
        return np.concatenate(signals).reshape(len(messages), len(channel), -1)

    def _mean_constellation(self) -> Complexes | None:
        """The mean of `_constellations`, (messages, antennas), if it has a closed form."""
        return None

    def _receiver(self, channel: Complexes) -> Receiver:
        return self._stage_detect(self._stage_estimate(channel))

    def _both_ends(self, bits: Integers, channel: Complexes) -> tuple[Complexes, Receiver]:
        return self.transmit(bits, channel), self._receiver(channel)

    def _reference_batch(self, rng: np.random.Generator, uses: int) -> Batch:
        """The plain stages: random bits through a whole channel matrix, plus noise."""
        sent = rng.integers(2, size=(uses, self.bits))
        signal, detect = self._both_ends(sent, self.draw_channel(rng, uses))
        noise = complex_normal(rng, *signal.shape)
        wanted = sent[:, None] if self._decodes_apart else sent
        return lambda amplitude: (detect(signal + amplitude * noise) != wanted).sum(axis=-1)


@dataclass(frozen=True)
class NamedLink(Link):
    """Stands for a link of which a file tells only the name, and perhaps the rate."""

    name: str
    known_bits: int | None = None
    receivers: int = 1
    frame_uses: int = 0

    @property
    def label(self) -> str:
        return self.name

    @property
    def bits(self) -> Any:
        return self._trial_bits / self.frame_uses if self.frame_uses else self._trial_bits

    @property
    def _frame_uses(self) -> int:
        return self.frame_uses

    @property
    def _trial_bits(self) -> int:
        if self.known_bits is None:
            raise ValueError(f"Eb/N0 needs the bits per channel use of '{self.name}': give bits")
        return self.known_bits

    @property
    def _receivers(self) -> int:
        return self.receivers

    def _unknown(self, *arguments: Any, **named: Any) -> Any:
        raise ValueError(f"link '{self.name}' is only a name from a file: use the link itself")

    draw_channel = transmit = detect = _samplers = _soft_sender = _unknown


def check_link(link: object) -> None:
    _arguments.instance("link", link, Link, "a link such as RQSSK(elements=64, antennas=4)")
