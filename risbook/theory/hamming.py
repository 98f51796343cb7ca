"""Counting wrong bits between natural binary labels."""

from math import log2

import numpy as np

from risbook._types import Integers


def hamming(first: Integers, second: Integers) -> Integers:
    """The number of bits in which two labels differ."""
    return np.bitwise_count(first ^ second).astype(np.int64)


def costs(first: Integers, second: Integers) -> Integers:
    """What it costs to take one label for another: the wrong bits, stacked on the wrong symbols."""
    bits = hamming(first, second)
    return np.array([bits, np.minimum(bits, 1)])


def mean_distance(antennas: int) -> float:
    """The mean Hamming distance from one antenna's label to the others'.

    >>> round(mean_distance(4), 3)
    1.333
    """
    return antennas * log2(antennas) / (2 * (antennas - 1))
