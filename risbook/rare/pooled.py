"""Rare errors of any link whose elements fade independently.

A trial picks one danger of one message. It draws a pool of ordinary channels, and scores each of
their elements by how far it moves the signal towards that danger. It then builds new channels,
taking every element from a pool's channel of its own and favouring the harmful ones. Built at
random, such channels would be ordinary too, so a weight undoes the favour exactly, whatever the
scores were. The link steers each of them afresh. On one, the noise is drawn given the danger.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from risbook._types import Complexes, Integers, Reals, Singles
from risbook.kernels import pools
from risbook.link import Batch, Sampler, Weighted
from risbook.physics.labels import to_bits, to_index
from risbook.rare.dangers import NEVER, Dangers
from risbook.rare.surfaces import Surface, as_complex

#: ML detection may have this many bits. Up to here, dangers are also picked by their chances.
MAX_BITS = 10
_SMALLEST_POOL, _MOST_BUILT, _POOL_ENTRIES = 24, 96, 2**21
_SURVEY_NANOSECONDS, _SURVEY_ENTRIES = 4 * 10**8, 2**25
# The survey's chances are rough, so they are flattened, and mixed with equal ones.
_FLATTENING, _EQUAL = 0.75, 0.05
_NUDGE = 0.01


class _Plan(NamedTuple):
    """For one N0: the running sum of the dangers' chances of being picked, if they are not equal,
    the pool's size, and whether the largest pool holds the fades that cause the errors.
    """

    running: Reals | None
    pool: int
    reaches: bool


@dataclass(frozen=True, eq=False)
class RarePooled:
    surface: Surface
    dangers: Dangers
    bits: int

    def sampler(self) -> Sampler:
        entries = self.surface.antennas * self.surface.elements
        cost = 10**6 + 100 * (4 * entries + 3 * self.surface.cost)
        return Sampler(self._batch, cost, reaches=lambda noise: self._plans(noise).reaches)

    def _batch(self, rng: np.random.Generator, uses: int) -> Batch:
        seed = int(rng.integers(2**63))

        def wrong_bits(amplitude: float) -> Weighted:
            noise, fresh = float(amplitude) ** 2, np.random.Generator(np.random.SFC64(seed))
            wrong, weights = np.transpose([self._trial(fresh, noise) for _ in range(uses)])
            return Weighted(wrong.astype(np.int64), weights)

        return wrong_bits

    def _trial(self, rng: np.random.Generator, noise: float) -> tuple[int, float]:
        plan, count = self._plans(noise), self.dangers.count
        if plan.running is None:
            bits, which, weight = (
                rng.integers(2, size=self.bits),
                rng.integers(count, size=1),
                count,
            )
        else:
            place = int(np.searchsorted(plan.running, rng.random() * plan.running[-1], "right"))
            bits, which = self._danger(place - 1)
            weight = (
                plan.running[-1] / (plan.running[place] - plan.running[place - 1]) / 2**self.bits
            )
        pool = self.surface.draw(rng, plan.pool)
        chances = self._favour(pool, bits, which, noise)
        picks = np.zeros((len(chances), min(plan.pool, _MOST_BUILT)), np.int64)
        pools.choose(chances, rng.random((len(picks), picks.shape[1])), picks)
        built, messages = pools.assemble(pool, picks), self.dangers.messages(bits, which)
        sums = np.stack([self.surface.sums(built, message)[1] for message in messages], axis=1)
        distances = self.dangers.spaces(bits, which, self.surface.signals(messages, sums))[1][:, 0]
        logs = special.log_ndtr(-distances.astype(float) / np.sqrt(noise / 2))
        logs -= np.log(plan.pool * np.take_along_axis(chances, picks, 1)).sum(axis=0, dtype=float)
        shares = np.exp(logs - logs.max()).cumsum()
        if not (chance := np.exp(logs.max()) * shares[-1] / len(shares)):
            return 0, 0.0
        channel = built[np.searchsorted(shares, rng.random() * shares[-1])]
        wrong, happened = self._receive(rng, channel, bits, int(which[0]), noise)
        return wrong, weight * chance / happened

    def _favour(self, pool: Singles, bits: Integers, which: Integers, noise: float) -> Singles:
        """The chance of taking each element from each channel, (elements, pool)."""
        messages = self.dangers.messages(bits, which)
        thetas, sums = zip(*(self.surface.sums(pool, each) for each in messages), strict=True)
        mean = np.mean(sums, axis=1, dtype=complex)
        nudges = _NUDGE * np.eye(2 * mean.size + 1, 2 * mean.size, -1).view(complex)
        nudged = self.surface.signals(messages, mean + nudges.reshape(-1, *mean.shape))
        distance, *moved = self.dangers.spaces(bits, which, nudged)[1][:, 0].clip(0)
        gradients = ((np.array(moved) - distance) / _NUDGE).view(complex).reshape(mean.shape)
        scores = np.zeros((len(pool), self.surface.elements), np.float32)
        for message, theta, gradient in zip(messages, thetas, gradients, strict=True):
            pools.add_scores(pool, theta, self.surface.slopes(message, gradient), scores)
        return _tilted(scores, distance * (distance < NEVER), noise)

    def _receive(
        self, rng: np.random.Generator, channel: Singles, bits: Integers, danger: int, noise: float
    ) -> tuple[int, int]:
        """With noise that makes the danger happen: the wrong bits, and how many dangers do."""
        dangers, every = self.dangers, np.arange(self.dangers.count)
        messages = dangers.messages(bits, every)
        sums = self.surface.sums(np.repeat(channel[None], len(messages), 0), messages)[1]
        signals = self.surface.signals(messages, sums[None].astype(complex))
        (normals,), (distances,) = dangers.spaces(bits, every, signals)
        normal, reaches = normals[danger], distances / np.sqrt(noise / 2)
        values = rng.standard_normal(2 * len(normal)).view(complex)
        beyond = -special.ndtri_exp(np.log1p(-rng.random()) + special.log_ndtr(-reaches[danger]))
        values += normal * (beyond - np.vdot(normal, values).real)
        receiver = danger * dangers.receivers // dangers.count
        happened = (np.vecdot(normals, values).real >= reaches).reshape(dangers.receivers, -1)
        received = signals[0, 0] + np.sqrt(noise / 2) * values
        decided = dangers.decide(bits, received, signals[0], as_complex(channel))[receiver]
        return int((decided != bits).sum()), max(int(happened[receiver].sum()), 1)

    def _danger(self, place: int) -> tuple[Integers, Integers]:
        message, which = divmod(place, self.dangers.count)
        return to_bits(message, self.bits), np.array([which])

    @cached_property
    def _plans(self) -> Any:
        return lru_cache(maxsize=64)(self._plan)

    def _plan(self, noise: float) -> _Plan:
        """It depends on the link and N0 alone. A poor plan costs time, and biases nothing."""
        running, likeliest = None, 0
        if self.bits <= MAX_BITS:
            logs = _FLATTENING * self._rough_chances(noise)
            chances = (1 - _EQUAL) * special.softmax(logs) + _EQUAL / len(logs)
            running, likeliest = np.append(0, chances.cumsum()), int(logs.argmax())
        largest = max(
            _POOL_ENTRIES // self.surface.antennas // self.surface.elements, _SMALLEST_POOL
        )
        bits, which = self._danger(likeliest)
        favour = self._favour(
            self.surface.draw(np.random.default_rng(0), largest), bits, which, noise
        )
        # Over the pool's size, this is the relative variance that the pool adds.
        unevenness = (largest * (favour.astype(float) ** 2).sum(axis=1) - 1).sum()
        pool = int(np.clip(3 * unevenness, _SMALLEST_POOL, largest))
        return _Plan(running, pool, bool(unevenness < largest / 2))

    def _rough_chances(self, noise: float) -> Reals:
        """Their logarithms, if a length's square is Gamma and any other distance normal."""
        means, variances = self._survey
        if not self.dangers.are_lengths:
            return special.log_ndtr(-means / np.sqrt(variances + noise / 2))
        shapes = 0.25 + means**2 / (4 * variances + 1e-9 * means**2 + 1e-30)
        return -shapes * np.log1p((means**2 + variances) / (shapes * noise))

    @cached_property
    def _survey(self) -> tuple[Reals, Reals]:
        """The mean and variance of every danger's distance, on a fixed sample of channels."""
        surface, dangers, count = self.surface, self.dangers, 2**self.bits
        affordable = _SURVEY_NANOSECONDS // (count * surface.cost)
        held = (
            _SURVEY_ENTRIES // max(count * dangers.count, surface.elements * 16) // surface.antennas
        )
        sample = surface.draw(
            np.random.default_rng(0), int(np.clip(min(affordable, held), 16, 4096))
        )
        messages, every = to_bits(np.arange(count), self.bits), np.arange(dangers.count)
        sums: Complexes = np.stack([surface.sums(sample, each)[1] for each in messages], axis=1)
        signals, moments = surface.signals(messages, sums), []
        for bits in messages:
            needed = signals[:, to_index(dangers.messages(bits, every))]
            distances = dangers.spaces(bits, every, needed)[1].clip(0).astype(float)
            moments.append([distances.mean(axis=0), distances.var(axis=0)])
        means, variances = np.concatenate(moments, axis=1)
        return means, variances


def _tilted(scores: Singles, distance: float, noise: float) -> Singles:
    """Chances ∝ exp(−τ·score), for (pool, elements) scores that add to a danger's distance.

    The noise then costs exp(−distance²/N0), so the best τ is 2/N0 times the distance that is left.
    """
    excess = scores - scores.min(axis=0)
    weights, tilt, start = np.ones_like(excess), 0.0, float(excess.mean(axis=0).sum())
    for _ in range(20):
        totals, weighted = weights.sum(axis=0), weights * excess
        means = weighted.sum(axis=0) / totals
        spread = max(float((np.einsum("ki,ki->i", weighted, excess) / totals - means**2).sum()), 0)
        step = (distance + float(means.sum()) - start - tilt * noise / 2) / (spread + noise / 2)
        if step * spread**0.5 < 0.15:
            break
        tilt += step
        weights = np.exp(np.maximum(np.float32(-min(tilt, 1e20)) * excess, np.float32(-30)))
    return np.ascontiguousarray((weights / weights.sum(axis=0)).T)
