"""How large a sample to take of a link's stages, and which messages to spend it on."""

from typing import NamedTuple

import numpy as np

from risbook._types import Integers, Reals

_NANOSECONDS = 2 * 10**9
_USES_AN_ELEMENT = 256  # beyond this, the sample is more precise than the Gaussian law is true
_UNAIMED = 0.15


class Picks(NamedTuple):
    places: Integers
    weights: Reals  # the sum of weight × value estimates the sum over all places


def affordable(elements: int, cost: int) -> int:
    """The channel uses to send in all, at `cost` nanoseconds each."""
    return min(_NANOSECONDS // cost, _USES_AN_ELEMENT * elements)


def pick(rng: np.random.Generator, gaps: Reals, stakes: Reals, count: int, ties: int = 0) -> Picks:
    """A systematic sample that favours narrow gaps, where errors are likely, and high stakes.

    The narrowest `ties` gaps count as equal, so that a few flukes cannot take every pick.
    """
    order = np.argsort(gaps)
    width = np.maximum(
        gaps[order], max(gaps[order[: ties + 1]][-1], 0.02 * np.abs(gaps).mean(), 1e-30)
    )
    aimed = stakes[order] * (width[0] / width) ** 8
    # Some picks ignore the gaps, which come from few channels and may mislead.
    chance = (1 - _UNAIMED) * aimed / aimed.sum() + _UNAIMED / len(gaps)
    found = np.searchsorted(np.cumsum(chance)[:-1], (rng.random() + np.arange(count)) / count)
    return Picks(order[found], 1 / (count * chance[found]))
