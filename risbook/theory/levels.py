"""Reading a real level in Gaussian noise."""

import numpy as np
from scipy import special

from risbook._types import Integers, Reals
from risbook.theory.hamming import hamming


def wrong_level_bits(levels: Reals, labels: Integers, sent: Integers, deviation: Reals) -> Reals:
    """The mean number of wrong bits when the nearest level is taken.

    `sent` holds places in `levels`, and broadcasts with the noise's standard `deviation`.

    >>> wrong_level_bits(np.array([1, -1]), np.arange(2), np.arange(2), np.ones(1)).round(4)
    array([0.1587, 0.1587])
    """
    order = np.argsort(levels)
    offsets = (levels[order[:-1]] + levels[order[1:]]) / 2 - levels[sent][..., None]
    # Each boundary that the noise crosses, going outwards, changes the count of wrong bits.
    change = np.diff(hamming(labels[sent][..., None], labels[order])) * np.sign(offsets)
    beyond = special.ndtr(-np.abs(offsets) / deviation[..., None])
    return np.maximum((change * beyond).sum(axis=-1), 0)
