"""Assemble a scheme's compiled transmitter and detector into batches of channel uses."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TypeAlias

import numpy as np

from risbook._types import Integers, Singles
from risbook.channels import Channel, Rayleigh
from risbook.kernels.detection import add_noise, nearest
from risbook.kernels.fading import Fading, new_key
from risbook.link import Batch, Sampler

#: Reads received values, (2, antennas, uses), and writes the decided messages.
Detector: TypeAlias = Callable[[Singles, Integers], None]


@dataclass(frozen=True)
class Kernels:
    """A scheme's compiled parts. Transmitters write into a (2, antennas, uses) signal.

    `transmit` takes the messages and whole channel matrices. `transmit_rayleigh` takes the
    messages and a key, draws only the targeted rows, and writes only their antennas.
    `mirror` marks the message bits, if any, that negate the whole signal when all are flipped.
    """

    transmit: Callable[[Integers, Singles, Singles], None]
    transmit_rayleigh: Callable[[Integers, int, Singles], None]
    greedy: Detector
    mirror: int = 0


@dataclass(frozen=True)
class FastLink:
    """The fast simulation of a scheme whose surface picks receive antennas."""

    kernels: Kernels
    channel: Channel
    elements: int
    antennas: int
    bits: int

    def sampler(self, *, ml: bool) -> Sampler:
        matrix_cost = self.antennas * (3 * self.elements + 60)
        if ml:
            message_cost = (self.elements + 60) * (self.antennas + 8) // 8
            return Sampler(self._ml_batch, matrix_cost + (message_cost << self.bits))
        if self.channel == Rayleigh():
            return Sampler(self._rayleigh_batch, 6 * self.elements + 60 * self.antennas)
        return Sampler(self._matrix_batch, matrix_cost)

    @cached_property
    def _fading(self) -> Fading:
        return Fading(self.channel, self.antennas, self.elements)

    def _rayleigh_batch(self, rng: np.random.Generator, uses: int) -> Batch:
        # An antenna that the phases ignore sums N independent CN(0, 1) terms: exactly CN(0, N).
        messages = rng.integers(2**self.bits, size=uses)
        signal = self._gaussian(rng, uses, self.elements)
        self.kernels.transmit_rayleigh(messages, new_key(rng), signal)
        return self._batch(rng, messages, signal, self.kernels.greedy)

    def _matrix_batch(self, rng: np.random.Generator, uses: int) -> Batch:
        messages = rng.integers(2**self.bits, size=uses)
        signal = np.empty((2, self.antennas, uses), np.float32)
        self.kernels.transmit(messages, self._fading.draw(rng, uses), signal)
        return self._batch(rng, messages, signal, self.kernels.greedy)

    def _ml_batch(self, rng: np.random.Generator, uses: int) -> Batch:
        messages = rng.integers(2**self.bits, size=uses)
        matrices = self._fading.draw(rng, uses)
        candidates = np.empty((2**self.bits, 2, self.antennas, uses), np.float32)
        for message, candidate in enumerate(candidates):
            if (opposite := message ^ self.kernels.mirror) < message:
                np.negative(candidates[opposite], out=candidate)
            else:
                self.kernels.transmit(np.full(uses, message), matrices, candidate)
        signal = np.moveaxis(candidates[messages, :, :, np.arange(uses)], 0, -1).copy()
        return self._batch(rng, messages, signal, partial(nearest, candidates=candidates))

    def _batch(
        self, rng: np.random.Generator, messages: Integers, signal: Singles, detect: Detector
    ) -> Batch:
        noise = self._gaussian(rng, len(messages), 1)
        received, decided = np.empty_like(signal), np.empty_like(messages)

        def wrong_bits(amplitude: float) -> Integers:
            add_noise(signal, noise, np.float32(amplitude), received)
            detect(received, decided)
            return np.bitwise_count(decided ^ messages)

        return wrong_bits

    def _gaussian(self, rng: np.random.Generator, uses: int, power: float) -> Singles:
        # Drawn in float64, whose tail does not end at any error rate that can be simulated.
        samples = rng.standard_normal((2, self.antennas, uses))
        return np.multiply(samples, np.sqrt(power / 2), dtype=np.float32)
