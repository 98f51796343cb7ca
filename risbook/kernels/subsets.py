"""The compiled twin of `risbook.physics.codebooks`. `skipped` and `last` are a `Codebook`'s."""

import numpy as np

from risbook._types import Integers, Singles
from risbook.kernels.jit import kernel, loop

# Uses detected together: enough to vectorise, and few enough to stay in the nearest cache.
_TILE = 256
_IMPOSSIBLE = np.float32(-1e37)


@loop
def fill_subset(index: int, skipped: Integers, subset: Integers) -> None:
    picked = 0
    for antenna in range(len(skipped)):
        if index < skipped[antenna, picked]:
            subset[picked] = antenna
            picked += 1
        else:
            index -= skipped[antenna, picked]


@loop
def _step(
    values: Singles,
    passed: int,
    sign_bit: int,
    sums: Singles,
    words: Integers,
    take: int,
    skip: int,
    out: int,
) -> None:
    """Row `out` becomes the better of row `take` with this antenna and row `skip` without it."""
    word = words.dtype.type
    for use in range(len(values)):
        taken, left = sums[take, use] + abs(values[use]), sums[skip, use]
        index, other_index = words[0, take, use], word(words[0, skip, use] + word(passed))
        signs = word(words[1, take, use] | (word(sign_bit) if values[use] < 0 else word(0)))
        other_signs, wins = words[1, skip, use], taken >= left
        sums[out, use] = taken if wins else left
        words[0, out, use] = index if wins else other_index
        words[1, out, use] = signs if wins else other_signs


@kernel
def greedy_subsets(values: Singles, skipped: Integers, last: Integers, decided: Integers) -> None:
    """Detect one branch from (antennas, uses) values. Writes the indices, then the polarities.

    Dynamic programming, from the last antenna back. Row k holds the best k of the antennas seen.
    The `tied` row holds the best ending for a codeword that agrees with the last one up to here:
    it may leave that only by taking an earlier antenna, and is then free.
    """
    antennas, uses = values.shape
    active = len(last)
    tied, rows = active, active + 1
    # Each antenna reads one set of rows and writes the other. A last row is never chosen.
    never = 2 * rows
    sums = np.empty((never + 1, _TILE), np.float32)
    words = np.zeros((2, never + 1, _TILE), decided.dtype)
    for start in range(0, uses, _TILE):
        for row in range(never + 1):
            begun = row < never and row % rows in (0, tied)
            for use in range(_TILE):
                sums[row, use] = 0 if begun else _IMPOSSIBLE
        for use in range(_TILE):
            words[0, tied, use] = words[1, tied, use] = 0
        old, new = 0, rows
        shared = active
        ending = tied
        for antenna in range(antennas - 1, -1, -1):
            here, passed = values[antenna, start : start + _TILE], skipped[antenna]
            in_last = shared > 0 and last[shared - 1] == antenna
            if in_last:
                shared -= 1
            rest = active - shared
            if rest > 0:
                take, skip = (ending, never) if in_last else (old + rest - 1, ending)
                ending = rows + tied if ending == tied else tied
                _step(here, passed[shared], 1 << (rest - 1), sums, words, take, skip, ending)
            for k in range(1, active):
                take, skip = old + k - 1, old + k
                _step(here, passed[active - k], 1 << (k - 1), sums, words, take, skip, new + k)
            old, new = new, old
        for part in range(2):
            out = decided[part, start : start + _TILE]
            for use in range(len(out)):
                out[use] = words[part, ending, use]
