"""Greedy detection: a union over the contests that the sent message can lose.

An active antenna can lose to an idle one, and its symbol to a neighbour. What scatters to an
antenna that the phases ignore is Gaussian, and is not sampled. The rest is taken as Gaussian.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from risbook._types import Complexes, Integers, Reals
from risbook.physics.branches import Branch
from risbook.physics.labels import to_bits
from risbook.theory.hamming import hamming
from risbook.theory.sampled.magnitudes import Duels
from risbook.theory.sampled.plan import affordable, pick
from risbook.theory.sampling import fixed_generator

_FEWEST_MESSAGES, _MOST_MESSAGES = 32, 256
_FEWEST_USES, _ENOUGH_USES, _PILOT_USES = 16, 64, 4
_MOST_RANKED = 1024


class Reading(NamedTuple):
    """A branch as the detector reads it, with the symbol that each label stands for."""

    branch: Branch
    points: Any
    everywhere: bool = False  # every antenna is a receiver of its own


class Arrivals(NamedTuple):
    """Noiseless values, each (..., antennas)."""

    signal: Complexes  # without what scatters to the idle antennas
    scatter: Reals  # the power of that
    gains: Complexes  # what the detector divides by, to read a symbol


class Margins(NamedTuple):
    """Contests that are lost when a margin plus real Gaussian noise is negative."""

    margins: Reals  # (contests, uses)
    scatter: Reals  # (contests, uses)
    noises: int  # how many antennas' noise enters
    costs: Reals  # (contests,)

    @property
    def gaps(self) -> Reals:
        return self.margins.mean(axis=1) / np.sqrt(self.noises)

    def wrong_bits(self, noise: float) -> Reals:
        """From the whole sample, and from each half of it."""
        # Scaling each use by its own deviation keeps the skewness that a fading feed gives.
        z = self.margins / np.sqrt((self.scatter + self.noises * noise) / 2)
        scores = [
            part.mean(axis=1) / np.sqrt(1 + part.var(axis=1, ddof=1))
            for part in (z, z[:, ::2], z[:, 1::2])
        ]
        return special.ndtr(-np.array(scores)) @ self.costs


@dataclass(frozen=True)
class ContestUnion:
    """`arrive` takes a generator, (uses, bits) bits, and which antennas each use leaves idle."""

    readings: Sequence[Reading]
    arrive: Callable[[np.random.Generator, Integers, Any], Arrivals]
    bits: int
    antennas: int
    elements: int
    cost: int

    def ber(self, noise: float) -> tuple[float, float]:
        lines, duels, owners, weights = self._sample
        wrong = np.array(
            [sum(each.wrong_bits(noise) for each in own) + np.zeros(3) for own in lines]
        )
        if duels:
            np.add.at(wrong, owners, duels.wrong_bits(noise).T)
        whole, first, second = np.minimum(wrong.T / self.bits, 1) * weights
        if len(weights) >= 2**self.bits:
            error = np.linalg.norm(first - second) / 2
        else:  # neighbours in a systematic sample are alike
            error = np.linalg.norm(np.diff(whole)) / np.sqrt(2)
        # Errors in the moments raise the rate on average, and twice as much for half the sample.
        unbias = min(whole.sum() / max((first + second).sum() / 2, 1e-300), 1)
        return float(whole.sum() * unbias), float(error * unbias)

    @cached_property
    def _sample(self) -> tuple[list[list[Margins]], Duels | None, Integers, Reals]:
        rng, budget = fixed_generator(), affordable(self.elements, self.cost)
        messages, weights = self._messages(rng, budget)
        uses = max(budget // len(messages), _FEWEST_USES)
        found = list(self._contests(rng, messages, uses))
        lines = [[each for each in own if isinstance(each, Margins)] for own in found]
        duels = [(at, x) for at, own in enumerate(found) for x in own if isinstance(x, Duels)]
        owners = np.array([at for at, each in duels for _ in each.gaps], int)
        return lines, Duels.joined([each for _, each in duels]) if duels else None, owners, weights

    def _messages(self, rng: np.random.Generator, budget: int) -> tuple[Integers, Reals]:
        """Every message, or else those that a first look at many finds likely to fail."""
        count = int(np.clip(budget // _ENOUGH_USES, _FEWEST_MESSAGES, _MOST_MESSAGES))
        if (total := 2**self.bits) <= count:
            count = max(total, _FEWEST_MESSAGES)
            return to_bits(np.arange(count) % total, self.bits), np.full(count, 1 / count)
        ranked = int(np.clip(budget // (2 * _PILOT_USES), count, _MOST_RANKED))
        if total <= ranked:
            messages = to_bits(np.arange(total), self.bits)
        else:
            messages = rng.integers(2, size=(ranked, self.bits))
        pilot = self._contests(rng, messages, _PILOT_USES)
        gaps = np.array([min(each.gaps.min(initial=np.inf) for each in own) for own in pilot])
        picks = pick(rng, gaps, np.ones(len(gaps)), count)
        return messages[picks.places], picks.weights / len(gaps)

    def _contests(
        self, rng: np.random.Generator, messages: Integers, uses: int
    ) -> Iterator[list[Margins | Duels]]:
        places = [self._unpack(reading, messages) for reading in self.readings]
        idle = np.ones((len(messages), self.antennas), bool)
        for chosen, _ in places:
            np.put_along_axis(idle, chosen, False, axis=1)
        sent = self.arrive(rng, np.repeat(messages, uses, 0), np.repeat(idle, uses, 0))
        for at in range(len(messages)):
            own = Arrivals(*(each[at * uses : (at + 1) * uses].T for each in sent))  # type: ignore[arg-type]
            yield [
                contest(reading, own, chosen[at], labels[at])
                for reading, (chosen, labels) in zip(self.readings, places, strict=True)
                for contest in (_symbols, _duels if reading.branch.part == "both" else _swaps)
                if contest is _symbols or reading.branch.index
            ]

    def _unpack(self, reading: Reading, messages: Integers) -> tuple[Integers, Integers]:
        chosen, labels = reading.branch.unpack(messages)
        if not reading.everywhere:
            return chosen, labels
        return chosen + np.arange(self.antennas), labels.repeat(self.antennas, axis=1)


def _part(reading: Reading, signal: Complexes) -> Any:
    return {"real": signal.real, "imag": signal.imag, "both": signal}[reading.branch.part]


def _symbols(reading: Reading, own: Arrivals, chosen: Integers, labels: Integers) -> Margins:
    """Each active antenna's symbol against its neighbours."""
    points = reading.points
    place, other = (
        np.array(
            [(at, each) for at, label in enumerate(labels) for each in _neighbours(points, label)],
            int,
        )
        .reshape(-1, 2)
        .T
    )
    here, there = points[labels[place], None], points[other, None]
    gains = own.gains[chosen[place]]
    offset = _part(reading, own.signal)[chosen[place]] / gains - (here + there) / 2
    margins = (offset * np.conj(here - there)).real * np.abs(gains / (here - there))
    costs = hamming(labels[place], other) / (len(chosen) if reading.everywhere else 1)
    return Margins(margins, np.zeros(1), 1, costs)


def _neighbours(points: Any, label: int) -> Integers:
    """The points whose way to this one is the diameter of a circle that holds no third."""
    steps = points - points[label]
    near = np.argsort(np.abs(steps))[1:25]
    lengths = np.abs(steps[near]) ** 2
    inside = (steps[near, None] * steps[near].conj()).real >= lengths * (1 - 1e-9)
    return near[inside.sum(axis=1) == 1]


def _swaps(reading: Reading, own: Arrivals, chosen: Integers, labels: Integers) -> Margins:
    """Each active antenna against each other one, which may come out with either sign."""
    codebook, points, values = reading.branch.codebook, reading.points, _part(reading, own.signal)
    others = np.setdiff1d(np.arange(len(values)), chosen)
    grids = np.meshgrid(np.arange(len(chosen)), others, [1, -1])
    place, rival, sign = (grid.ravel() for grid in grids)
    # A winner has about the magnitude of the loser, and so is read as the same level.
    level = points[labels[place]]
    read = np.abs((sign * np.abs(level))[:, None] - points).argmin(axis=1)
    swapped = place[:, None] == np.arange(len(chosen))
    subsets = np.where(swapped, rival[:, None], chosen)
    symbols = np.take_along_axis(np.where(swapped, read[:, None], labels), subsets.argsort(), 1)
    sent, index = (codebook.index(chosen), codebook.index(subsets)) if codebook else (chosen, rival)
    costs = hamming(sent, index) + hamming(labels, symbols).sum(axis=1)
    margins = np.sign(level)[:, None] * values[chosen[place]] - sign[:, None] * values[rival]
    valid = index < 2 ** len(reading.branch.index)
    return Margins(margins[valid], own.scatter[rival[valid]], 2, 1.0 * costs[valid])


def _duels(reading: Reading, own: Arrivals, chosen: Integers, labels: Integers) -> Duels:
    """The one active antenna against each other one, by power."""
    rivals, points = np.setdiff1d(np.arange(len(own.signal)), chosen), reading.points
    costs = hamming(chosen, rivals)[:, None] + hamming(labels, np.arange(len(points)))
    ring = np.isclose(np.abs(points), np.abs(points[labels]))
    power = own.scatter[rivals].mean(axis=1)
    return Duels.fitted(own.signal[chosen], own.signal[rivals], power, costs, points, ring)
