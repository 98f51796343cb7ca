"""What every link with a surface shares: its size, and checks on the arrays that it is given."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from risbook import _arguments
from risbook._types import Complexes, Integers
from risbook.channels import Channel, Rayleigh
from risbook.link import Link

MAX_ELEMENTS = 65_536
MAX_CHANNEL_ENTRIES = 2**23


@dataclass(frozen=True, kw_only=True)
class SurfaceLink(Link):
    """A link whose channel is (uses, receive antennas, elements)."""

    elements: int

    def __post_init__(self) -> None:
        self._keep("elements", _arguments.integer("elements", self.elements, 2, MAX_ELEMENTS))
        if (entries := self.elements * self._rows) > MAX_CHANNEL_ENTRIES:
            raise ValueError(
                f"elements × antennas may be at most {MAX_CHANNEL_ENTRIES:,}, not {entries:,}"
            )

    @property
    @abstractmethod
    def _rows(self) -> int:
        """The number of receive antennas."""

    @abstractmethod
    def reflection(self, bits: Integers, channel: Complexes) -> Complexes:
        """The unit-modulus reflection coefficients θ, of shape (uses, elements)."""

    def transmit(self, bits: Integers, channel: Complexes) -> Complexes:
        return np.einsum("uli,ui->ul", channel, self.reflection(bits, channel))

    def _checked_bits(self, bits: Integers, channel: Complexes) -> Integers:
        _arguments.shape("bits", bits, uses=None, bits=self.bits)
        self._check_channel(channel, len(bits))
        if not np.isin(bits, (0, 1)).all():
            raise ValueError("bits must each be 0 or 1")
        return np.asarray(bits, np.int64)

    def _check_channel(self, channel: Complexes, uses: int | None) -> None:
        _arguments.shape("channel", channel, uses=uses, antennas=self._rows, elements=self.elements)

    def _checked_received(self, received: Complexes) -> Complexes:
        _arguments.shape("received", received, uses=None, antennas=self._rows)
        return np.asarray(received)

    def _keep(self, name: str, value: object) -> None:
        """Store a checked argument in plain form, although the dataclass is frozen."""
        object.__setattr__(self, name, value)


@dataclass(frozen=True, kw_only=True)
class FedLink(SurfaceLink):
    """A surface that reflects. The channel is the product of its `feed` and Rayleigh fading."""

    feed: Channel | None = Rayleigh()  # noqa: RUF009 (it is immutable)

    def __post_init__(self) -> None:
        if self.feed is not None:
            _arguments.instance("feed", self.feed, Channel, "Rayleigh(), Rician(k) or None")
        super().__post_init__()

    def draw_channel(self, rng: np.random.Generator, uses: int) -> Complexes:
        onward = Rayleigh().draw(rng, uses, self._rows, self.elements)
        return onward if self.feed is None else onward * self.feed.draw(rng, uses, 1, self.elements)

    @property
    def _feed_amplitude(self) -> float:
        return 1.0 if self.feed is None else self.feed.mean_amplitude

    @property
    def _feed_label(self) -> str:
        return "fixed feed" if self.feed is None else f"{self.feed.label} feed"
