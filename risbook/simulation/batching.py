"""Cut a run into batches that depend on the link and the seed alone, and count their errors."""

from typing import NamedTuple

import numpy as np

from risbook._types import Integers, Reals
from risbook.link import Sampler, Weighted
from risbook.results.counts import Counts

#: Raise this when a seed comes to give other counts for all samplers. One has its `revision`.
STREAM = 1

_BATCH_NANOSECONDS = 2**24
_MAX_BATCH = 2**14


def batch_size(sampler: Sampler) -> int:
    """A power of two that takes some 10 ms: long beside Python's overhead, short for Ctrl-C."""
    fitting = max(_BATCH_NANOSECONDS // sampler.cost, 1)
    return min(1 << (fitting.bit_length() - 1), _MAX_BATCH)


class Part(NamedTuple):
    """One batch of a run. Only the last may have fewer uses than the others."""

    number: int
    uses: int


def count_errors(sampler: Sampler, seed: int, index: int, uses: int, amplitudes: Reals) -> Reals:
    """Run batch `index` of a seed, and give a row of `Counts` for each noise amplitude."""
    stream = np.random.SeedSequence(seed, spawn_key=(index,))
    wrong_bits = sampler.draw(np.random.Generator(np.random.SFC64(stream)), uses)
    return np.array([Counts(uses, *_sums(wrong_bits(each))) for each in amplitudes], float)


def _sums(outcome: Integers | Weighted) -> tuple[float, float, float, float]:
    # No `@` here: on long vectors BLAS starts threads of its own, which fight the workers.
    symbols: Integers | Reals
    bits: Integers | Reals
    if isinstance(outcome, Weighted):
        symbols, bits = (outcome.wrong > 0) * outcome.weights, outcome.wrong * outcome.weights
    elif outcome.ndim == 1:
        bits, wrong = outcome.astype(float), int(np.count_nonzero(outcome))
        return wrong, wrong, bits.sum(), np.einsum("u,u", bits, bits)
    else:
        symbols, bits = np.count_nonzero(outcome, axis=1), outcome.sum(axis=1, dtype=np.int64)
    return symbols.sum(), (symbols * symbols).sum(), bits.sum(), (bits * bits).sum()
