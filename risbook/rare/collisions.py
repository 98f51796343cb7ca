"""Rare errors of ZF-PSM and joint SM, whose signals can come arbitrarily close together.

That needs a few Gaussian values to be near zero at once, and a pool of channels holds no such
case. So they are shrunk, by one of a ladder of factors that reaches down to the noise.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import special

from risbook._types import Complexes, Integers, Reals
from risbook.link import Batch, Sampler, Weighted
from risbook.physics.channels import complex_normal
from risbook.physics.detectors import nearest
from risbook.physics.phases import align
from risbook.rare.events import Draws
from risbook.rare.ladder import mixture_weight

#: Given the sent messages and N0: every message's signal, (uses, messages, antennas), and weights.
Fades: TypeAlias = Callable[[np.random.Generator, Integers, float], tuple[Complexes, Reals]]


def colliding_sampler(fades: Fades, bits: int, cost: int) -> Sampler:
    def draw(rng: np.random.Generator, uses: int) -> Batch:
        sent, seed = rng.integers(2**bits, size=uses), int(rng.integers(2**63))

        def wrong_bits(amplitude: float) -> Weighted:
            fresh = np.random.default_rng(seed)
            signals, faded = fades(fresh, sent, amplitude**2)
            decided, weight = _misread(fresh, signals * (np.sqrt(2) / amplitude), sent)
            return Weighted(np.bitwise_count(decided ^ sent).astype(np.int64), faded * weight)

        return wrong_bits

    return Sampler(draw, cost, compiled=False)


def _misread(
    rng: np.random.Generator, signals: Complexes, sent: Integers
) -> tuple[Integers, Reals]:
    """ML decisions, given that some other message is nearer. Each part's noise has variance 1."""
    use, draws = np.arange(len(sent)), Draws.new(rng, len(sent), 2 * signals.shape[2])
    steps = signals - signals[use, sent, None]
    halves = np.linalg.norm(steps, axis=2) / 2
    halves[use, sent] = np.inf
    chances = special.ndtr(-halves)
    rival, total = draws.pick(chances)
    normal, noise = steps[use, rival] / (2 * halves[use, rival, None]), draws.normals.view(complex)
    noise += normal * (draws.beyond(chances[use, rival]) - np.vecdot(normal, noise).real)[:, None]
    nearer = (np.vecdot(steps, noise[:, None]).real > 2 * halves**2).sum(axis=1)
    return nearest(noise, steps.swapaxes(0, 1)), total / np.maximum(nearer, 1)


def _ladder(deepest: float, order: float) -> Reals:
    """Factors on a power of this many complex values, from 1 down. Neighbours overlap."""
    depth = np.log1p(2 / deepest)
    return np.exp(-np.linspace(0, depth, int(depth * np.sqrt(order) / 1.5) + 2))


@dataclass(frozen=True, eq=False)
class ZeroForcingFades:
    """The gain is the distance of the target's row from the span of the other rows."""

    antennas: int
    sources: int
    points: Complexes
    frobenius: bool

    def __call__(
        self, rng: np.random.Generator, sent: Integers, noise: float
    ) -> tuple[Complexes, Reals]:
        uses, order = len(sent), self.sources - self.antennas + 1
        closest = min(np.abs(self.points[1:] - self.points[0]).min(), np.abs(self.points).min())
        scales = _ladder(4 * noise / closest**2, order)
        matrix, target = (
            complex_normal(rng, uses, self.antennas, self.sources),
            sent // len(self.points),
        )
        own = np.arange(self.antennas) == target[:, None]
        span = np.linalg.qr(matrix[~own].reshape(uses, -1, self.sources).mT)[0]
        outside = matrix[own] - (span @ (span.conj().mT @ matrix[own][..., None]))[..., 0]
        scale = rng.choice(scales, uses)
        matrix[own] += (np.sqrt(scale) - 1)[:, None] * outside
        power = scale * np.vecdot(outside, outside).real
        weight = mixture_weight(np.outer(power, 1 - 1 / scales) - order * np.log(scales))
        # The pseudo-inverse keeps its digits where the inverse of T·Tᴴ would lose them.
        columns = (np.abs(np.linalg.pinv(matrix, rcond=0)) ** 2).sum(axis=1)
        gains = (columns.mean(axis=1, keepdims=True) if self.frobenius else columns) ** -0.5
        signals = (gains[:, :, None] * np.eye(self.antennas))[:, :, None] * self.points[:, None]
        return signals.reshape(uses, -1, self.antennas), weight


@dataclass(frozen=True, eq=False)
class JointFades:
    """Two transmit antennas look alike if they give the same gain, and the same leakage.

    For one rival, the length of its feed is drawn near that which equals the gains. The idle rows
    are then shrunk along the difference of the two feeds' amplitudes.
    """

    elements: int
    antennas: int
    sources: int
    points: Complexes

    def __call__(
        self, rng: np.random.Generator, sent: Integers, noise: float
    ) -> tuple[Complexes, Reals]:
        from scipy import stats  # slow to import

        uses, use, size = len(sent), np.arange(len(sent)), self.elements
        source, target = np.divmod(sent // len(self.points), self.antennas)
        scales = _ladder(8 * noise / size / np.abs(self.points).max() ** 2, self.antennas - 0.5)
        scale, rival = (
            rng.choice(scales, uses),
            (source + rng.integers(1, self.sources, uses)) % self.sources,
        )
        onward = complex_normal(rng, uses, self.antennas, size)
        feeds = np.sqrt(rng.standard_exponential((uses, self.sources, size)))
        phases, sizes = align(onward[use, target]), np.abs(onward[use, target])

        lengths, gains = np.linalg.norm(feeds, axis=2), np.vecdot(feeds, sizes[:, None])
        equal = lengths * gains[use, source, None] / gains
        drawn = equal[use, rival] + np.sqrt(scale) * rng.standard_normal(uses)
        # The top rung leaves the channel as it is.
        drawn = np.where(scale < 1, drawn, lengths[use, rival])
        feeds[use, rival] *= (np.abs(drawn) / lengths[use, rival])[:, None]
        lengths[use, rival] = np.abs(drawn)

        gaps = (feeds - feeds[use, source, None]) * phases[:, None]
        gaps /= np.linalg.norm(gaps, axis=2, keepdims=True).clip(1e-300)
        idle, along = np.arange(self.antennas) != target[:, None], gaps[use, rival, None]
        parts = np.vecdot(along, onward) * idle
        onward += ((np.sqrt(scale) - 1)[:, None] * parts)[:, :, None] * along

        power = (np.abs(np.vecdot(gaps[:, :, None], onward[:, None]) * idle[:, None]) ** 2).sum(2)
        logs = power[..., None] * (1 - 1 / scales) - (self.antennas - 1) * np.log(scales)
        spreads, at = np.sqrt(scales), lengths[..., None]
        near = np.logaddexp(*(stats.norm.logpdf(x, equal[..., None], spreads) for x in (at, -at)))
        usual = stats.chi.logpdf(at, 2 * size, scale=0.5**0.5)
        logs += np.where(scales < 1, near - usual, 0)
        weight = mixture_weight(logs[np.arange(self.sources) != source[:, None]].reshape(uses, -1))

        steered = (feeds[:, :, None] * align(onward).conj()[:, None]).reshape(uses, -1, size)
        signals = np.einsum("uki,uli->ukl", steered, onward)[:, :, None] * self.points[:, None]
        return signals.reshape(uses, -1, self.antennas), weight
