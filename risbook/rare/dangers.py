"""The ways in which a detector can err, each a half-space of the noise.

A message's dangers must cover all its errors. They may cover more, since the detector has the
last word.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from risbook._types import Complexes, Integers, Reals
from risbook.physics.labels import to_bits, to_index
from risbook.rare.events import contests

#: The distances of a danger that needs no noise, and of one that does not exist.
ALWAYS, NEVER = -1e15, 1e15
# Signals this close differ only by rounding, so the detector may take either at any noise.
_COINCIDENT = 1e-4
# A rival of any phase is covered by the sides of a polygon.
_SIDES = 16

#: A link's own detector, given (1, antennas) received values and its channel.
Detect: TypeAlias = Callable[[Complexes, Complexes], Integers]


class Dangers(ABC):
    """A danger happens if the noise reaches its distance along its normal, a unit vector.

    `bits` is the sent message, and `which` numbers some of its dangers.
    """

    receivers = 1
    #: Whether a distance is a length, so that there is no error without noise.
    are_lengths = False

    @property
    @abstractmethod
    def count(self) -> int:
        """How many a message has. Each receiver has an equal run of them."""

    def messages(self, bits: Integers, which: Integers) -> Integers:
        """Those on whose signals the dangers depend. The sent one is first."""
        return bits[None]

    @abstractmethod
    def spaces(self, bits: Integers, which: Integers, signals: Complexes) -> tuple[Any, Reals]:
        """Normals, (channels or 1, dangers, antennas), and distances, (channels, dangers).

        `signals` is (channels, messages, antennas).
        """

    @abstractmethod
    def decide(
        self, bits: Integers, received: Complexes, signals: Complexes, channel: Complexes
    ) -> Integers:
        """Each receiver's decision on one channel. `signals` serves all the dangers."""


@dataclass(frozen=True)
class Nearest(Dangers):
    """ML detection. Danger e is the message that differs from the sent one in the bits of e + 1."""

    bits: int
    are_lengths = True

    @property
    def count(self) -> int:
        return 2**self.bits - 1

    def messages(self, bits: Integers, which: Integers) -> Integers:
        return bits ^ to_bits(np.append(0, which + 1), self.bits)

    def spaces(self, bits: Integers, which: Integers, signals: Complexes) -> tuple[Any, Reals]:
        steps = signals[:, 1:] - signals[:, :1]
        lengths = np.sqrt(np.vecdot(steps, steps).real)
        apart = lengths > _COINCIDENT
        normals = steps * (apart / np.maximum(lengths, _COINCIDENT))[..., None]
        return normals, np.where(apart, lengths / 2, ALWAYS)

    def decide(
        self, bits: Integers, received: Complexes, signals: Complexes, channel: Complexes
    ) -> Integers:
        in_order = signals[np.arange(len(signals)) ^ to_index(bits)]
        return to_bits([(np.abs(received - in_order) ** 2).sum(axis=1).argmin()], self.bits)


@dataclass(frozen=True, eq=False)
class _Greedy(Dangers, ABC):
    antennas: int
    detect: Detect

    def decide(
        self, bits: Integers, received: Complexes, signals: Complexes, channel: Complexes
    ) -> Integers:
        return self.detect(received[None], channel[None])


@dataclass(frozen=True, eq=False)
class Branches(_Greedy):
    """Greedy detection of I and Q targets, and perhaps of their amplitudes.

    Attributes:
        unpack: The (1, 2, active) antennas and signs that (1, bits) bits name.
        limits: For each branch, the least and the most that its target may be read as, over what
            the receiver expects of it. NaN stands for no limit.
        flipped: Bits to flip for a second message. The receiver expects the two signals' mean.
    """

    active: int
    unpack: Callable[[Integers], tuple[Integers, Reals]]
    limits: Callable[[Integers], Reals] | None = None
    flipped: Integers | None = None

    @property
    def count(self) -> int:
        each = 2 * (self.antennas - self.active) or 1
        return 2 * self.active * each + 4 * (self.limits is not None)

    def messages(self, bits: Integers, which: Integers) -> Integers:
        return bits[None] if self.flipped is None else np.array([bits, bits ^ self.flipped])

    def spaces(self, bits: Integers, which: Integers, signals: Complexes) -> tuple[Any, Reals]:
        targets, signs = self.unpack(bits[None])
        losing = contests(targets, signs, self.antennas)
        places, weights = losing.places[:, 0], losing.weights[:, 0]
        planes = np.zeros((self.count, 2 * self.antennas))
        planes[np.arange(places.shape[1]), places] = -weights / np.sqrt(len(weights))
        levels = np.zeros(self.count)
        if self.limits is not None:
            own = (targets[0, :, 0] + self.antennas * np.arange(2)).repeat(2)
            planes[np.arange(-4, 0), own] = (signs[0] * [-1, 1]).ravel()
            levels[-4:] = self.limits(bits).ravel()
        normals = (planes[:, : self.antennas] + 1j * planes[:, self.antennas :])[which]
        sent, expected = (_along(normals, each) for each in (signals[:, 0], signals.mean(axis=1)))
        return normals[None], np.nan_to_num(levels[which] * expected - sent, nan=NEVER)


@dataclass(frozen=True, eq=False)
class Strongest(_Greedy):
    """Greedy detection of the antenna with the most power, and then of its symbol."""

    points: Complexes

    @property
    def count(self) -> int:
        return _SIDES * (self.antennas - 1) + len(self.points) - 1

    def spaces(self, bits: Integers, which: Integers, signals: Complexes) -> tuple[Any, Reals]:
        target, label = divmod(int(to_index(bits)), len(self.points))
        symbol, contested = self.points[label], _SIDES * (self.antennas - 1)
        rival, side = np.divmod(np.arange(contested), _SIDES)
        steps, inner = np.delete(self.points, label) - symbol, np.cos(np.pi / _SIDES)
        normals = np.zeros((self.count, self.antennas), complex)
        normals[np.arange(contested), rival + (rival >= target)] = np.exp(
            2j * np.pi * side / _SIDES
        )
        normals[:contested, target] = -inner * symbol / abs(symbol)
        normals[:contested] /= np.hypot(1, inner)
        normals[contested:, target] = steps / np.abs(steps)
        halves = np.append(np.zeros(contested), np.abs(steps / symbol) / 2)[which]
        misread = np.abs(signals[:, 0, target, None]) * halves
        outshone = -_along(normals[which], signals[:, 0])
        return normals[None, which], np.where(which < contested, outshone, misread)


@dataclass(frozen=True, eq=False)
class Users(Dangers):
    """Multicast. Each user takes the nearest symbol, given its gain or that gain's real part."""

    users: int
    points: Complexes
    real: bool
    read: Detect

    @property
    def are_lengths(self) -> bool:  # type: ignore[override]
        return not self.real

    @property
    def receivers(self) -> int:  # type: ignore[override]
        return self.users

    @property
    def count(self) -> int:
        return self.users * (len(self.points) - 1)

    def spaces(self, bits: Integers, which: Integers, signals: Complexes) -> tuple[Any, Reals]:
        (user, other), label = np.divmod(which, len(self.points) - 1), to_index(bits)
        symbol, rival, sent = (
            self.points[label],
            self.points[label ^ other + 1],
            signals[:, 0, user],
        )
        gains = (sent / symbol).real if self.real else sent / symbol
        units = np.exp(1j * np.angle(gains * (rival - symbol)))
        distances = (units.conj() * (gains * (rival + symbol) / 2 - sent)).real
        return units[..., None] * (user[:, None] == np.arange(self.users)), distances

    def decide(
        self, bits: Integers, received: Complexes, signals: Complexes, channel: Complexes
    ) -> Integers:
        return self.read(received[None], signals / self.points[to_index(bits)])[0]


def reading_limits(levels: Reals, level: float) -> Reals:
    """The thresholds on either side of one of these positive levels, over that level."""
    ascending = np.sort(levels)
    middles = np.r_[np.nan, (ascending[:-1] + ascending[1:]) / 2, np.nan]
    place = int(np.abs(ascending - level).argmin())
    return middles[place : place + 2] / level


def _along(normals: Complexes, signals: Complexes) -> Reals:
    return np.einsum("ea,ua->ue", normals.conj(), signals).real
