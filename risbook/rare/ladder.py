"""A ladder of exponential tilts that weaken a focused gain G = Σ βᵢxᵢ.

Each x is a Rayleigh amplitude of unit power. The feed β is another such, or 1. A rung multiplies
their density by exp(−τ·G + spread·τ²·V/2), where V = Σ βᵢ². That is how they are distributed when
G plus a Gaussian of variance spread·V falls short.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from risbook._types import Integers, Reals

# Neighbouring rungs are this many standard deviations apart, so they overlap.
_SPACING = 1.5
_MAX_RUNGS = 40
# Beyond this the feed's rejection sampler is slow, and only a link with no floor needs more.
_MAX_FADING_TILT = 200


@dataclass(frozen=True)
class Ladder:
    elements: int
    spread: float = 0.0
    fading_feed: bool = False
    deepest: float = 50

    @cached_property
    def tilts(self) -> Reals:
        """From 0, down to a chance of e^(−deepest) or to well past the error floor."""
        tilts, first_slope = [0.0], None
        pole = np.sqrt(2 / self.spread) if self.fading_feed and self.spread else np.inf
        while len(tilts) < _MAX_RUNGS:
            tilt, step = tilts[-1], 1e-3 * min(1 + tilts[-1], pole - tilts[-1])
            low, value, high = self.elements * self._cumulant(tilt + np.array([-step, 0, step]))
            slope, curvature = (high - low) / (2 * step), (high - 2 * value + low) / step**2
            first_slope = first_slope or slope
            if tilt * slope - value > self.deepest or slope > -0.6 * first_slope:
                break
            tilt += min(_SPACING / np.sqrt(curvature), (pole - tilt) / 2)
            if self.fading_feed and tilt > _MAX_FADING_TILT:
                break
            tilts.append(tilt)
        return np.array(tilts)

    def rungs(self, rng: np.random.Generator, uses: int) -> Integers:
        return rng.integers(len(self.tilts), size=uses)

    def draw(self, rng: np.random.Generator, rungs: Integers) -> tuple[Reals, Reals]:
        """The amplitudes x and the feeds β, each (uses, elements)."""
        tilt = np.repeat(self.tilts[rungs], self.elements)
        if self.fading_feed:
            shrink = np.sqrt(1 - self.spread * tilt**2 / 2)
            x, feed = _tilted_pair(rng, tilt / (2 * shrink))
            feed /= shrink
        else:
            x, feed = _tilted_rayleigh(rng, tilt), np.ones_like(tilt)
        return x.reshape(len(rungs), -1), feed.reshape(len(rungs), -1)

    def log_ratios(self, gain: Reals, power: Reals | float) -> Reals:
        """ln of each rung's density over the true one, (uses, rungs), given G and V."""
        tilts = self.tilts
        exponent = np.multiply.outer(power, self.spread * tilts**2 / 2) - np.outer(gain, tilts)
        return exponent - self.elements * self._cumulant(tilts)

    def _cumulant(self, tilt: Reals) -> Reals:
        """ln of one element's normalising constant."""
        boost = self.spread * tilt**2 / 2
        if self.fading_feed:
            return np.log(_pair_laplace(tilt / (2 * np.sqrt(1 - boost))) / (1 - boost))
        direct = 1 - tilt * np.sqrt(np.pi) / 2 * special.erfcx(tilt / 2)
        inverse = 1 / np.maximum(tilt, 100) ** 2  # the direct form cancels at a large tilt
        series = 2 * inverse * (1 - 6 * inverse * (1 - 10 * inverse))
        return np.log(np.where(tilt < 100, direct, series)) + boost


def mixture_weight(log_ratios: Reals) -> Reals:
    """The true density over that of an even mixture of the components along the last axis."""
    return log_ratios.shape[-1] * np.exp(-special.logsumexp(log_ratios, axis=-1))


def _pair_laplace(b: Reals) -> Reals:
    """E exp(−2b·βx) for two independent Rayleigh amplitudes."""
    near = np.abs(b - 1) < 1e-4
    far = np.where(near, 0, b)
    gap = 1 - far**2
    angle = np.where(gap > 0, np.arccos(np.minimum(far, 1)), np.arccosh(np.maximum(far, 1)))
    return np.where(near, 1 / 3 - 4 / 15 * (b - 1), (1 - far * angle / np.sqrt(np.abs(gap))) / gap)


def _rejection(
    rng: np.random.Generator, parameter: Reals, propose: Callable[[Reals], tuple[Reals, Reals]]
) -> Reals:
    """`propose` gives a value for each parameter, and the chance of keeping it."""
    values, chance = propose(parameter)
    waiting = np.flatnonzero(rng.random(len(values)) >= chance)
    while len(waiting):
        values[waiting], chance = propose(parameter[waiting])
        waiting = waiting[rng.random(len(waiting)) >= chance]
    return values


def _tilted_rayleigh(rng: np.random.Generator, tilt: Reals) -> Reals:
    """Samples of the density x·exp(−x² − tilt·x), under a Gamma(2) envelope."""

    def propose(rate: Reals) -> tuple[Reals, Reals]:
        x = _gamma_2(rng, len(rate)) / rate
        return x, np.exp(-((x - 2 / rate) ** 2))

    return _rejection(rng, (tilt + np.sqrt(tilt**2 + 16)) / 2, propose)


def _tilted_pair(rng: np.random.Generator, b: Reals) -> tuple[Reals, Reals]:
    """Samples of βx·exp(−β² − x² − 2b·βx), whose radius has a Gamma law given its angle."""

    def propose(b: Reals) -> tuple[Reals, Reals]:
        # Proposing the tangent t of the angle saves every sine and cosine.
        t = rng.random(len(b))
        w = 2 * t / (1 + t * t)
        return t, w / (1 + b * w) ** 2 / (1 + t * t) * np.where(b > 1, 4 * b, (1 + b) ** 2)

    t = _rejection(rng, b, propose)
    larger = np.sqrt(_gamma_2(rng, len(b)) / (1 + t * t + 2 * b * t))
    swap = rng.random(len(b)) < 0.5
    return larger * np.where(swap, t, 1), larger * np.where(swap, 1, t)


def _gamma_2(rng: np.random.Generator, count: int) -> Reals:
    return rng.standard_exponential(count) + rng.standard_exponential(count)
