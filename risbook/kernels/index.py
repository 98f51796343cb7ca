"""The schemes that name one antenna a branch, as the compiled stages see them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from risbook._types import Integers, Singles
from risbook.kernels.aiming import Aimed, Aims, Counter, Expect, Share
from risbook.kernels.batches import Detector, Kernels, as_signal, turned
from risbook.kernels.detection import nearest


@dataclass(frozen=True)
class AimedIndex(Aimed):
    """A scheme whose message is one integer, with its greedy detector or with ML."""

    kernels: Kernels
    unpack: Callable[[Integers], Aims]
    ml: bool
    optimal: bool = False
    halves: bool = False

    @property
    def elements(self) -> int:  # type: ignore[override]
        return self.kernels.elements

    @property
    def antennas(self) -> int:  # type: ignore[override]
        return self.kernels.antennas

    @property
    def bits(self) -> int:  # type: ignore[override]
        return self.kernels.bits

    @property
    def shares(self) -> list[Share]:
        half = self.elements // 2
        parts = [Share(slice(k * half, (k + 1) * half), slice(k, k + 1)) for k in range(2)]
        return parts if self.halves else super().shares

    @property
    def expectations(self) -> int:
        return 2**self.kernels.bits if self.ml else self.antennas * self.kernels.needs_gains

    def draw_messages(self, rng: np.random.Generator, uses: int) -> Integers:
        return rng.integers(2**self.kernels.bits, size=uses)

    def aims(self, messages: Integers) -> Aims:
        return self.unpack(messages)

    def counter(self, messages: Integers, expect: Expect) -> Counter:
        uses, decided = len(messages), np.empty_like(messages)
        gains = np.ones((self.antennas, uses), np.complex64)
        detect: Detector
        if self.ml:
            signals = [expect(self.aims(np.full(uses, k))) for k in range(self.expectations)]
            detect = partial(nearest, candidates=as_signal(np.array(signals)))
        else:
            for antenna in range(self.expectations):
                focus = Aims(np.full((uses, 1), antenna), np.ones((uses, 1), complex))
                gains[antenna] = expect(focus)[antenna]
            detect = self.kernels.greedy(np.abs(gains))

        def wrong_bits(received: Singles) -> Integers:
            detect(
                received if self.ml or not self.expectations else turned(received, gains), decided
            )
            return np.bitwise_count(decided ^ messages)

        return wrong_bits
