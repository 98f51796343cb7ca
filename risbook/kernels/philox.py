"""Philox4x32-10, the counter-based generator of Salmon, Moraes, Dror and Shaw (2011).

Each output block is a function of a counter and a key alone, so a loop over counters carries
no state from one step to the next and vectorises.
"""

from typing import Any

import numpy as np

from risbook._types import Words
from risbook.kernels.jit import inline, loop

_MULTIPLIER_0, _MULTIPLIER_1 = np.uint64(0xD2511F53), np.uint64(0xCD9E8D57)
_KEY_STEP_0, _KEY_STEP_1 = np.uint64(0x9E3779B9), np.uint64(0xBB67AE85)
_LOW, _HALF = np.uint64(0xFFFFFFFF), np.uint64(32)


@inline
def _round(state: Any) -> Any:
    c0, c1, c2, c3, k0, k1 = state
    first, second = _MULTIPLIER_0 * (c0 & _LOW), _MULTIPLIER_1 * (c2 & _LOW)
    mixed_0, mixed_2 = (second >> _HALF) ^ c1 ^ k0, (first >> _HALF) ^ c3 ^ k1
    return mixed_0, second, mixed_2, first, k0 + _KEY_STEP_0, k1 + _KEY_STEP_1


@inline
def block(c0: Any, c1: Any, c2: Any, c3: Any, k0: Any, k1: Any) -> Any:
    """Four output words for a counter and a key. Only the low 32 bits of each uint64 count."""
    # Written out because the compiler vectorises only innermost loops.
    halfway = _round(_round(_round(_round(_round((c0, c1, c2, c3, k0, k1))))))
    return _round(_round(_round(_round(_round(halfway)))))[:4]


@loop
def fill_words(words: Words, count: int, key: int, use: int, stream: int) -> None:
    """Fill `count` words, rounded up to a multiple of 4, from the counters (0…, stream, use, 0)."""
    blocks = np.uint64((count + 3) // 4)
    k0, k1 = np.uint64(key) & _LOW, np.uint64(key) >> _HALF
    for step in range(blocks):
        i = np.uint64(step)
        w0, w1, w2, w3 = block(i, np.uint64(stream), np.uint64(use), np.uint64(0), k0, k1)
        words[i] = w0
        words[i + blocks] = w1
        words[i + blocks + blocks] = w2
        words[i + blocks + blocks + blocks] = w3
