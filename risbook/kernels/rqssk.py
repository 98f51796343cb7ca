"""The compiled RIS-RQSSK transmitter."""

from functools import partial
from typing import Any

import numpy as np

from risbook._types import Integers, Singles
from risbook.kernels.batches import Kernels
from risbook.kernels.detection import greedy_quadrature
from risbook.kernels.gaussian import fill_gaussian, word_buffer
from risbook.kernels.jit import inline, kernel
from risbook.kernels.maxmin import blend, optimal_multiplier
from risbook.kernels.rows import receive, signed_targets


def rqssk_kernels(elements: int, antennas: int, polarity: bool, optimal: bool) -> Kernels:
    return Kernels(
        transmit=partial(_transmit, polarity=polarity, optimal=optimal),
        transmit_rayleigh=partial(
            _transmit_rayleigh, elements=elements, polarity=polarity, optimal=optimal
        ),
        greedy=partial(greedy_quadrature, polarity=polarity),
    )


@inline
def _unpack(message: int, antennas: int, polarity: bool) -> Any:
    """The I antenna, the Q antenna and their signs."""
    if not polarity:
        return message // antennas, message % antennas, np.float32(1), np.float32(1)
    first, second = message // (2 * antennas), message % (2 * antennas)
    return first >> 1, second >> 1, np.float32(1 - 2 * (first & 1)), np.float32(1 - 2 * (second & 1))


@inline
def _steer(u: Singles, v: Singles, optimal: bool, theta: Singles) -> None:
    blend(u, v, optimal_multiplier(u, v) if optimal else np.float32(0.5), theta)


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
        _steer(u, v, optimal, theta)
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
    scratch = np.empty((5, 2, elements), np.float32)
    row_m, row_n, u, v, theta = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    for use in range(uses):
        m, n, sign_m, sign_n = _unpack(messages[use], antennas, polarity)
        # The antenna is the stream, so m = n gives the same row twice.
        fill_gaussian(row_m, words, key, use, m)
        fill_gaussian(row_n, words, key, use, n)
        signed_targets(row_m, row_n, sign_m, sign_n, u, v)
        _steer(u, v, optimal, theta)
        signal[0, m, use], signal[1, m, use] = receive(row_m, theta)
        signal[0, n, use], signal[1, n, use] = receive(row_n, theta)
