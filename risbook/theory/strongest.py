"""Detecting the strongest antenna, when the target holds a symbol and its rivals are Gaussian."""

from functools import cache

import numpy as np
from scipy import interpolate, special

from risbook._types import Reals
from risbook.physics.constellations import Constellation
from risbook.theory.awgn import tabulated_errors
from risbook.theory.hamming import costs, mean_distance

_NODES, _WEIGHTS = special.roots_legendre(64)
_REACH = 8


def losses(signal: Reals, noise: float, rival: float, rivals: int) -> tuple[Reals, Reals]:
    """Magnitudes r of the target, and the chance of having each and losing: (signals, nodes).

    `signal` is the target's noiseless magnitude, and `rival` is one rival's total power.
    """
    # Up to a factor of `rivals`, the integrand is this Gaussian bump.
    shrink = rival / (rival + noise)
    centre, width = signal[:, None] * shrink, np.sqrt(noise * shrink / 2)
    start = np.maximum(-_REACH * width, -centre)
    half = (_REACH * width - start) / 2
    offset = start + half * (1 + _NODES)
    r = centre + offset
    gap = offset - signal[:, None] * noise / (rival + noise)  # r − signal, without cancelling
    rice = 2 * r / noise * np.exp(-(gap**2) / noise) * special.i0e(2 * r * signal[:, None] / noise)
    beaten = -np.expm1(special.xlog1py(rivals, -np.exp(-(r**2) / rival)))
    return r, half * _WEIGHTS * rice * beaten


def has_one_amplitude(constellation: Constellation) -> bool:
    return np.allclose(np.abs(constellation.points), 1)


def psk_errors(
    constellation: Constellation, antennas: int, signal: Reals, noise: float, rival: float
) -> Reals:
    """The exact mean wrong bits of antenna and symbol, stacked on the SER, for one amplitude.

    Start from the symbol's errors at the target. Where a rival wins, take those back, and count
    the antenna's bits and half of the symbol's, since the rival's phase is uniform.
    """
    r, chance = losses(signal, noise, rival, antennas - 1)
    spline = _given_magnitude(constellation)
    taken_back = spline(np.minimum(np.log1p(2 * r * signal[:, None] / noise), spline.x[-1]))
    lost = np.array([mean_distance(antennas) + constellation.bits / 2, 1])[:, None, None]
    found = tabulated_errors(constellation, signal**2 / noise)
    return found + (chance * (lost - taken_back)).sum(axis=-1)


@cache
def _given_magnitude(constellation: Constellation) -> interpolate.CubicSpline:
    """Wrong bits and symbols against ln(1 + κ), for a von Mises phase of concentration κ."""
    from scipy import stats  # slow to import

    order, labels = constellation.order, np.argsort(np.angle(constellation.points))
    steps = [costs(labels, np.roll(labels, step)).mean(axis=1) for step in range(order // 2 + 1)]
    edges = (2 * np.arange(order // 2) + 1) * np.pi / order
    grid = np.linspace(0, np.log(100 * order**2), 160)
    beyond = 2 * stats.vonmises.cdf(-edges, np.expm1(grid)[:, None] + 1e-12)
    return interpolate.CubicSpline(grid, (beyond @ np.diff(steps, axis=0)).T, axis=1)
