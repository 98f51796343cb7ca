"""The fast RIS-RQSM link."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from risbook._types import Complexes, Integers, Singles
from risbook.kernels import pairs
from risbook.kernels.aiming import Aims
from risbook.kernels.batches import Detector, Kernels
from risbook.kernels.detection import greedy_quadrature
from risbook.kernels.index import AimedIndex
from risbook.physics.labels import to_index


@dataclass(frozen=True)
class RQSMKernels(Kernels):
    points: Complexes
    mean_gain: float

    @property
    def steerings(self) -> int:
        return 2**self.bits

    def transmit(self, messages: Integers, matrices: Singles) -> Singles:
        signal = pairs.transmit(*self._unpack(messages), True, matrices)
        self._equalise(messages, signal)
        return signal

    def transmit_rayleigh(self, messages: Integers, key: int, signal: Singles) -> None:
        pairs.transmit_rayleigh(*self._unpack(messages), True, self.elements, key, signal)
        self._equalise(messages, signal)

    def candidates(self, matrices: Singles) -> Singles:
        uses = len(matrices)
        return np.array([self.transmit(np.full(uses, k), matrices) for k in range(2**self.bits)])

    def greedy(self, gains: Singles) -> Detector:
        side, use = round(len(self.points) ** 0.5), np.arange(gains.shape[1])
        levels = self.mean_gain * self.points[:side].imag
        labels = np.argsort(levels)
        thresholds = ((levels[labels[:-1]] + levels[labels[1:]]) / 2).astype(np.float32)

        def detect(received: Singles, decided: Integers) -> None:
            greedy_quadrature(received, decided, False)
            for part, antenna in enumerate(np.divmod(decided, self.antennas)):
                decided *= side
                decided += labels[np.searchsorted(thresholds, received[part, antenna, use])]

        return detect

    def targeted(self) -> AimedIndex:
        """The steering alone, without the pre-equaliser."""
        return AimedIndex(self, self._aims, False, optimal=True)

    def equalised(self, bits: Integers, sums: Complexes) -> Complexes:
        """The signals, for (uses, antennas) sums Hθ."""
        parts: Any = np.array([sums.real.T, sums.imag.T])
        self._equalise(to_index(bits), parts)
        return (parts[0] + 1j * parts[1]).T

    def _aims(self, messages: Integers) -> Aims:
        chosen, weights = self._unpack(messages)
        return Aims(chosen.T, weights.T * np.array([1, 1j]))

    def _unpack(self, messages: Integers) -> tuple[Integers, Singles]:
        """The I and Q antennas, and weights that make the parts balance in the symbol's ratio."""
        both, label = np.divmod(messages, len(self.points))
        symbol = self.points[label]
        weights = np.array([1 / symbol.real, 1 / symbol.imag], np.float32)
        return np.array(np.divmod(both, self.antennas)), weights

    def _equalise(self, messages: Integers, signal: Singles) -> None:
        both, label = np.divmod(messages, len(self.points))
        (m, n), use = np.divmod(both, self.antennas), np.arange(len(messages))
        reached = np.hypot(signal[0, m, use], signal[1, n, use])
        signal *= (self.mean_gain * np.abs(self.points[label]) / reached).astype(signal.dtype)
