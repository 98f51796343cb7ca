"""Cut a run into batches that depend on the link and the seed alone, and count their errors."""

import numpy as np

from risbook._types import Integers, Reals
from risbook.link import Sampler

_BATCH_NANOSECONDS = 2**24
_MAX_BATCH = 2**13


def batch_size(sampler: Sampler) -> int:
    """A power of two that takes some 10 ms: long beside Python's overhead, short for Ctrl-C."""
    fitting = max(_BATCH_NANOSECONDS // sampler.cost, 1)
    return min(1 << (fitting.bit_length() - 1), _MAX_BATCH)


def count_errors(sampler: Sampler, seed: int, index: int, uses: int, amplitudes: Reals) -> Integers:
    """Run batch `index` of a seed at each noise amplitude.

    Returns a row for each: the channel uses, then the sum over uses of the wrong symbols and of
    their square, and the same two sums for the wrong bits.
    """
    stream = np.random.SeedSequence(seed, spawn_key=(index,))
    wrong_bits = sampler.draw(np.random.Generator(np.random.SFC64(stream)), uses)
    counts = np.empty((len(amplitudes), 5), np.int64)
    for row, amplitude in zip(counts, amplitudes, strict=True):
        wrong = wrong_bits(amplitude).astype(np.int64)
        if wrong.ndim == 1:
            symbols, bits = np.minimum(wrong, 1), wrong
        else:
            symbols, bits = np.count_nonzero(wrong, axis=1), wrong.sum(axis=1)
        row[:] = uses, symbols.sum(), symbols @ symbols, bits.sum(), bits @ bits
    return counts
