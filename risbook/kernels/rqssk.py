"""The compiled RIS-RQSSK transmitter."""

from functools import partial
from typing import Any

import numpy as np

from risbook._types import Integers, Singles
from risbook.kernels.batches import Kernels
from risbook.kernels.detection import greedy_quadrature
from risbook.kernels.gaussian import fill_amplitudes, fill_gaussian, word_buffer
from risbook.kernels.jit import inline, kernel
from risbook.kernels.maxmin import balance, blend
from risbook.kernels.rows import receive, signed_targets

# Typed stream numbers: numba would compile its callees anew for each plain literal.
_FIRST_ROW: Any = np.int64(0)
_SECOND_ROW: Any = np.int64(1)


def rqssk_kernels(elements: int, antennas: int, polarity: bool, optimal: bool) -> Kernels:
    return Kernels(
        transmit=partial(_transmit, polarity=polarity, optimal=optimal),
        transmit_rayleigh=partial(
            _transmit_rayleigh, elements=elements, polarity=polarity, optimal=optimal
        ),
        greedy=partial(greedy_quadrature, polarity=polarity),
        mirror=2 * antennas + 1 if polarity else 0,
    )


@inline
def _unpack(message: int, antennas: int, polarity: bool) -> Any:
    """The I antenna, the Q antenna and their signs."""
    if not polarity:
        return message // antennas, message % antennas, np.float32(1), np.float32(1)
    first, second = message // (2 * antennas), message % (2 * antennas)
    return (
        first >> 1,
        second >> 1,
        np.float32(1 - 2 * (first & 1)),
        np.float32(1 - 2 * (second & 1)),
    )


@kernel
def _transmit(
    messages: Integers, matrices: Singles, signal: Singles, polarity: bool, optimal: bool
) -> None:
    uses, antennas, _, elements = matrices.shape
    scratch = np.empty((3, 2, elements), np.float32)
    u, v, theta = scratch[0], scratch[1], scratch[2]
    for use in range(uses):
        m, n, sign_m, sign_n = _unpack(messages[use], antennas, polarity)
        signed_targets(matrices[use, m], matrices[use, n], sign_m, sign_n, u, v)
        blend(u, v, balance(u, v, optimal)[0], theta)
        for antenna in range(antennas):
            signal[0, antenna, use], signal[1, antenna, use] = receive(
                matrices[use, antenna], theta
            )


@kernel
def _transmit_rayleigh(
    messages: Integers, key: int, signal: Singles, elements: int, polarity: bool, optimal: bool
) -> None:
    _, antennas, uses = signal.shape
    words = word_buffer(elements)
    u, v = np.empty((2, elements), np.float32), np.empty((2, elements), np.float32)
    for use in range(uses):
        m, n, sign_m, sign_n = _unpack(messages[use], antennas, polarity)
        # Turning a column of the channel only turns that element's θ back, so u may be real.
        fill_amplitudes(u, words, key, use, _FIRST_ROW)
        if m == n:
            for i in range(elements):
                v[0, i], v[1, i] = 0, sign_m * sign_n * u[0, i]
        else:
            fill_gaussian(v, words, key, use, _SECOND_ROW)
        _, u_re, u_im, v_re, v_im = balance(u, v, optimal)
        # The rows are h_m = ±conj(u) and h_n = ±j·conj(v).
        signal[0, m, use], signal[1, m, use] = sign_m * u_re, sign_m * u_im
        signal[0, n, use], signal[1, n, use] = -sign_n * v_im, sign_n * v_re
