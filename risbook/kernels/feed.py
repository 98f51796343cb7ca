"""The hop from the source to the surface. The elements absorb its phases, leaving amplitudes."""

import numpy as np

from risbook._types import Singles, Words
from risbook.channels import Channel
from risbook.kernels.fading import Fading
from risbook.kernels.gaussian import fill_gaussian
from risbook.kernels.jit import loop


def feed_amplitudes(
    feed: Channel | None, rng: np.random.Generator, uses: int, elements: int
) -> Singles:
    """|fᵢ|, of shape (uses, elements)."""
    if feed is None:
        return np.ones((uses, elements), np.float32)
    parts = Fading(feed, 1, elements).draw(rng, uses)[:, 0]
    np.square(parts, out=parts)
    return np.sqrt(parts[:, 0] + parts[:, 1])


@loop
def fill_cascade(
    row: Singles, amplitudes: Singles, words: Words, key: int, use: int, antenna: int
) -> None:
    """Fill a (2, elements) row with Rayleigh gains times the feed's amplitudes."""
    fill_gaussian(row, words, key, use, antenna)
    for part in range(2):
        for i in range(len(amplitudes)):
            row[part, i] *= amplitudes[i]
