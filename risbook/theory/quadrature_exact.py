"""The BER of greedy I/Q detection, from the exact law of the received values.

By symmetry one branch is enough. Under Rayleigh fading, with R a sum of Rayleigh variables,
the real parts before noise are independent and are:

- at the target: a multiple of R, plus N(0, N/4) unless the I and Q antennas coincide;
- at the Q antenna, if it is another one: N(0, N/4);
- at every other antenna: N(0, N/2).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from risbook._types import Reals
from risbook.theory.hamming import mean_distance
from risbook.theory.rayleigh_sum import RayleighSum

_NORMAL_NODES, _NORMAL_WEIGHTS = (half[16:] for half in special.roots_hermitenorm(32))
# Balancing the two targets costs each of them this multiple of a χ² variable of one degree.
_BALANCING_COST = 1 / (2 * np.sqrt(2 * np.pi))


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
        return self._ber(self._wrong_bits, noise)

    def union_bound(self, noise: float) -> float:
        """An upper bound: the rivals' chances of winning are added, as if they were exclusive."""
        return self._ber(self._wrong_bits_bound, noise)

    def balanced(self, noise: float) -> float:
        """The BER with the optimal λ, from the dual expanded to second order about 1/2.

        Optimising removes the target's N(0, N/4) term and subtracts a small χ² term.
        """
        same, apart = (partial(self._wrong_bits, noise=noise, apart=case) for case in (False, True))

        def after_balancing(t: Reals) -> Reals:
            lowered = t[:, None] - _BALANCING_COST * _NORMAL_NODES**2
            return apart(lowered) @ _NORMAL_WEIGHTS / _NORMAL_WEIGHTS.sum()

        target = RayleighSum(self.terms, self.scale, noise / 2)
        return target.expect(lambda t: self._mix(same(t), after_balancing(t)))

    def _ber(self, wrong_bits: Callable[..., Reals], noise: float) -> float:
        same, apart = (
            RayleighSum(self.terms, self.scale, noise / 2 + case * self.elements / 4).expect(
                partial(wrong_bits, noise=noise, apart=case)
            )
            for case in (False, True)
        )
        return float(self._mix(np.asarray(same), np.asarray(apart)))

    def _mix(self, same: Reals, apart: Reals) -> Reals:
        """The BER, from the wrong bits when the I and Q antennas coincide and when they differ."""
        bits = np.log2(self.antennas) + self.polarity
        return (same + (self.antennas - 1) * apart) / self.antennas / bits

    def _rival_wins(self, t: Reals, noise: float, apart: bool) -> tuple[Reals, Reals]:
        """The chance that one idle antenna exceeds |t|, and that the last rival does."""
        idle = special.erfc(np.abs(t) / np.sqrt(self.elements + noise))
        return idle, special.erfc(np.abs(t) / np.sqrt(self.elements / 2 + noise)) if apart else idle

    def _wrong_bits(self, t: Reals, noise: float, apart: bool) -> Reals:
        """The mean number of wrong bits when the target receives t."""
        idle, last = self._rival_wins(t, noise, apart)
        log_wins = special.xlog1py(self.antennas - 2, -idle) + special.xlog1py(1, -last)
        flipped = self.polarity * (t < 0) * np.exp(log_wins)
        return -np.expm1(log_wins) * self._cost_of_losing + flipped

    def _wrong_bits_bound(self, t: Reals, noise: float, apart: bool) -> Reals:
        idle, last = self._rival_wins(t, noise, apart)
        return ((self.antennas - 2) * idle + last) * self._cost_of_losing + self.polarity * (t < 0)

    @property
    def _cost_of_losing(self) -> float:
        """The mean Hamming distance to another antenna, and half a bit for a random sign."""
        return mean_distance(self.antennas) + self.polarity / 2
