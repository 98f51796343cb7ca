"""Complex Gaussian samples from random words, by the Box-Muller transform.

The logarithm, sine and cosine are truncated Taylor series, good to float32's precision,
because calls to the maths library would stop the loop from being vectorised.

A word has only so many bits, so a channel entry's |h|² is cut off: at 22.2, or at 17.3 in
`fill_pair`. That removes a probability of 2e-10 or 3e-8 from its upper tail, and errors come from
weak channels. They also come from strong noise, so `fill_unbounded` has no cut.
"""

from typing import Any

import numpy as np

from risbook._types import Singles, Words
from risbook.kernels.jit import inline, kernel, loop
from risbook.kernels.philox import fill_words

f32, i32 = np.float32, np.int32

_BITS_OF_SQRT_HALF = 0x3F3504F3
_MANTISSA_BITS = 23
# A power above this is redrawn, while its word still resolves it to a part in 10⁵.
_TAIL = 10.0
_PIECE = 1024


@inline
def exponential(word: Any) -> Any:
    """−ln u, for u uniform on (0, 1] with 31 bits."""
    u = (f32(i32(word >> 1)) + f32(0.5)) * f32(2.0**-31)
    # Split u into 2^exponent × mantissa, with the mantissa between √½ and √2.
    pattern = f32(u).view(i32)
    exponent = i32(i32(pattern - _BITS_OF_SQRT_HALF) >> _MANTISSA_BITS)
    mantissa = i32(pattern - (exponent << _MANTISSA_BITS)).view(f32)
    z = (mantissa - f32(1)) / (mantissa + f32(1))
    zz = z * z
    series = z * (f32(2) + zz * (f32(2 / 3) + zz * (f32(2 / 5) + zz * f32(2 / 7))))
    return abs(series + f32(exponent) * f32(0.6931471805599453))


@inline
def cosine_and_sine(x: Any) -> Any:
    """For an angle from −π/2 to π/2."""
    xx = x * x
    sine = f32(1 / 362880) - xx * f32(1 / 39916800)
    sine = x * (f32(1) - xx * (f32(1 / 6) - xx * (f32(1 / 120) - xx * (f32(1 / 5040) - xx * sine))))
    cosine = f32(1 / 720) - xx * (f32(1 / 40320) - xx * f32(1 / 3628800))
    cosine = f32(1) - xx * (f32(1 / 2) - xx * (f32(1 / 24) - xx * cosine))
    return cosine, sine


@inline
def phasor(word: Any) -> Any:
    """The cosine and sine of a uniform angle. The lowest bit picks the half-plane."""
    cosine, sine = cosine_and_sine(f32(i32(word)) * f32(np.pi * 2.0**-32))
    return (-cosine if word & 1 else cosine), sine


@inline
def word_buffer(entries: int) -> Words:
    """Scratch space for drawing `entries` complex numbers."""
    return np.empty(4 * ((entries + 1) // 2), np.uint32)


@loop
def fill_gaussian(row: Singles, words: Words, key: int, use: int, stream: int) -> None:
    """Fill a (2, entries) row with CN(0, 1) samples."""
    fill_words(words, 2 * row.shape[1], key, use, stream)
    angles = words[row.shape[1] :]
    # Short loops let the processor overlap several turns, where one long chain would stall it.
    for i in range(row.shape[1]):
        row[0, i] = exponential(words[i])
    for i in range(row.shape[1]):
        radius = np.sqrt(row[0, i])
        cosine, sine = phasor(angles[i])
        row[0, i] = radius * cosine
        row[1, i] = radius * sine


@loop
def fill_amplitudes(row: Singles, words: Words, key: int, use: int, stream: int) -> None:
    """Fill a (2, entries) row with the magnitudes of CN(0, 1) samples, as real numbers."""
    fill_words(words, row.shape[1], key, use, stream)
    for i in range(row.shape[1]):
        row[0, i], row[1, i] = np.sqrt(exponential(words[i])), 0


@loop
def fill_pair(real: Singles, other: Singles, words: Words, key: int, use: int) -> None:
    """`fill_amplitudes` and `fill_gaussian` at once, from 24 + 24 + 16 bits an entry."""
    entries, high, middle = real.shape[1], np.uint32(0xFFFFFF00), np.uint32(0x80)
    fill_words(words, 2 * entries, key, use, use)
    later = words[entries:]
    for i in range(entries):
        real[0, i] = exponential(np.uint32(words[i] & high | middle))
    for i in range(entries):
        real[0, i], real[1, i] = np.sqrt(real[0, i]), 0
        other[0, i] = exponential(np.uint32(later[i] & high | middle))
    for i in range(entries):
        radius = np.sqrt(other[0, i])
        angle = words[i] << 24 | (later[i] & 0xFE) << 16 | 0x10000 | later[i] & 1
        cosine, sine = phasor(np.uint32(angle))
        other[0, i], other[1, i] = radius * cosine, radius * sine


@kernel
def fill_unbounded(samples: Singles, key: int) -> None:
    """Fill (2, entries) with CN(0, 1) samples whose tail does not end.

    An exponential power has no memory, so one beyond a threshold may start afresh from there.
    """
    # Typed, because numba would compile each callee again for a literal.
    entries, one = samples.shape[1], np.int64(1).item()
    words, piece = word_buffer(_PIECE), np.empty((2, _PIECE), np.float32)
    for start in range(0, entries, _PIECE):
        fill_gaussian(piece, words, key, start, one - one)
        beyond = np.int32(0)
        for i in range(_PIECE):
            beyond += np.int32(piece[0, i] ** 2 + piece[1, i] ** 2 > f32(_TAIL))
        for i in range(_PIECE if beyond else 0):
            drawn = piece[0, i] ** 2 + piece[1, i] ** 2
            power, extra, stream = 0.0, drawn, one
            while extra > _TAIL:
                fill_words(words, one, key, start + i, stream)
                power, extra, stream = power + _TAIL, exponential(words[0]), stream + 1
            if power:
                scale = np.sqrt((power + extra) / drawn)
                piece[0, i], piece[1, i] = scale * piece[0, i], scale * piece[1, i]
        for part in range(2):
            out = samples[part, start : start + _PIECE]
            for i in range(len(out)):
                out[i] = piece[part, i]
