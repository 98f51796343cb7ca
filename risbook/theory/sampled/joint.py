"""Joint SM's pairs that differ only in the transmit antenna.

Their means are equal, so their error rate falls only as a power of the SNR. They differ by
x·Σᵢ hᵢ·θᵢ·(|gᵢ| − |g'ᵢ|), where hᵢ is a column of H and θᵢ cancels its phase at the target.
Given H, that is a sum of independent and nearly Gaussian terms, whose covariance is known.
"""

from collections.abc import Callable

import numpy as np

from risbook._types import Complexes, Reals
from risbook.theory.awgn import group_by_amplitude
from risbook.theory.sampled.pairs import Differences, Twins

_VARIANCE = 2 * (1 - np.pi / 4)  # of the difference of two Rayleigh amplitudes
_CHANNELS = 32


def transmit_twins(
    draw: Callable[[np.random.Generator, int], Complexes],
    bits: int,
    sources: int,
    points: Complexes,
) -> Twins:
    """`draw` gives H, and the first of a message's `bits` name one of the `sources`."""
    source_bits = sources.bit_length() - 1
    amplitudes, ring = group_by_amplitude(points)
    # Each bit is wrong in half of the transmit antennas' labels.
    costs = np.bincount(ring) / len(points) * source_bits * sources / 2

    def differences(rng: np.random.Generator) -> Differences:
        powers = np.array([_principal_powers(rng, draw(rng, 1)[0]) for _ in range(_CHANNELS)])
        variances = np.concatenate([_VARIANCE * size**2 * powers for size in amplitudes])
        return Differences(variances, 0 * variances, np.repeat(costs / _CHANNELS, _CHANNELS))

    return Twins((sources - 1) << (bits - source_bits), differences)


def _principal_powers(rng: np.random.Generator, onward: Complexes) -> Reals:
    turned = onward * np.exp(-1j * np.angle(rng.choice(onward)))
    return np.linalg.svd(np.r_[turned.real, turned.imag], compute_uv=False) ** 2
