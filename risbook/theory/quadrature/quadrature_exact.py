"""The error rates of greedy I/Q detection, from the exact law of the received values.

By symmetry one branch gives the BER. Under Rayleigh fading, with R a sum of Rayleigh variables,
the real parts before noise are independent and are:

- at the target: a multiple of R, plus N(0, N/4) unless the I and Q antennas coincide;
- at the Q antenna, if it is another one: N(0, N/4);
- at every other antenna: N(0, N/2).

If a branch errs with the chance p, the SER is 2p less the chance that both do. Two halves of a
surface serve their branches independently, given whether the antennas coincide. A whole surface
gives both targets the same R, and opposite N(0, N/4) terms. The Q antenna's real part and the I
antenna's imaginary part then have the same magnitude too, until noise is added.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import log2
from typing import NamedTuple

import numpy as np
from scipy import special

from risbook._types import Reals
from risbook.theory.hamming import mean_distance
from risbook.theory.rayleigh_sum import RayleighSum

_NORMAL_NODES, _NORMAL_WEIGHTS = (half[16:] for half in special.roots_hermitenorm(32))
# Balancing the two targets costs each of them this multiple of a χ² variable of one degree.
_BALANCING_COST = 1 / (2 * np.sqrt(2 * np.pi))
_REACH = 6.5
_GAPS, _ARC = special.roots_legendre(12), special.roots_legendre(8)


class Target(NamedTuple):
    """What one branch's target receives, noise included."""

    size: Reals
    negative: Reals  # the chance that its sign is wrong
    spill: Reals | float  # twice the variance, before noise, at the other branch's antenna


@dataclass(frozen=True)
class QuadratureBranch:
    """One branch of a link whose target receives `scale` times a sum of `terms` Rayleighs."""

    elements: int
    antennas: int
    polarity: bool
    terms: int
    scale: float

    def exact(self, noise: float) -> float:
        """The BER with no approximation."""
        return self.mix(*(self._case(self.wrong_bits, noise, apart) for apart in (False, True)))

    def rates(self, noise: float) -> Reals:
        """The BER and the SER with no approximation."""
        return self.mix_rates(self.case_errors(noise, False), self.case_errors(noise, True))

    def union_bound(self, noise: float) -> float:
        """An upper bound: the rivals' chances of winning are added, as if they were exclusive."""
        return self.mix(*(self._case(self._bound, noise, apart) for apart in (False, True)))

    def second_order(self, noise: float) -> float:
        """The BER with the optimal λ, from the dual expanded to second order about 1/2.

        Optimising removes the target's N(0, N/4) term and subtracts a small χ² term.
        """

        def after_balancing(t: Reals) -> Reals:
            lowered = t[:, None] - _BALANCING_COST * _NORMAL_NODES**2
            wrong = self.wrong_bits(lowered, noise, _exceeds(lowered, self.elements / 2 + noise))
            return wrong @ _NORMAL_WEIGHTS / _NORMAL_WEIGHTS.sum()

        apart = RayleighSum(self.terms, self.scale, noise / 2).expect(after_balancing)
        return self.mix(self._case(self.wrong_bits, noise, apart=False), apart)

    def case_errors(self, noise: float, apart: bool) -> Reals:
        """A branch's mean wrong bits and the SER, if the I and Q antennas differ or coincide."""
        law, last = self._laws(noise, apart)
        t, weights = law.rule(lambda t: self.wrong_bits(t, noise, _exceeds(t, last)))
        bits, one = self.errors(t, noise, _exceeds(t, last)) @ weights
        both = self._shared(noise, apart) if self.terms == self.elements else one**2
        return np.array([bits, 2 * one - both])

    def mix_rates(self, same: Reals, apart: Reals) -> Reals:
        """The BER and the SER, from the two `case_errors`."""
        ser = (same[1] + (self.antennas - 1) * apart[1]) / self.antennas
        return np.array([self.mix(same[0], apart[0]), min(ser, 1)])

    def mix(self, same: float, apart: float) -> float:
        """The BER, from the wrong bits when the I and Q antennas coincide and when they differ."""
        bits = log2(self.antennas) + self.polarity
        return (same + (self.antennas - 1) * apart) / self.antennas / bits

    def wrong_bits(self, t: Reals, noise: float, last: Reals) -> Reals:
        """The mean wrong bits when the target receives t. One rival wins with the chance `last`."""
        lost, flipped = self._failures(t, noise, last)
        return lost * self._cost_of_losing + flipped

    def errors(self, t: Reals, noise: float, last: Reals) -> Reals:
        """`wrong_bits`, stacked on the chance that there are any."""
        lost, flipped = self._failures(t, noise, last)
        return np.array([lost * self._cost_of_losing + flipped, lost + flipped])

    def both_wrong(self, first: Target, second: Target, noise: float, apart: bool) -> Reals:
        """The chance that both branches err. If `apart`, their last rivals share one Gaussian."""
        independent = spared = correlation = np.ones(())
        sizes = []
        for size, negative, spill in (first, second):
            lost, flip = self._failures(size, noise, np.zeros(()))[0], self.polarity * negative
            otherwise = lost + (1 - lost) * flip
            independent = independent * (
                otherwise + (1 - otherwise) * _exceeds(size, spill + noise)
            )
            spared, correlation = spared * (1 - otherwise), correlation * spill / (spill + noise)
            sizes.append(size / np.sqrt(spill + noise))
        together = _covariance(sizes[0], sizes[1], np.sqrt(correlation)) if apart else 0
        return np.asarray(independent + spared * together)

    def _shared(self, noise: float, apart: bool) -> float:
        """`both_wrong` on average. The targets' mean and half their gap are independent."""
        spill, variance = self.elements / (1 + apart), (noise + apart * self.elements) / 4
        mean, weights = RayleighSum(self.terms, self.scale, noise / 4).rule(
            lambda t: self.wrong_bits(t, noise, _exceeds(t, spill + noise))
        )
        mean, reach = mean[:, None], np.full((len(mean), 1), _REACH * np.sqrt(variance))
        kink = np.minimum(np.abs(mean), reach)  # where one target changes sign
        gap, widths = np.concatenate([nodes(_GAPS, 0 * kink, kink), nodes(_GAPS, kink, reach)], -1)
        density = np.exp(-(gap**2) / (2 * variance)) * np.sqrt(2 / (np.pi * variance))
        first, second = (Target(np.abs(t), 1.0 * (t < 0), spill) for t in (mean + gap, mean - gap))
        return float(
            weights @ (widths * density * self.both_wrong(first, second, noise, apart)).sum(1)
        )

    def _failures(self, t: Reals, noise: float, last: Reals) -> tuple[Reals, Reals]:
        """The chances that a rival wins, and that the target wins with the wrong sign."""
        idle = _exceeds(t, self.elements + noise)
        log_wins = special.xlog1py(self.antennas - 2, -idle) + special.xlog1py(1, -last)
        return -np.expm1(log_wins), self.polarity * (t < 0) * np.exp(log_wins)

    def _bound(self, t: Reals, noise: float, last: Reals) -> Reals:
        idle = _exceeds(t, self.elements + noise)
        return ((self.antennas - 2) * idle + last) * self._cost_of_losing + self.polarity * (t < 0)

    def _case(self, wrong_bits: Callable[..., Reals], noise: float, apart: bool) -> float:
        law, last = self._laws(noise, apart)
        return law.expect(lambda t: wrong_bits(t, noise, _exceeds(t, last)))

    def _laws(self, noise: float, apart: bool) -> tuple[RayleighSum, float]:
        """The target's law, and the power of the last rival."""
        target = RayleighSum(self.terms, self.scale, noise / 2 + apart * self.elements / 4)
        return target, self.elements / (1 + apart) + noise

    @property
    def _cost_of_losing(self) -> float:
        """The mean Hamming distance to another antenna, and half a bit for a random sign."""
        return mean_distance(self.antennas) + self.polarity / 2


def nodes(rule: tuple[Reals, Reals], low: Reals, high: Reals) -> tuple[Reals, Reals]:
    """A Gauss-Legendre rule, moved to run from `low` to `high`."""
    half = (high - low) / 2
    return low + half * (1 + rule[0]), half * rule[1]


def _covariance(x: Reals, y: Reals, correlation: Reals) -> Reals:
    """Of the events |X| > x and |Y| > y, for X and Y of variance 1/2, by Plackett's identity."""
    top, gap, product = np.arcsin(correlation), (x - y) ** 2, 2 * x * y
    total = np.zeros_like(gap)
    # The integrand is sharp near the top, so the nodes crowd there.
    for root, weight in zip(*nodes(_ARC, np.zeros(1), np.ones(1)), strict=True):
        angle = top * (1 - root**2)
        sine, square = np.sin(angle), np.cos(angle) ** 2
        alike = np.exp(np.maximum(-gap / square - product / (1 + sine), -700))
        total -= 2 * root * weight * alike * np.expm1(product * (-2 * sine / square))
    return total * top / np.pi


def _exceeds(t: Reals, power: Reals | float) -> Reals:
    """The chance that the real part of a CN(0, power) value exceeds t in magnitude."""
    return special.erfc(np.abs(t) / np.sqrt(power))
