"""Transmit to one I target and one Q target with the whole surface.

Each use has two antennas, (2, uses), and two signed weights that scale its targets.
"""

import numpy as np

from risbook._types import Integers, Singles
from risbook.kernels.gaussian import fill_pair, word_buffer
from risbook.kernels.jit import kernel
from risbook.kernels.rows import receive, signed_targets
from risbook.kernels.two_targets import balance, blend


@kernel
def transmit(chosen: Integers, weights: Singles, optimal: bool, matrices: Singles) -> Singles:
    """The noiseless signal, through whole channel matrices."""
    uses, antennas, _, elements = matrices.shape
    signal = np.empty((2, antennas, uses), np.float32)
    scratch = np.empty((3, 2, elements), np.float32)
    u, v, theta = scratch[0], scratch[1], scratch[2]
    for use in range(uses):
        row_m, row_n = matrices[use, chosen[0, use]], matrices[use, chosen[1, use]]
        signed_targets(row_m, row_n, weights[0, use], weights[1, use], u, v)
        blend(u, v, balance(u, v, optimal, False)[0], theta)
        for antenna in range(antennas):
            signal[0, antenna, use], signal[1, antenna, use] = receive(
                matrices[use, antenna], theta
            )
    return signal


@kernel
def transmit_rayleigh(
    chosen: Integers, weights: Singles, optimal: bool, elements: int, key: int, signal: Singles
) -> None:
    """Draw the two targeted rows alone, and write their antennas."""
    words = word_buffer(elements)
    u, v = np.empty((2, elements), np.float32), np.empty((2, elements), np.float32)
    for use in range(signal.shape[2]):
        m, n = chosen[0, use], chosen[1, use]
        # Only the weights' ratio matters, so the I target keeps its unit power.
        sign_m = np.sign(weights[0, use])
        weight_n = weights[1, use] / abs(weights[0, use])
        # Turning a column of the channel only turns that element's θ back, so u may be real.
        fill_pair(u, v, words, key, use)
        if m == n:
            for i in range(elements):
                v[0, i], v[1, i] = 0, sign_m * weight_n * u[0, i]
        elif abs(weight_n) != 1:
            for i in range(elements):
                v[0, i], v[1, i] = weight_n * v[0, i], weight_n * v[1, i]
        _, u_re, u_im, v_re, v_im = balance(u, v, optimal, True)
        # The rows are h_m = conj(u)/sign_m and h_n = j·conj(v)/weight_n.
        signal[0, m, use], signal[1, m, use] = sign_m * u_re, sign_m * u_im
        signal[0, n, use], signal[1, n, use] = -v_im / weight_n, v_re / weight_n
