"""Greedy detection of RIS-SSK and RIS-SM under Rayleigh fading.

With a symbol x the target receives G·x, where the gain G is a sum of N Rayleigh amplitudes, and
each rival receives an independent CN(0, N|x|²). Noise adds CN(0, N0) to all of them.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from risbook._types import Reals
from risbook.physics.constellations import Constellation
from risbook.theory.awgn import Rings, group_by_amplitude
from risbook.theory.hamming import hamming, mean_distance
from risbook.theory.rayleigh_sum import focused_gain
from risbook.theory.strongest import losses, psk_errors

_RADII = np.append(np.linspace(0, 2, 201), [3, 10])
_CIRCLE = np.exp(2j * np.pi * (np.arange(256) + 0.37) / 256)


@dataclass(frozen=True)
class GreedySSK:
    elements: int
    antennas: int

    def rates(self, noise: float) -> Reals:
        """The exact BER and SER."""

        def lost(gain: Reals) -> Reals:
            return losses(np.abs(gain), noise, self.elements + noise, self.antennas - 1)[1].sum(1)

        per_bit = mean_distance(self.antennas) / np.log2(self.antennas)
        return np.array([per_bit, 1]) * focused_gain(self.elements).expect(lost)

    def union_bound(self, noise: float) -> float:
        total = self.elements + 2 * noise
        mean = focused_gain(self.elements).expect(lambda gain: np.exp(-(gain**2) / total))
        return self.antennas / 2 * (self.elements + noise) / total * mean

    def clt(self, noise: float) -> float:
        total = self.elements + 2 * noise
        spread = total + self.elements * (4 - np.pi) / 2
        mean = np.sqrt(total / spread) * np.exp(-np.pi * self.elements**2 / (4 * spread))
        return self.antennas / 2 * (self.elements + noise) / total * mean


@dataclass(frozen=True)
class GreedySM:
    elements: int
    antennas: int
    constellation: Constellation

    def rates(self, noise: float) -> Reals:
        """The exact BER and SER, for symbols of one amplitude."""
        rival, bits = self.elements + noise, np.log2(self.antennas) + self.constellation.bits

        def errors(gain: Reals) -> Reals:
            return psk_errors(self.constellation, self.antennas, np.abs(gain), noise, rival)

        gains, weights = focused_gain(self.elements).rule(lambda gain: errors(gain)[0])
        return errors(gains) @ weights / [bits, 1]

    def two_step(self, noise: float) -> float:
        """Antenna errors and symbol errors are each exact, given the gain and the symbol.

        Two things are approximate, and both fade at low error rates. The two kinds of error are
        taken as independent. And a winning rival is given its typical magnitude and the mean gain.
        """
        rings, rivals = Rings.of(self.constellation), self.antennas - 1
        mean_gain = self.elements * np.sqrt(np.pi) / 2

        def wrong_bits(gain: Reals) -> Reals:
            total = np.zeros_like(gain)
            if_found = rings.wrong_bits(gain**2 / noise)
            for k, amplitude in enumerate(rings.amplitudes):
                rival = self.elements * amplitude**2 + noise
                r, chance = losses(amplitude * np.abs(gain), noise, rival, rivals)
                winner = np.sqrt(np.maximum(r**2, rival * np.log(rivals)) + rival)
                cost = mean_distance(self.antennas) + guessing_cost(
                    self.constellation, k, winner / mean_gain
                )
                found = np.maximum(1 - chance.sum(1), 0)
                total += rings.shares[k] * ((chance * cost).sum(1) + found * if_found[k])
            return total

        bits = np.log2(self.antennas) + self.constellation.bits
        return focused_gain(self.elements).expect(wrong_bits) / bits


def guessing_cost(constellation: Constellation, ring: int, radius: Reals) -> Reals:
    """The wrong bits of a symbol on a ring, if the value read has this radius and any phase."""
    return np.interp(radius, _RADII, _guessing_table(constellation)[ring])


@cache
def _guessing_table(constellation: Constellation) -> Reals:
    _, ring = group_by_amplitude(constellation.points)
    labels = np.arange(constellation.order)
    distances = hamming(labels[:, None], labels)
    by_ring = np.array([distances[ring == k].mean(0) for k in range(ring.max() + 1)])
    return by_ring[:, constellation.nearest(_RADII[:, None] * _CIRCLE)].mean(-1)
