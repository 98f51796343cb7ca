"""The fast multicast link."""

from dataclasses import dataclass

import numpy as np

from risbook._types import Complexes, Integers, Singles
from risbook.kernels import maxmin
from risbook.kernels.aiming import Aimed, Aims, Counter, Expect
from risbook.kernels.batches import as_signal, gaussian_signal, turned
from risbook.kernels.detection import add_noise, greedy_symbol
from risbook.kernels.fading import new_key, split_parts
from risbook.kernels.feed import feed_amplitudes, fill_cascade
from risbook.kernels.gaussian import word_buffer
from risbook.kernels.jit import kernel
from risbook.link import Batch, Sampler
from risbook.physics.channels import Channel


@dataclass(frozen=True)
class FastMulticast(Aimed):
    elements: int
    users: int
    points: Complexes
    optimal: bool
    real: bool
    feed: Channel | None

    def sampler(self) -> Sampler:
        solving = self.optimal * self.users**2 * (self.elements + 10 * self.users)
        detecting = self.users * (100 + 4 * len(self.points))
        return Sampler(self._batch, 4 * (self.users + 2) * self.elements + solving + detecting)

    @property
    def antennas(self) -> int:  # type: ignore[override]
        return self.users

    @property
    def bits(self) -> int:  # type: ignore[override]
        return len(self.points).bit_length() - 1

    @property
    def expectations(self) -> int:
        return 1

    def draw_messages(self, rng: np.random.Generator, uses: int) -> Integers:
        return rng.integers(len(self.points), size=uses)

    def aims(self, messages: Integers) -> Aims:
        everyone = np.tile(np.arange(self.users), (len(messages), 1))
        return Aims(everyone, np.ones(everyone.shape, complex), self.points[messages])

    def counter(self, messages: Integers, expect: Expect) -> Counter:
        gains = expect(self.aims(messages)._replace(source=None))
        assumed = (gains.real if self.real else gains).astype(np.complex64).reshape(1, -1)
        decided, points = np.empty(gains.size, np.int64), split_parts(self.points)

        def wrong_bits(received: Singles) -> Integers:
            greedy_symbol(
                turned(received.reshape(2, 1, -1), assumed), decided, np.abs(assumed), points
            )
            return np.bitwise_count(decided.reshape(gains.shape) ^ messages).T

        return wrong_bits

    def _batch(self, rng: np.random.Generator, uses: int) -> Batch:
        sent = rng.integers(len(self.points), size=(uses, 1))
        parts = np.empty((2, uses, self.users), np.float32)
        _gains(
            feed_amplitudes(self.feed, rng, uses, self.elements), new_key(rng), self.optimal, parts
        )
        gains = parts[0] + 1j * parts[1]
        # Each user of each use becomes one use of a single antenna. Turning its value by the
        # phase of the gain that it assumes leaves the noise as it was.
        assumed = gains.real if self.real else gains
        upright = gains * self.points[sent] * np.exp(-1j * np.angle(assumed))
        signal, sizes = as_signal(upright.reshape(1, -1)), np.abs(assumed).reshape(1, -1)
        noise = gaussian_signal(rng, 1, gains.size, 1)
        received, decided = np.empty_like(signal), np.empty(gains.size, np.int64)
        points = split_parts(self.points)

        def wrong_bits(amplitude: float) -> Integers:
            add_noise(signal, noise, np.float32(amplitude), received)
            greedy_symbol(received, decided, sizes, points)
            return np.bitwise_count(decided.reshape(gains.shape) ^ sent)

        return wrong_bits


@kernel
def _gains(amplitudes: Singles, key: int, optimal: bool, gains: Singles) -> None:
    _, uses, users = gains.shape
    elements = amplitudes.shape[1]
    words, targets = word_buffer(elements), np.empty((users, 2, elements), np.float32)
    space = maxmin.workspace(targets)
    theta = space[0]
    for use in range(uses):
        # A target is the conjugate of a user's row, and has the same law, so draw it directly.
        for user in range(users):
            fill_cascade(targets[user], amplitudes[use], words, key, use, user)
        maxmin.steer(targets, optimal, space)
        for user in range(users):
            u, re, im = targets[user], np.float32(0), np.float32(0)
            for i in range(elements):
                re += u[0, i] * theta[0, i] + u[1, i] * theta[1, i]
                im += u[0, i] * theta[1, i] - u[1, i] * theta[0, i]
            gains[0, use, user], gains[1, use, user] = re, im
