"""The fast links with several active antennas: RIS-GRQSM, and partitioned RIS-RQSSK."""

from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from risbook._types import Integers, Singles
from risbook.kernels import maxmin, two_targets
from risbook.kernels.aiming import Aimed, Aims, Counter, Expect, Share, blind
from risbook.kernels.batches import gaussian_signal
from risbook.kernels.detection import add_noise
from risbook.kernels.fading import new_key
from risbook.kernels.feed import feed_amplitudes, fill_cascade
from risbook.kernels.gaussian import word_buffer
from risbook.kernels.jit import kernel
from risbook.kernels.rows import receive, signed_targets
from risbook.kernels.subsets import fill_subset, greedy_subsets
from risbook.link import Batch, Sampler
from risbook.physics.channels import Channel
from risbook.physics.codebooks import Codebook
from risbook.physics.labels import to_bits, to_index


@dataclass(frozen=True)
class FastSubsets(Aimed):
    """`blocks` holds the sizes of a partitioned surface's blocks, and is empty for RIS-GRQSM."""

    elements: int
    codebook: Codebook
    optimal: bool
    feed: Channel | None
    blocks: tuple[int, ...]

    def sampler(self) -> Sampler:
        targets, antennas = 2 * self.codebook.active, self.codebook.antennas
        solving = (
            targets**2 * (self.elements + 10 * targets) if self.optimal and not self.blocks else 0
        )
        cost = 2 * targets * self.elements + solving // 3 + 20 * antennas**2
        quick = bool(solving) and self.elements >= maxmin.SMOOTH_ELEMENTS
        return Sampler(self._batch, cost // 2 if quick else cost, revision=quick)

    @property
    def antennas(self) -> int:  # type: ignore[override]
        return self.codebook.antennas

    @property
    def bits(self) -> int:  # type: ignore[override]
        return 2 * (self.codebook.bits + self.codebook.active)

    @property
    def shares(self) -> list[Share]:
        runs = enumerate(pairwise(accumulate(self.blocks, initial=0)))
        shares = [Share(slice(*run), slice(k, None, self.codebook.active)) for k, run in runs]
        return shares or super().shares

    def draw_messages(self, rng: np.random.Generator, uses: int) -> Integers:
        """For each branch: the codeword's index, then its polarity bits as one integer."""
        return rng.integers([[self.codebook.size], [1 << self.codebook.active]], size=(2, 2, uses))

    def pack(self, bits: Integers) -> Integers:
        halves = bits.reshape(len(bits), 2, -1).swapaxes(0, 1)
        return np.stack([to_index(each) for each in np.split(halves, [self.codebook.bits], 2)], 1)

    def aims(self, messages: Integers) -> Aims:
        signs = 1 - 2 * to_bits(messages[:, 1], self.codebook.active)
        return Aims(
            np.hstack([*self.codebook.subset(messages[:, 0])]), np.c_[signs[0], 1j * signs[1]]
        )

    def counter(self, messages: Integers, expect: Expect = blind) -> Counter:
        book = self.codebook
        # Narrower words go twice as many to a vector.
        narrow = max(book.skipped.sum(), 1 << book.active) < 2**30
        messages = messages.astype(np.int32) if narrow else messages
        decided = np.empty_like(messages)

        def wrong_bits(received: Singles) -> Integers:
            for part in range(2):
                greedy_subsets(received[part], book.skipped, book.last, decided[part])
            counts = np.bitwise_count(decided ^ messages)
            return counts[0, 0] + counts[0, 1] + counts[1, 0] + counts[1, 1]

        return wrong_bits

    def _batch(self, rng: np.random.Generator, uses: int) -> Batch:
        book, sent = self.codebook, self.draw_messages(rng, uses)
        amplitudes = feed_amplitudes(self.feed, rng, uses, self.elements)
        # An antenna that the phases ignore receives exactly CN(0, Σ|fᵢ|²).
        signal = gaussian_signal(rng, book.antennas, uses, np.vecdot(amplitudes, amplitudes))
        if self.blocks:
            self._transmit_blocks(sent, amplitudes, rng, signal)
        else:
            _transmit(sent, book.skipped, amplitudes, new_key(rng), self.optimal, signal)
        noise = gaussian_signal(rng, book.antennas, uses, 1)
        received, counter = np.empty_like(signal), self.counter(sent)

        def wrong_bits(amplitude: float) -> Integers:
            add_noise(signal, noise, np.float32(amplitude), received)
            return counter(received)

        return wrong_bits

    def _transmit_blocks(
        self, sent: Integers, amplitudes: Singles, rng: np.random.Generator, signal: Singles
    ) -> None:
        """Each block is an RIS-RQSSK surface of its own, and their signals add."""
        book, uses = self.codebook, len(amplitudes)
        chosen = book.subset(sent[:, 0])
        signal[:] = 0
        for k, block in enumerate(np.split(amplitudes, np.cumsum(self.blocks[:-1]), axis=1)):
            signs = 1 - 2 * (sent[:, 1] >> (book.active - 1 - k) & 1)
            share = gaussian_signal(rng, book.antennas, uses, np.vecdot(block, block))
            pair = np.ascontiguousarray(chosen[..., k])
            _transmit_pair(pair, signs, block.copy(), new_key(rng), self.optimal, share)
            signal += share


@kernel
def _transmit(
    sent: Integers, skipped: Integers, amplitudes: Singles, key: int, optimal: bool, signal: Singles
) -> None:
    uses, elements = amplitudes.shape
    antennas, active = len(skipped), skipped.shape[1] - 1
    words, rows = word_buffer(elements), np.empty((antennas, 2, elements), np.float32)
    targets = np.empty((2 * active, 2, elements), np.float32)
    chosen, drawn = np.empty(2 * active, np.int64), np.full(antennas, -1)
    space = maxmin.workspace(targets)
    for use in range(uses):
        fill_subset(sent[0, 0, use], skipped, chosen[:active])
        fill_subset(sent[1, 0, use], skipped, chosen[active:])
        for antenna in chosen:
            if drawn[antenna] != use:
                drawn[antenna] = use
                fill_cascade(rows[antenna], amplitudes[use], words, key, use, antenna)
        for k in range(active):
            sign_m = np.float32(1 - 2 * (sent[0, 1, use] >> (active - 1 - k) & 1))
            sign_n = np.float32(1 - 2 * (sent[1, 1, use] >> (active - 1 - k) & 1))
            row_m, row_n = rows[chosen[k]], rows[chosen[active + k]]
            signed_targets(row_m, row_n, sign_m, sign_n, targets[k], targets[active + k])
        level = maxmin.common_level(targets, space) if optimal else 0.0
        if not level:
            maxmin.steer(targets, optimal, space)
        for antenna in range(antennas):
            if drawn[antenna] == use:
                signal[0, antenna, use], signal[1, antenna, use] = receive(rows[antenna], space[0])
        for part in range(2 if level else 0):
            for k in range(active):
                sign = 1 - 2 * (sent[part, 1, use] >> (active - 1 - k) & 1)
                signal[part, chosen[part * active + k], use] = sign * level


@kernel
def _transmit_pair(
    chosen: Integers, signs: Integers, amplitudes: Singles, key: int, optimal: bool, signal: Singles
) -> None:
    uses, elements = amplitudes.shape
    words, scratch = word_buffer(elements), np.empty((4, 2, elements), np.float32)
    row_m, row_n, u, v = scratch[0], scratch[1], scratch[2], scratch[3]
    for use in range(uses):
        m, n = chosen[0, use], chosen[1, use]
        sign_m, sign_n = np.float32(signs[0, use]), np.float32(signs[1, use])
        # The antenna is the stream, so m = n gives the same row twice.
        fill_cascade(row_m, amplitudes[use], words, key, use, m)
        fill_cascade(row_n, amplitudes[use], words, key, use, n)
        signed_targets(row_m, row_n, sign_m, sign_n, u, v)
        _, u_re, u_im, v_re, v_im = two_targets.balance(u, v, optimal, True)
        signal[0, m, use], signal[1, m, use] = sign_m * u_re, sign_m * u_im
        signal[0, n, use], signal[1, n, use] = -sign_n * v_im, sign_n * v_re
