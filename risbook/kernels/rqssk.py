"""The fast RIS-RQSSK link."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from risbook._types import Integers, Singles
from risbook.kernels.batches import Detector, Kernels
from risbook.kernels.detection import greedy_quadrature
from risbook.kernels.gaussian import fill_amplitudes, fill_gaussian, word_buffer
from risbook.kernels.jit import inline, kernel
from risbook.kernels.maxmin import balance, blend
from risbook.kernels.rows import receive, signed_targets

# Typed stream numbers: numba would compile its callees anew for each plain literal.
_FIRST_ROW: Any = np.int64(0)
_SECOND_ROW: Any = np.int64(1)


@dataclass(frozen=True)
class RQSSKKernels(Kernels):
    polarity: bool
    optimal: bool

    @property
    def steerings(self) -> int:
        return 2**self.bits >> self.polarity

    def transmit(self, messages: Integers, matrices: Singles) -> Singles:
        signal = np.empty((2, self.antennas, len(messages)), np.float32)
        _transmit(messages, matrices, signal, self.polarity, self.optimal)
        return signal

    def transmit_rayleigh(self, messages: Integers, key: int, signal: Singles) -> None:
        _transmit_rayleigh(messages, key, signal, self.elements, self.polarity, self.optimal)

    def candidates(self, matrices: Singles) -> Singles:
        signals: list[Singles] = []
        for message in range(2**self.bits):
            opposite = message ^ (2 * self.antennas + 1)  # both polarities flipped
            if self.polarity and opposite < message:
                signals.append(-signals[opposite])
            else:
                signals.append(self.transmit(np.full(len(matrices), message), matrices))
        return np.array(signals)

    def greedy(self, matrices: Singles | None, uses: int) -> Detector:
        return partial(greedy_quadrature, polarity=self.polarity)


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
