"""The fast RIS-RQRM link."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from risbook._types import Integers, Reals, Singles
from risbook.kernels.aiming import Aims
from risbook.kernels.batches import Detector, Kernels, as_signal
from risbook.kernels.detection import greedy_quadrature
from risbook.kernels.focus import focus, focus_on_each, focused_gains, rayleigh_gains
from risbook.kernels.index import AimedIndex


@dataclass(frozen=True)
class RQRMKernels(Kernels):
    polarity: bool
    amplitudes: Reals

    @property
    def needs_gains(self) -> bool:
        return len(self.amplitudes) > 1

    @property
    def steerings(self) -> int:
        return self.antennas

    def transmit(self, messages: Integers, matrices: Singles) -> Singles:
        m, n, weight_m, weight_n = self._unpack(messages)
        first, second = _halves(matrices)
        return as_signal(weight_m * focus(first, m) + 1j * weight_n * focus(second, n))

    def transmit_rayleigh(self, messages: Integers, key: int, signal: Singles) -> None:
        m, n, weight_m, weight_n = self._unpack(messages)
        use = np.arange(len(messages))
        # A target keeps the random walk of the other half only, unless that half aims at it too.
        remaining = np.where(m == n, 0, np.sqrt(0.5))
        signal[:, m, use] *= remaining
        signal[:, n, use] *= remaining
        signal[0, m, use] += weight_m * rayleigh_gains(len(use), self.elements // 2, key, 0)
        signal[1, n, use] += weight_n * rayleigh_gains(len(use), self.elements // 2, key, 1)

    def candidates(self, matrices: Singles) -> Singles:
        m, n, weight_m, weight_n = self._unpack(np.arange(2**self.bits))
        first, second = (focus_on_each(half) for half in _halves(matrices))
        return as_signal(
            weight_m[:, None, None] * first[m] + 1j * weight_n[:, None, None] * second[n]
        )

    def gains(self, matrices: Singles) -> Singles:
        return focused_gains(_halves(matrices)[0]) if self.needs_gains else super().gains(matrices)

    def greedy(self, gains: Singles) -> Detector:
        detect_branches = partial(greedy_quadrature, polarity=self.polarity)
        if not self.needs_gains:
            return detect_branches
        labels, use = np.argsort(self.amplitudes), np.arange(gains.shape[1])
        thresholds = (self.amplitudes[labels[:-1]] + self.amplitudes[labels[1:]]) / 2

        def detect(received: Singles, decided: Integers) -> None:
            detect_branches(received, decided)
            antenna = decided // (4 * self.antennas)
            size = np.abs(received[0, antenna, use]) / gains[antenna, use]
            decided *= len(labels)
            decided += labels[np.searchsorted(thresholds, size)]

        return detect

    def aimed(self, *, ml: bool) -> AimedIndex | None:
        return None if self.needs_gains else self.targeted(ml=ml)

    def targeted(self, *, ml: bool = False) -> AimedIndex:
        """The steering alone, without the source's amplitude."""
        return AimedIndex(self, self._aims, ml, halves=True)

    def _aims(self, messages: Integers) -> Aims:
        m, n, sign_m, sign_n = self._unpack(messages)
        return Aims(np.c_[m, n], np.c_[sign_m, 1j * sign_n])

    def _unpack(self, messages: Integers) -> tuple[Any, ...]:
        """The I antenna, the Q antenna, and the signed amplitude that each half sends."""
        branches, level = np.divmod(messages, len(self.amplitudes))
        halves = np.array(np.divmod(branches, self.antennas << self.polarity))
        signs = 1 - 2 * (halves & self.polarity)
        return *(halves >> self.polarity), *(signs * self.amplitudes[level]).astype(np.float32)


def _halves(matrices: Singles) -> list[Singles]:
    return [np.ascontiguousarray(half) for half in np.split(matrices, 2, axis=-1)]
