"""Encode and decode with a sparse parity-check matrix.

Check c holds the bits `members[starts[c]:starts[c + 1]]`. Each entry of `members` is an edge of
the Tanner graph. These indices are unsigned, which spares numba a test for negative ones.
"""

from typing import Any

import numpy as np

from risbook._types import Integers, Octets, Reals, Words
from risbook.kernels.jit import inline, kernel, loop

# A check's message is at most this ratio, an LLR of 30. A bit's product of them must fit a float.
_SURE, _LARGEST = 1e13, 1e280


@inline
def _parity(word: Octets, starts: Words, members: Words, check: Any) -> Any:
    total = np.uint8(0)
    for edge in range(starts[check], starts[check + 1]):
        total ^= word[members[edge]]
    return total


@kernel
def substitute(words: Octets, starts: Words, members: Words, steps: Integers) -> None:
    """For each step (check, bit) in turn, set the bit so that the check holds."""
    for word in words:
        for check, bit in steps:
            word[bit] ^= _parity(word, starts, members, check)


@kernel
def sum_product(
    ratios: Reals, starts: Words, members: Words, iterations: int, decided: Octets
) -> None:
    """Flooding belief propagation, which stops once every check holds.

    Beliefs are the ratios Pr(1)/Pr(0) and not their logarithms, so it needs no tanh: a bit
    multiplies its messages, and a check finds the chances of an even and an odd sum.
    """
    frames, length = ratios.shape
    widest = np.max(starts[1:] - starts[:-1])
    messages, scratch = np.empty(len(members)), np.empty((widest, 4))
    beliefs, updated = np.empty(length), np.empty(length)
    for frame in range(frames):
        word, given = decided[frame], ratios[frame]
        for edge in range(len(messages)):
            messages[edge] = 1
        for bit in range(length):
            updated[bit] = given[bit]
        for done in range(iterations + 1):
            for bit in range(length):
                beliefs[bit], word[bit], updated[bit] = updated[bit], updated[bit] > 1, given[bit]
            if done == iterations or _is_codeword(word, starts, members):
                break
            _pass_messages(starts, members, beliefs, messages, updated, scratch)


@loop
def _is_codeword(word: Octets, starts: Words, members: Words) -> bool:
    check = 0
    while check < len(starts) - 1 and not _parity(word, starts, members, check):
        check += 1
    return check == len(starts) - 1


@loop
def _pass_messages(
    starts: Words, members: Words, beliefs: Reals, messages: Reals, updated: Reals, scratch: Reals
) -> None:
    for check in range(len(starts) - 1):
        first, degree = np.uint64(starts[check]), np.int64(starts[check + 1] - starts[check])
        even, odd = 1.0, 0.0
        for k in range(degree):
            # Dividing a belief by this check's last message leaves what the others say.
            edge = first + np.uint64(k)
            message, belief = messages[edge], beliefs[members[edge]]
            scale = 1 / (message + belief)
            zero, one = message * scale, belief * scale
            scratch[k, 0], scratch[k, 1], scratch[k, 2], scratch[k, 3] = zero, one, even, odd
            even, odd = even * zero + odd * one, even * one + odd * zero
        # On the way back, these are the chances for the later bits.
        even, odd = 1.0, 0.0
        for back in range(degree):
            place = np.uint64(degree - back - 1)
            zero, one = scratch[place, 0], scratch[place, 1]
            others_even = scratch[place, 2] * even + scratch[place, 3] * odd
            others_odd = scratch[place, 2] * odd + scratch[place, 3] * even
            message = (others_odd + 1 / _SURE) / (others_even + 1 / _SURE)
            messages[first + place], bit = message, members[first + place]
            updated[bit] = min(max(updated[bit] * message, 1 / _LARGEST), _LARGEST)
            even, odd = even * zero + odd * one, even * one + odd * zero
