"""Focus a run of elements on one antenna, by cancelling the phases of its row."""

import numpy as np

from risbook._types import Complexes, Integers, Singles
from risbook.kernels.gaussian import fill_amplitudes, word_buffer
from risbook.kernels.jit import kernel
from risbook.kernels.rows import receive

_TINY = np.float32(1e-30)


def focus(matrices: Singles, targets: Integers) -> Complexes:
    """What every antenna receives, (antennas, uses), when each use focuses on its target."""
    uses, antennas, _, _ = matrices.shape
    signal = np.empty((2, antennas, uses), np.float32)
    _focus(matrices, targets, signal)
    return signal[0] + 1j * signal[1]


def focus_on_each(matrices: Singles) -> Complexes:
    """`focus` for every possible target: (targets, antennas, uses)."""
    uses, antennas, _, _ = matrices.shape
    return np.array([focus(matrices, np.full(uses, target)) for target in range(antennas)])


@kernel
def _focus(matrices: Singles, targets: Integers, signal: Singles) -> None:
    uses, antennas, _, elements = matrices.shape
    theta = np.empty((2, elements), np.float32)
    for use in range(uses):
        row = matrices[use, targets[use]]
        for i in range(elements):
            squared = row[0, i] * row[0, i] + row[1, i] * row[1, i]
            inverse = np.float32(1) / np.sqrt(squared + _TINY)
            theta[0, i] = row[0, i] * inverse if squared > _TINY else np.float32(1)
            theta[1, i] = -row[1, i] * inverse
        for antenna in range(antennas):
            signal[0, antenna, use], signal[1, antenna, use] = receive(
                matrices[use, antenna], theta
            )


@kernel
def focused_gains(matrices: Singles) -> Singles:
    """Σᵢ|h_l,i|, which antenna l would receive if it were the target: (antennas, uses)."""
    uses, antennas, _, elements = matrices.shape
    gains = np.empty((antennas, uses), np.float32)
    for use in range(uses):
        for antenna in range(antennas):
            row, total = matrices[use, antenna], np.float32(0)
            for i in range(elements):
                total += np.sqrt(row[0, i] * row[0, i] + row[1, i] * row[1, i])
            gains[antenna, use] = total
    return gains


@kernel
def rayleigh_gains(uses: int, elements: int, key: int, stream: int) -> Singles:
    """Σᵢ|hᵢ| over one newly drawn Rayleigh row for each use."""
    words, row = word_buffer(elements), np.empty((2, elements), np.float32)
    gains = np.empty(uses, np.float32)
    for use in range(uses):
        fill_amplitudes(row, words, key, use, stream)
        total = np.float32(0)
        for i in range(elements):
            total += row[0, i]
        gains[use] = total
    return gains
