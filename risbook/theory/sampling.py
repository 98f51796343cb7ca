"""What the formulas share that average an exact conditional rate over sampled channels."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from risbook._types import Complexes, Reals

_ENTRIES_AT_ONCE = 2**16


class Drawn(Protocol):
    def draw_channel(self, rng: np.random.Generator, uses: int) -> Complexes: ...


def fixed_generator() -> np.random.Generator:
    """A formula is a fixed function of the SNR, so it always draws the same sample."""
    return np.random.default_rng(0)


def mean_and_error(samples: Reals) -> tuple[float, float]:
    """The mean of independent samples, and its standard error."""
    return float(samples.mean()), float(samples.std(ddof=1) / np.sqrt(len(samples)))


def draw_in_pieces(
    link: Drawn, rng: np.random.Generator, uses: int, reduce: Callable[[Complexes], Any]
) -> Any:
    """`reduce` of many channels, without holding them all."""
    first = link.draw_channel(rng, 1)
    step = max(_ENTRIES_AT_ONCE // first.size, 1)
    rest = (link.draw_channel(rng, min(step, uses - at)) for at in range(1, uses, step))
    return np.concatenate([reduce(first), *map(reduce, rest)])
