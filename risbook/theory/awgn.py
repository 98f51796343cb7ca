"""The exact error rates of a constellation in white Gaussian noise, from its decision boundaries.

Follow the noise outwards from the symbol that was sent. Each time it crosses an edge between
two decision regions, the number of wrong bits changes by a known amount. The chance of ending
beyond an edge is a difference of two values of Owen's T function (Craig's form of a sector).
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate, sparse, spatial

from risbook import _arguments
from risbook._types import Complexes, Integers, Reals
from risbook.link import Formula
from risbook.physics.constellations import Constellation
from risbook.theory.cells import beyond
from risbook.theory.hamming import costs, hamming

_DIGITS = 9


def awgn_ber(constellation: Constellation, snr_db: ArrayLike, *, per_bit: bool = False) -> Reals:
    """The exact BER of a constellation with no fading and no surface, at each Es/N0 in dB.

    With `per_bit`, `snr_db` is Eb/N0.

    >>> from risbook import PSK
    >>> f"{awgn_ber(PSK(2), 0)[0]:.4f}"
    '0.0786'
    """
    _arguments.instance("constellation", constellation, Constellation, "QAM(M) or PSK(M)")
    snr = 10 ** (_arguments.snr_points(snr_db) / 10)
    if _arguments.flag("per_bit", per_bit):
        snr *= constellation.bits
    rings = Rings.of(constellation)
    return rings.shares @ rings.wrong_bits(snr) / constellation.bits


def awgn_formula(constellation: Constellation) -> Formula:
    def rates(noise: float) -> Reals:
        rings = Rings.of(constellation)
        return rings.errors(np.array([1 / noise]))[..., 0] @ rings.shares / [constellation.bits, 1]

    return Formula.exact(rates)


def tabulated_errors(constellation: Constellation, snr: Reals) -> Reals:
    """The mean wrong bits, stacked on the SER, at many linear SNRs, from one exact table."""
    spline, root = _table(constellation), np.sqrt(snr)
    return np.exp(spline(np.minimum(root, spline.x[-1]))) * (root < spline.x[-1])


@cache
def _table(constellation: Constellation) -> interpolate.CubicSpline:
    rings, closest = Rings.of(constellation), error_spectrum(constellation.points)[0][1]
    roots = np.linspace(0, 1, 200) ** 2 * np.sqrt(4 * 600 / closest)
    return interpolate.CubicSpline(roots, np.log(rings.shares @ rings.errors(roots**2)), axis=1)


def group_by_amplitude(points: Complexes) -> tuple[Reals, Integers]:
    """The distinct amplitudes, and which of them each point has."""
    return np.unique(np.abs(points).round(_DIGITS), return_inverse=True)


def error_spectrum(points: Complexes) -> tuple[Reals, Reals]:
    """The squared distances between symbols, and the wrong bits at each, for an average symbol."""
    labels = np.arange(len(points))
    squares = np.abs(points[:, None] - points).ravel() ** 2
    gaps, gap = np.unique(squares.round(12), return_inverse=True)
    return gaps, np.bincount(gap, hamming(labels[:, None], labels).ravel()) / len(points)


@dataclass(frozen=True)
class Rings:
    """A constellation's symbols grouped by amplitude, with the edges that each group sees."""

    amplitudes: Reals
    shares: Reals
    _sectors: Reals  # rows: distance to the edge's line, and the tangents towards its two ends
    _changes: sparse.csr_array  # (2·rings, sectors): the mean change in wrong bits, then symbols

    @staticmethod
    @cache
    def of(constellation: Constellation) -> "Rings":
        points = constellation.points
        amplitudes, ring = group_by_amplitude(points)
        sizes = np.bincount(ring)
        first, second, low, high = _edges(points)
        sent = np.arange(len(points))[:, None]
        # Coordinates across and along each edge, with the sent symbol at the origin.
        offset = ((points[first] + points[second]) / 2 - points[sent]) / _unit(
            points, first, second
        )
        change = (costs(sent, second) - costs(sent, first)) * np.sign(offset.real)
        seen = np.abs(offset.real) > 10.0**-_DIGITS
        distance = np.abs(offset.real[seen])
        ends = [(offset.imag + end)[seen] / distance for end in (low, high)]
        table = np.array([distance, *ends])
        kept, which = _distinct_columns(table)
        rows = np.broadcast_to(ring[:, None], seen.shape)[seen]
        each = [sparse.csr_array((part[seen] / sizes[rows], (rows, which))) for part in change]
        changes = sparse.vstack(each, format="csr")
        return Rings(amplitudes, sizes / len(points), table[:, kept], changes)

    def wrong_bits(self, snr: Reals) -> Reals:
        """The mean number of wrong bits for each ring at each linear Es/N0: (rings, SNRs)."""
        return self.errors(snr)[0]

    def errors(self, snr: Reals) -> Reals:
        """`wrong_bits`, stacked on each ring's SER."""
        distance, low, high = self._sectors
        with np.errstate(divide="ignore"):
            columns = [self._changes @ beyond(distance, low, high, noise) for noise in 1 / snr]
        return np.maximum(np.transpose(columns), 0).reshape(2, len(self.shares), -1)


def _distinct_columns(table: Reals) -> tuple[Integers, Integers]:
    """One column of each kind, and each column's kind. Far faster than np.unique(axis=1)."""
    codes = [np.unique(row.round(_DIGITS), return_inverse=True)[1] for row in table]
    combined = np.ravel_multi_index(codes, [int(code.max()) + 1 for code in codes])
    return np.unique(combined, return_index=True, return_inverse=True)[1:]


def _unit(points: Complexes, first: Integers, second: Integers) -> Complexes:
    step = points[second] - points[first]
    return step / np.abs(step)


def _edges(points: Complexes) -> tuple[Integers, Integers, Reals, Reals]:
    """The pairs of labels that share an edge, and where it starts and ends along their bisector."""
    if len(points) == 2:
        return np.array([0]), np.array([1]), np.array([-np.inf]), np.array([np.inf])
    # Joggling resolves the ties of a regular grid. The false edges that it adds have no length.
    triangles = spatial.Delaunay(np.c_[points.real, points.imag], qhull_options="QJ").simplices
    pairs = np.sort(triangles[:, [[0, 1], [1, 2], [0, 2]]].reshape(-1, 2), axis=1)
    first, second = np.unique(pairs, axis=0).astype(np.int64).T
    middle = (points[first] + points[second]) / 2
    others = (points - middle[:, None]) / _unit(points, first, second)[:, None]
    # A point at height t on the bisector is closer to the pair than to another symbol o while
    # 2·t·Im o is below this margin.
    margin = np.abs(others) ** 2 - np.abs(points[first] - middle)[:, None] ** 2
    above, below = others.imag > 10.0**-_DIGITS, others.imag < -(10.0**-_DIGITS)
    limit = margin / np.where(above | below, 2 * others.imag, 1)
    low, high = np.where(below, limit, -np.inf).max(1), np.where(above, limit, np.inf).min(1)
    blocked = (~above & ~below & (margin < -(10.0**-_DIGITS))).any(1)
    real = (high - low > 1e-6) & ~blocked
    return first[real], second[real], low[real], high[real]
