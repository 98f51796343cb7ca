"""The exact error rates of greedy RIS-RQSSK with the optimal λ, under Rayleigh fading.

Write λ : (1 − λ) as cos α : sin α. For a fixed α, the weighted sum of the two targets and its
orthogonal complement are independent Rayleigh rows. The first gives a focused gain G. The second
gives sums S along the phases and W across them, each N(0, N/2). The I target receives
G·cos α + S·sin α, the Q target G·sin α − S·cos α, and the Q antenna's real part is W·cos α.

The dual is convex, so the targets balance at one α at most. The density of that α is the density of
balancing there, times the mean slope of the imbalance (the Kac-Rice formula). The slope holds a
factor 1/|hᵢ|, which turns one Rayleigh term of G into a half-normal one.

The I antenna's imaginary part is W·sin α, up to its sign. So the two branches share G, α and W.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from risbook._types import Reals
from risbook.theory.quadrature.quadrature_exact import QuadratureBranch, Target, nodes
from risbook.theory.rayleigh_sum import RayleighSum, focused_gain

_REACH = 6.5
# With more elements, λ = 0 and λ = 1 give less than a millionth of the errors.
_ENDS_MATTER = 48
_ANGLES, _ABOVE, _BELOW = (special.roots_legendre(count) for count in (28, 40, 16))
# The chance that both branches err has two more dimensions, but is only a part of the SER.
_JOINT_ANGLES, _JOINT_SIZES, _JOINT_GAINS = (
    special.roots_legendre(10),
    special.roots_legendre(20),
    5,
)
_WIDENING = 1e-3
_TINY = 1e-290


@dataclass(frozen=True)
class BalancedBranch:
    branch: QuadratureBranch

    def rates(self, noise: float) -> Reals:
        """The BER and the SER."""
        n = self.branch.elements

        def guide(gain: Reals) -> Reals:
            return self._errors(gain / np.sqrt(2), np.sqrt(0.5), noise, 1)[0]

        gains, weights = RayleighSum(n - 1, np.sqrt(0.5), 0, half_normal=True).rule(guide)
        inside = self._inside(gains, noise) * weights
        apart = inside.sum(axis=1) * [1, 2]
        if inside[1].sum() > _TINY:
            # The share of errors that both branches make varies slowly, so a few gains suffice.
            few, masses = _gauss_rule(gains, inside[1], _JOINT_GAINS)
            one = np.maximum(self._inside(few, noise)[1], _TINY)
            apart[1] -= masses @ (self._both_inside(few, noise) / one)
        if n <= _ENDS_MATTER:
            gains, weights = focused_gain(n).rule(guide)
            apart += self._at_the_ends(gains, noise) @ weights
        return self.branch.mix_rates(self.branch.case_errors(noise, apart=False), apart)

    def _angles(self, gain: Reals, rule: tuple[Reals, Reals], low: int) -> tuple[Reals, ...]:
        """Values of α from π/4 up, or on both sides if `low` is −1, their weights and targets."""
        n, gain = self.branch.elements, np.abs(gain)[:, None]
        widest = np.arctan2(np.minimum(_REACH * np.sqrt(n / 2), gain), gain)
        offset, weights = nodes(rule, low * widest, widest)
        density = np.sqrt(n) / 2 * np.exp(-((gain * np.tan(offset)) ** 2) / n)
        return np.pi / 4 + offset, weights * density, gain / (np.sqrt(2) * np.cos(offset))

    def _inside(self, gain: Reals, noise: float) -> Reals:
        """One branch's errors, summed over the angles at which the targets can balance."""
        angle, weights, target = self._angles(gain, _ANGLES, -1)
        return (weights * self._errors(target, np.cos(angle), noise, 1)).sum(axis=-1)

    def _both_inside(self, gain: Reals, noise: float) -> Reals:
        """The same for the chance that both branches err, which is even about α = π/4."""
        n, deviation = self.branch.elements, np.sqrt(noise / 2)
        angle, weights, target = (a[..., None] for a in self._angles(gain, _JOINT_ANGLES, 0))
        shift, widths = nodes(_JOINT_SIZES, np.maximum(-target, -5.5 * deviation), 4.5 * deviation)
        size = target + shift
        mirrored = np.exp(-4 * size * target / noise)  # how much rarer the wrong sign is
        chances = widths * np.exp(-(shift**2) / noise) * (1 + mirrored) / np.sqrt(np.pi * noise)
        size, negative = size[..., None], (mirrored / (1 + mirrored))[..., None]

        def both(power: float) -> Reals:
            first = Target(size, negative, power * np.cos(angle[..., None]) ** 2)
            second = Target(size.mT, negative.mT, power * np.sin(angle[..., None]) ** 2)
            wrong = self.branch.both_wrong(first, second, noise, apart=True)
            return 2 * np.einsum("gaj,gajk,gak->g", weights * chances, wrong, chances)

        # The slope weights W by 1 + (2W²/N − 1)/N, which is a derivative in its variance.
        wide, narrow = both(n * (1 + _WIDENING)), both(n * (1 - _WIDENING))
        return (wide + narrow) / 2 + (wide - narrow) / (n * _WIDENING)

    def _at_the_ends(self, gain: Reals, noise: float) -> Reals:
        """One branch's wrong bits, and the SER.

        At λ = 1 the I target receives G, because −S > G. At λ = 0 it receives S > G. The stronger
        target's last rival holds no W, so the branches are independent given G and S.
        """
        n, gain = self.branch.elements, np.abs(gain)
        weaker = self._errors(gain, 1.0, noise, 0)
        reach = np.sqrt(gain**2 + 14 * n)
        s, weights = nodes(_BELOW, gain[:, None], reach[:, None])
        density = np.exp(-(s**2) / n) / np.sqrt(np.pi * n)
        stronger = (weights * density * self._errors(s, 0.0, noise, 0)).sum(axis=-1)
        bits, one = special.erfc(gain / np.sqrt(n)) / 2 * weaker + stronger
        return np.array([bits, 2 * (one - weaker[1] * stronger[1])])

    def _errors(self, target: Reals, cosine: Reals | float, noise: float, slope: int) -> Reals:
        """Averaged over the noise. With `slope`, W is weighted as the slope weights it."""
        n, deviation = self.branch.elements, np.sqrt(noise / 2)
        target, spill = target[..., None], n * np.asarray(cosine)[..., None] ** 2
        # Errors come from where the noise's density meets the tail of the widest rival.
        widest = (n if self.branch.antennas > 2 else spill) + noise
        pull = target * noise / (widest + noise)
        start = np.maximum(-pull - _REACH * deviation, -target)
        above = nodes(
            _ABOVE, start, np.minimum(-pull + (_REACH + 2) * deviation, _REACH * deviation)
        )
        below = nodes(_BELOW, -np.hypot(target, _REACH * deviation), -target)
        total = np.zeros((2, *target.shape[:-1]))
        for shift, weights in (above, below):
            t = target + shift
            z = np.abs(t) / np.sqrt(spill + noise)
            excess = slope * spill / (spill + noise) / n * 2 / np.sqrt(np.pi) * z * np.exp(-z * z)
            wrong = self.branch.errors(t, noise, np.minimum(special.erfc(z) + excess, 1))
            total += (weights * np.exp(-(shift**2) / noise) * wrong).sum(axis=-1)
        return total / np.sqrt(np.pi * noise)


def _gauss_rule(points: Reals, masses: Reals, count: int) -> tuple[Reals, Reals]:
    """A few points and masses that have the same first 2·count moments as the given ones."""
    shares = np.maximum(masses, 0) / masses.sum()
    powers = np.vander(points - shares @ points, count, increasing=True)
    basis = np.linalg.qr(np.sqrt(shares)[:, None] * powers)[0]
    few, vectors = np.linalg.eigh(basis.T * points @ basis)
    return few, vectors[0] ** 2 * masses.sum()
