"""Send given bits through a link and its demapper, for any number of SNRs."""

from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from risbook._types import Complexes, Integers, Singles
from risbook.coding.demappers import Demapper, Reader
from risbook.physics.channels import complex_normal

_KEPT_ENTRIES = 2**24

#: Given N0, it returns the LLRs, (uses, receivers, bits).
Outputs = Callable[[float], Singles]


def transmit(
    demapper: Demapper, rng: np.random.Generator, bits: Integers, block: Integers
) -> Outputs:
    """`block` numbers each use's channel, rising from 0. All SNRs share their random draws."""
    # A codeword too large to hold is drawn again for each SNR, from the same seeds.
    kept = len(bits) * demapper.entries <= _KEPT_ENTRIES
    pieces = list(_pieces(rng, block, demapper.at_once))

    @lru_cache(maxsize=None if kept else 0)
    def piece(number: int) -> Outputs:
        uses, *seeds = pieces[number]
        fading, fresh = (np.random.Generator(np.random.SFC64(seed)) for seed in seeds)
        return _through(demapper, fading, fresh, bits[uses], block[uses] - block[uses.start])

    return lambda noise: np.concatenate([piece(number)(noise) for number in range(len(pieces))])


def _pieces(
    rng: np.random.Generator, block: Integers, most: int
) -> Iterator[tuple[slice, int, int]]:
    """Runs of whole blocks, or parts of one long block, with seeds for the fading and the rest."""
    together = max(most // int(np.bincount(block).max()), 1)
    starts = np.searchsorted(block, np.arange(0, block[-1] + 1, together)).tolist()
    for start, stop in zip(starts, [*starts[1:], len(block)], strict=True):
        fading = int(rng.integers(2**63))
        for at in range(start, stop, most):
            yield slice(at, min(at + most, stop)), fading, int(rng.integers(2**63))


def _through(
    demapper: Demapper,
    fading: np.random.Generator,
    rng: np.random.Generator,
    bits: Integers,
    block: Integers,
) -> Outputs:
    hear = demapper.sender.draw(fading, rng, bits, block)
    noises: list[Complexes] = []

    @lru_cache(maxsize=1)
    def both_ends(noise: float) -> tuple[Complexes, Reader]:
        signal, expected = hear(noise)
        return demapper.apart(signal), demapper.reader(expected, block)

    def outputs(noise: float) -> Singles:
        signal, read = both_ends(noise if demapper.sender.needs_noise else 1.0)
        if not noises:
            noises.append(complex_normal(rng, *signal.shape))
        return read(signal + noise**0.5 * noises[0], noise)

    return outputs
