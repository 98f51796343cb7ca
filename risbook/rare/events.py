"""Draw Gaussian values given that at least one of several rare events happens.

Pick an event in proportion to its chance, and draw the values given that event. With the weight
(sum of the chances)/(number of events that then happen), any quantity that is zero outside the
events is estimated without bias. The weight never exceeds the union bound.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from risbook._types import Complexes, Integers, Reals


@dataclass(frozen=True)
class Draws:
    """The randomness of one batch, drawn once and used at every SNR."""

    normals: Reals
    choice: Reals
    depth: Reals

    @classmethod
    def new(cls, rng: np.random.Generator, uses: int, values: int) -> "Draws":
        return cls(rng.standard_normal((uses, values)), 1 - rng.random(uses), 1 - rng.random(uses))

    def pick(self, chances: Reals) -> tuple[Integers, Reals]:
        """An event for each use, and the sum of its events' chances."""
        running = chances.cumsum(axis=1)
        return (running >= self.choice[:, None] * running[:, -1:]).argmax(axis=1), running[:, -1]

    def beyond(self, chance: Reals) -> Reals:
        """A standard normal value from the upper tail that has this chance."""
        return -special.ndtri(np.maximum(self.depth * chance, 1e-300))


@dataclass(frozen=True)
class HalfSpaces:
    """Event e of a use is Σₖ weights[k, use, e]·values[use, places[k, use, e]] < limits[use, e].

    An event's places must differ, unless a weight is 0. A limit of −∞ switches it off.
    """

    places: Integers
    weights: Reals
    limits: Reals | float = 0.0

    def draw(self, draws: Draws, means: Reals, deviations: Reals) -> tuple[Reals, Reals]:
        """Independent Gaussian values, (uses, values), in one of the half-spaces, and weights."""
        use = np.arange(len(means))
        slopes = self.weights * deviations[use[:, None], self.places]
        widths = np.sqrt((slopes**2).sum(axis=0)) + 1e-150
        chances = special.ndtr(-self._margins(means) / widths)
        event, total = draws.pick(chances)
        direction = np.zeros_like(means)
        for places, slope in zip(self.places, slopes, strict=True):
            direction[use, places[use, event]] -= slope[use, event] / widths[use, event]
        along = draws.beyond(chances[use, event]) - (draws.normals * direction).sum(axis=1)
        values = means + deviations * (draws.normals + along[:, None] * direction)
        return values, total / np.maximum((self._margins(values) < 0).sum(axis=1), 1)

    def _margins(self, values: Reals) -> Reals:
        chosen = values[np.arange(len(values))[:, None], self.places]
        return (self.weights * chosen).sum(axis=0) - self.limits


def contests(targets: Integers, signs: Reals, antennas: int) -> HalfSpaces:
    """Every way in which greedy I/Q detection can fail, for values that list I and then Q.

    `targets` and `signs` are (uses, 2, active). A target falls below plus or minus an antenna that
    is not a target of its branch or, if there is none such, below zero.
    """
    uses, _, active = targets.shape
    offsets = np.array([[0], [antennas]])
    if active == antennas:
        return HalfSpaces((targets + offsets).reshape(1, uses, -1), signs.reshape(1, uses, -1))
    idle = (targets[..., None] != np.arange(antennas)).all(axis=2)
    rivals = np.nonzero(idle)[2].reshape(uses, 2, -1) + offsets
    columns = np.broadcast_arrays(
        (targets + offsets)[..., None, None],
        rivals[:, :, None, :, None],
        signs[..., None, None],
        np.array([1.0, -1.0]),
    )
    flat = [column.reshape(uses, -1) for column in columns]
    return HalfSpaces(np.array(flat[:2]), np.array(flat[2:]))


def outshone_or_misread(
    draws: Draws, signal: Complexes, label: Integers, read_as: Complexes, rival: Reals, noise: float
) -> tuple[Complexes, Reals]:
    """Values at which a detector of the strongest antenna may err, with the target first.

    The target holds `signal` plus noise, and is read as the nearest of (uses, symbols) points.
    Each other antenna is CN(0, `rival`). The events are that one of them is the stronger, or that
    the target is nearer to another point than to that of its `label`.
    """
    use, symbols = np.arange(len(signal)), read_as.shape[1]
    normals = draws.normals.view(complex) / np.sqrt(2)
    rivals = normals.shape[1] - 1
    steps = read_as - read_as[use, label, None]
    lengths = np.abs(steps)
    units = np.divide(steps, lengths, out=np.zeros_like(steps), where=lengths > 0)

    def margins(value: Complexes) -> Reals:
        moved = ((value - read_as[use, label])[:, None] * units.conj()).real
        return np.where(lengths > 0, lengths / 2 - moved, np.inf)

    shrink = rival / (rival + noise)
    outshone = rivals * shrink * np.exp(-(np.abs(signal) ** 2) / (rival + noise))
    chances = np.c_[special.ndtr(-margins(signal) * np.sqrt(2 / noise)), outshone]
    event, total = draws.pick(chances)
    lost, unit = event == symbols, units[use, np.minimum(event, symbols - 1)]
    depth = draws.beyond(np.minimum(chances[use, event], 1)) / np.sqrt(2)
    misread = normals[:, 0] + unit * (depth - (normals[:, 0] * unit.conj()).real)
    values = np.sqrt(rival)[:, None] * normals
    weakened = shrink * signal + np.sqrt(noise * shrink) * normals[:, 0]
    values[:, 0] = np.where(lost, weakened, signal + np.sqrt(noise) * misread)
    # A rival's power is exponential, so given that it exceeds the target's it starts afresh there.
    # The rivals are alike, and the depth is free in this case, so it picks the winner.
    winner = np.ceil(draws.depth * rivals).astype(np.int64)
    boost = np.sqrt(1 + lost * np.abs(values[:, 0] / values[use, winner]) ** 2)
    values[use, winner] *= boost
    happened = (np.abs(values[:, 1:]) > np.abs(values[:, :1])).sum(axis=1)
    return values, total / np.maximum(happened + (margins(values[:, 0]) < 0).sum(axis=1), 1)


def target_in_place(values: Any, target: Integers) -> Any:
    """Turn each use's values so that the first one lands on its target antenna."""
    places = (np.arange(values.shape[1]) - target[:, None]) % values.shape[1]
    return np.take_along_axis(values, places, axis=1)
