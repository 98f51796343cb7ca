"""The edges of Voronoi cells, for many small constellations at once."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from risbook._types import Complexes, Integers, Reals

_PARALLEL = 1e-9


@dataclass(frozen=True)
class Edges:
    """Edge k parts the centre of cell `cell[k]` from the point `neighbour[k]`.

    With the centre at the origin and that point at `step[k]`, the edge is the set
    step·(1/2 + jt) for t from `low[k]` to `high[k]`.
    """

    cell: Integers
    neighbour: Integers
    step: Complexes
    low: Reals
    high: Reals

    @classmethod
    def around(cls, steps: Complexes) -> "Edges":
        """The edges of each cell, from (cells, points) steps to the other points.

        A zero step is the centre itself, and is ignored. The walk starts at the nearest point,
        whose edge always exists, and follows each edge to the one that cuts it off.
        """
        squares = steps.real**2 + steps.imag**2
        squares[squares == 0] = np.inf
        start, found = squares.argmin(axis=1), []
        cell, current, clockwise = np.arange(len(steps)), start, np.zeros(len(steps), bool)
        after_start = None
        while len(cell):
            step, rows = steps[cell, current], np.arange(len(cell))
            products = steps[cell] * step.conj()[:, None]
            across = np.where(products.imag**2 > _PARALLEL**2 * products.real**2, products.imag, 0)
            with np.errstate(divide="ignore", invalid="ignore"):
                limits = (squares[cell] - products.real) / (2 * across)
            highs, lows = (
                np.where(across > 0, limits, np.inf),
                np.where(across < 0, limits, -np.inf),
            )
            ahead, behind = highs.argmin(axis=1), lows.argmax(axis=1)
            high, low = highs[rows, ahead], lows[rows, behind]
            found.append((cell, current, step, low, np.maximum(high, low)))
            if after_start is None:
                # Points on one line leave a strip, whose other edge meets this one nowhere.
                opposite = np.where((across == 0) & (products.real < 0), squares, np.inf)
                strip = np.isinf(low) & np.isinf(high) & np.isfinite(opposite.min(axis=1))
                after_start = np.select(
                    [np.isfinite(low), strip], [behind, opposite.argmin(axis=1)], start
                )
            # An open cell is walked anticlockwise to infinity, and then clockwise from the start.
            ended = np.isinf(np.where(clockwise, low, high))
            onward = np.where(clockwise, behind, ahead)
            current = np.where(ended, np.where(clockwise, start[cell], after_start[cell]), onward)
            going = current != start[cell]
            cell, current, clockwise = cell[going], current[going], (clockwise | ended)[going]
        return cls(*(np.concatenate(column) for column in zip(*found, strict=True)))


def beyond(distance: Reals, low: Reals, high: Reals, noise: float) -> Reals:
    """The chance that CN(0, N0) noise crosses an edge on its straight way out from the origin.

    The edge's line is `distance` away, and `low` and `high` are the tangents towards its ends.
    """
    h = distance * np.sqrt(2 / noise)
    near = h < h.min(initial=np.inf) + 12  # the rest add less than e^(−72) of the nearest
    chance = np.zeros_like(h)
    chance[near] = special.owens_t(h[near], high[near]) - special.owens_t(h[near], low[near])
    return chance
