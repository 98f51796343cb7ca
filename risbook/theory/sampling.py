"""What the formulas share that average an exact conditional rate over sampled channels."""

import warnings
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from risbook import _arguments
from risbook._progress import progress_bar
from risbook._types import Complexes, Reals

_ENTRIES_AT_ONCE = 2**16
_MIN_BLOCKS, _MAX_BLOCKS = 8, 4096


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


def sample_until(
    name: str, draw: Callable[[], Reals], tolerance: float, most: int, progress: bool
) -> list[Reals]:
    """Independent blocks' rates in bits, until each mean's standard error is within tolerance."""
    blocks: list[Reals] = []
    most = int(np.clip(most, _MIN_BLOCKS, _MAX_BLOCKS))
    with progress_bar(_arguments.flag("progress", progress), _MIN_BLOCKS, name, "blocks") as bar:
        while True:
            blocks.append(draw())
            bar.update()
            if len(blocks) % _MIN_BLOCKS and len(blocks) < most:
                continue
            error = np.std(blocks, axis=0, ddof=1).max() / np.sqrt(len(blocks))
            # The error is itself an estimate, and is allowed one standard error of its own.
            if error * (1 + (2 * len(blocks)) ** -0.5) <= tolerance:
                return blocks
            if len(blocks) >= most:
                message = f"{name} stopped at its budget, with a standard error of {error:.2g} bit"
                if error > tolerance:
                    warnings.warn(message, stacklevel=3)
                return blocks
            needed = len(blocks) * min(error / tolerance, most) ** 2
            bar.total = int(min(needed + _MIN_BLOCKS, most))
