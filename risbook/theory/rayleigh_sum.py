"""Averages over a sum of Rayleigh variables, with no central limit theorem.

The density is found at each point by inverting the moment generating function along the
vertical line through its saddle point, which keeps its relative accuracy deep in the tail.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from risbook._types import Complexes, Reals

_SERIES_BEYOND = 12.0
_SERIES = np.cumprod([1.0, *(-(2 * k + 1) for k in range(1, 24))])
_TILTS = -np.sinh(np.linspace(14, -3.4, 240))
_NEGLIGIBLE_NATS = 36
_LINE_STEP = 0.4
_PANELS = 6
_NODES, _WEIGHTS = special.roots_legendre(16)


def log_rayleigh_mgf(argument: ArrayLike) -> Complexes:
    """ln E exp(zX) for X with density x·exp(−x²/2)."""
    z = np.asarray(argument, complex)
    # Far to the left the closed form is 1 minus almost 1, so use its asymptotic series there.
    far = (np.abs(z) > _SERIES_BEYOND) & (z.real < 0)
    mgf = np.empty_like(z)
    near, inverse_square = z[~far], z[far] ** -2
    mgf[~far] = 1 + near * np.sqrt(np.pi / 2) * special.erfcx(-near / np.sqrt(2))
    mgf[far] = inverse_square * (np.vander(inverse_square, len(_SERIES), increasing=True) @ _SERIES)
    return np.log(mgf)


@dataclass(frozen=True)
class RayleighSum:
    """T = scale·(X₁ + … + X_terms) + N(0, variance), where each X has density x·exp(−x²/2).

    With `half_normal`, the sum has one more term, which is |N(0, 1)|.
    """

    terms: int
    scale: float
    variance: float
    half_normal: bool = False

    def expect(
        self, function: Callable[[Reals], Reals], guide: Callable[[Reals], Reals] | None = None
    ) -> float:
        """E function(T), for a function that is never negative, and smooth except at 0.

        A cheaper `guide` of about the same shape may stand in for it while the range is sought.

        >>> second_moment = RayleighSum(2, 1, 3).expect(np.square)
        >>> round(second_moment - np.pi, 6)
        7.0
        """
        t, weights = self.rule(guide or function)
        return float(weights @ function(t))

    def rule(self, guide: Callable[[Reals], Reals]) -> tuple[Reals, Reals]:
        """Nodes and weights that average any function of about the shape of `guide`."""
        deviation = np.sqrt(self.terms * self.scale**2 * (2 - np.pi / 2) + self.variance)
        tilts = _TILTS / deviation
        points, widths = self._tilted_moments(tilts)
        # The saddle-point estimate of the integrand shows where the integral's mass lies.
        with np.errstate(divide="ignore"):
            height = self._cumulant(tilts).real - tilts * points + np.log(guide(points))
        if height.max() < -700:
            return points[-1:], np.zeros(1)
        kept = np.flatnonzero(height > height.max() - _NEGLIGIBLE_NATS)
        low, high = points[max(kept[0] - 1, 0)], points[min(kept[-1] + 1, len(points) - 1)]
        t, weights = _quadrature([low, 0, high] if low < 0 < high else [low, high])
        density = self._density(t, np.interp(t, points, tilts), np.interp(t, points, widths))
        return t, weights * density

    def _cumulant(self, s: Reals | Complexes) -> Complexes:
        return self._log_mgf(self.scale * s) + self.variance * s * s / 2

    def _log_mgf(self, z: Reals | Complexes) -> Complexes:
        """Of the sum, before it is scaled."""
        total = self.terms * log_rayleigh_mgf(z)
        return total + np.log(special.erfcx(-z / np.sqrt(2))) if self.half_normal else total

    def _tilted_moments(self, tilts: Reals) -> tuple[Reals, Reals]:
        """The mean and standard deviation of T when its density is weighted by exp(tilt·t)."""
        z = self.scale * tilts
        step = 1e-3 * np.maximum(-z, 1)
        change = np.subtract(self._log_mgf(z + 1j * step), self._log_mgf(z))
        mean = self.scale * change.imag / step + self.variance * tilts
        return mean, np.sqrt(-2 * self.scale**2 * change.real / step**2 + self.variance)

    def _density(self, t: Reals, tilts: Reals, widths: Reals) -> Reals:
        heights, steps = line_steps(self.terms, widths)
        s = tilts[:, None] + 1j * heights
        return np.exp(self._cumulant(s) - s * t[:, None]).real.sum(axis=1) * steps / np.pi


def line_steps(terms: int, widths: Reals) -> tuple[Reals, Reals]:
    """The midpoint rule's heights and step above each saddle point, given the tilted deviations."""
    # The transform of a short sum decays only as a power, so its line must be longer.
    reach, steps = 9 + 600 / terms**2 + 60 / terms, _LINE_STEP / widths
    return steps[:, None] * np.arange(0.5, reach / _LINE_STEP), steps


def focused_gain(elements: int) -> RayleighSum:
    """The law of Σ|hᵢ| over independent CN(0, 1) gains."""
    return RayleighSum(elements, np.sqrt(0.5), 0)


def _quadrature(breaks: list[float]) -> tuple[Reals, Reals]:
    """Composite Gauss-Legendre nodes and weights, with no panel across a break."""
    edges = np.unique(np.linspace(breaks[:-1], breaks[1:], _PANELS + 1))
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + _NODES)).ravel(), (half * _WEIGHTS).ravel()
