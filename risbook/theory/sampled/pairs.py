"""ML detection: a union over pairs of messages, whose difference D is taken as Gaussian.

A pair is confused with probability Q(|D|/√(2N0)). Craig's form of Q turns its mean into an
integral of E exp(−s|D|²), which needs only the mean and the covariance of D.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from risbook._types import Complexes, Integers, Reals
from risbook.link import Link
from risbook.physics.labels import to_bits
from risbook.theory.hamming import hamming
from risbook.theory.sampled.plan import affordable, pick
from risbook.theory.sampling import fixed_generator, mean_and_error

_REPEATS = 8
_PAIRS = 48  # in a repeat
_FEWEST_USES, _MOST_USES = 32, 2048
_PAIRS_RANKED = _ENTRIES_AT_ONCE = 2**17
_NODES = 32
_CRAIG = 1 / np.sin((np.arange(_NODES) + 0.5) * np.pi / (2 * _NODES)) ** 2


class Differences(NamedTuple):
    """Gaussian vectors along their principal axes, and the wrong bits that each stands for."""

    variances: Reals  # (pairs, axes)
    powers: Reals  # (pairs, axes): the mean's square
    costs: Reals  # (pairs,)

    @classmethod
    def fitted(cls, samples: Complexes, costs: Reals) -> "Differences":
        """From (pairs, uses, antennas) samples."""
        parts = np.concatenate([samples.real, samples.imag], axis=-1)
        mean = parts.mean(axis=1)
        _, sizes, axes = np.linalg.svd(parts - mean[:, None], full_matrices=False)
        powers = np.einsum("pac,pc->pa", axes, mean) ** 2
        unspanned = np.maximum((mean**2).sum(axis=1) - powers.sum(axis=1), 0)
        variances = np.c_[sizes**2 / (parts.shape[1] - 1), np.zeros(len(mean))]
        return cls(variances, np.c_[powers, unspanned], costs)

    def wrong_bits(self, noise: float) -> float:
        s = _CRAIG[:, None, None] / (4 * noise)
        spread = 1 + 2 * s * self.variances
        transform = np.exp(-(s * self.powers / spread + np.log(spread) / 2).sum(axis=-1))
        return float(transform.mean(axis=0) @ self.costs / 2)


class Twins(NamedTuple):
    """Pairs that a scheme works out itself: those that differ only in the bits of `mask`."""

    mask: int
    draw: Callable[[np.random.Generator], Differences]


@dataclass(frozen=True)
class PairUnion:
    """Each repeat has its own pairs and channels, so their spread gives the standard error."""

    link: Link
    transmit: Callable[[Integers, Complexes], Complexes]
    elements: int
    cost: int
    twins: Twins | None = None

    def ber(self, noise: float) -> tuple[float, float]:
        wrong = [sum(part.wrong_bits(noise) for part in repeat) for repeat in self._repeats]
        return mean_and_error(np.array(wrong) / self.link.bits)

    def departure(self) -> float:
        """The largest skewness or excess kurtosis in a few differences, which a Gaussian lacks."""
        rng = fixed_generator()
        flipped = np.r_[0, 1 << np.arange(self.link.bits)]
        signals = self._signals(rng, flipped ^ rng.integers(2**self.link.bits), _MOST_USES)
        steps = signals[1:] - signals[0]
        parts = np.concatenate([steps.real, steps.imag], axis=-1)
        parts -= parts.mean(axis=1, keepdims=True)
        scaled = parts / (parts.std(axis=1, keepdims=True) + 1e-9 * np.abs(signals).max() + 1e-30)
        varies = scaled.std(axis=1) > 0.5
        skewness, kurtosis = (scaled**3).mean(axis=1), (scaled**4).mean(axis=1) - 3
        # Halving the kurtosis gives the two the same sampling error.
        return float(np.maximum(np.abs(skewness), np.abs(kurtosis) / 2)[varies].max(initial=0))

    @cached_property
    def _repeats(self) -> list[list[Differences]]:
        rng, messages = fixed_generator(), np.arange(2**self.link.bits)
        budget = affordable(self.elements, self.cost)
        pilot = self._signals(rng, messages, int(np.clip(budget // (4 * len(messages)), 1, 32)))
        pilot = pilot.reshape(len(messages), -1)
        own = [self.twins.draw] if self.twins else []
        return [
            [self._sample(rng, pilot, budget // _REPEATS), *(draw(rng) for draw in own)]
            for _ in range(_REPEATS)
        ]

    def _sample(self, rng: np.random.Generator, pilot: Complexes, budget: int) -> Differences:
        """Pairs, mostly those that lie close on the pilot's channels, on new channels."""
        count = len(pilot)
        senders = rng.permutation(count)[: _PAIRS_RANKED // count]
        left_out = self.twins.mask if self.twins else 0
        row, rival = np.nonzero((senders[:, None] ^ np.arange(count)) & ~left_out)
        sent, power = senders[row], (np.abs(pilot) ** 2).sum(axis=1)
        shared = (pilot[senders] @ pilot.conj().T).real[row, rival]
        gaps = np.sqrt(np.maximum(power[sent] + power[rival] - 2 * shared, 0))
        costs = hamming(sent, rival) / len(senders)
        # Among few messages, more pairs need no more signals.
        picks = pick(rng, gaps, costs, _PAIRS * (1 if count > 2 * _PAIRS else 3), len(senders))
        pairs, repeated = np.unique(picks.places, return_inverse=True)
        needed, ends = np.unique(np.r_[sent[pairs], rival[pairs]], return_inverse=True)
        uses = int(np.clip(budget // len(needed), _FEWEST_USES, _MOST_USES))
        first, second = self._signals(rng, needed, uses)[ends.reshape(2, -1)]
        return Differences.fitted(
            first - second, costs[pairs] * np.bincount(repeated, picks.weights)
        )

    def _signals(self, rng: np.random.Generator, messages: Integers, uses: int) -> Complexes:
        """Each message through the same channels: (messages, uses, antennas)."""
        bits, pieces = to_bits(messages, self.link.bits), []
        step = max(_ENTRIES_AT_ONCE // (self.elements * self.link._antenna_count), 1)
        for start in range(0, uses, step):
            channel = self.link.draw_channel(rng, size := min(step, uses - start))
            groups = np.array_split(bits, -(-len(bits) // (step // size)))
            sent = [
                self.transmit(np.repeat(group, size, 0), np.concatenate([channel] * len(group)))
                for group in groups
            ]
            pieces.append(np.concatenate(sent).reshape(len(bits), size, -1))
        return np.concatenate(pieces, axis=1)
