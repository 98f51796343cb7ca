"""The law of the gain Ξ of RIS-PSM, with no fit and no central limit theorem.

Let h be the part of the target's row of H that is orthogonal to the other rows, and u the plane
wave after the surface. Given H, with L = N_t − N_r + 1 and the feed's Rician factor K,

    Ξ² = |h|²/(K + 1) · χ,    χ = |CN(m, I_L)|²,    |m|² = K·N_t·(|hu|²/|h|²)·g/(g + f).

Here g is Gamma(L), and f = |CN(m′, I_(N_r − 1))|², where |m′|² is K·N_t times the power of u in
the span of the other rows. Deep fades come from χ and g, so those two are integrated. The rest
varies mildly, and is sampled.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from risbook._types import Integers, Reals
from risbook.physics.channels import complex_normal
from risbook.theory.precoded.joint_gains import JointGains
from risbook.theory.sampling import fixed_generator, mean_and_error

_STEP = 0.025
_LOWEST = round(-62 / _STEP)  # e^(−62) is far below the noise at the highest SNR allowed
_GROUPS = 16
_GAMMA_NODES = 48
_NARROW = 1e4
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True, eq=False)
class GainLaw:
    """Probabilities on a grid of gains, evenly spaced in their logarithm.

    Each row of `masses` is an independent estimate, and their spread gives standard errors.
    """

    gains: Reals
    masses: Reals

    @classmethod
    def of_sample(cls, gains: Reals) -> "GainLaw":
        """The empirical law of a sample whose rows are independent."""
        return cls._of_weighted(gains, np.ones((len(gains), 1)))

    @classmethod
    def _of_weighted(cls, gains: Reals, weights: Reals) -> "GainLaw":
        below, share = _between(np.log(gains**2))
        lowest, group = int(below.min()), np.arange(len(gains))[:, None] % _GROUPS
        masses = np.zeros((_GROUPS, below.max() - lowest + 2))
        np.add.at(masses, (group, below - lowest), weights * (1 - share))
        np.add.at(masses, (group, below - lowest + 1), weights * share)
        return cls._from_masses(lowest, masses)

    @classmethod
    def _from_masses(cls, lowest: int, masses: Reals) -> "GainLaw":
        gains = np.exp((lowest + np.arange(masses.shape[1])) * _STEP / 2)
        return cls(gains, masses / masses.sum(axis=1, keepdims=True))

    @property
    def mean(self) -> float:
        """The mean gain."""
        return self.expect(lambda gain: gain)[0]

    def expect(self, function: Callable[[Reals], Reals]) -> tuple[float, float]:
        """The mean of function(Ξ), and its standard error."""
        return mean_and_error(self.masses @ function(self.gains))

    def expect_steps(self, function: Callable[[Reals], Reals]) -> tuple[float, float]:
        """`expect` for a function with jumps, which may fall anywhere inside a cell of the grid."""
        shifts = np.exp((np.arange(8) - 3.5) / 8 * _STEP / 2)
        return self.expect(lambda gains: np.mean([function(gains * s) for s in shifts], axis=0))

    def density(self, gain: ArrayLike) -> Reals:
        """The probability density of Ξ."""
        heights = self.masses.mean(axis=0) / (self.gains * _STEP / 2)
        return np.interp(np.asarray(gain, float), self.gains, heights, left=0, right=0)

    def cdf(self, gain: ArrayLike) -> Reals:
        """The chance that Ξ is below `gain`."""
        edges, below = self.gains * np.exp(_STEP / 4), self.masses.mean(axis=0).cumsum()
        return np.interp(np.asarray(gain, float), edges, below, left=0)


@lru_cache(maxsize=64)
def exact_gain_law(elements: int, antennas: int, sources: int, k: float) -> GainLaw:
    """SODD divides by this law's mean, so a change to its sample changes what a seed gives."""
    rng, order = fixed_generator(), sources - antennas + 1
    samples = _GROUPS * int(np.clip(2**17 // elements, 16, 1024))
    inside, chance = _leak_lattice(rng, samples, antennas - 1, order)
    squares = rng.standard_exponential((samples, elements))
    power, aligned, leaked = _geometry(rng, inside, squares, antennas - 1)
    f = rng.noncentral_chisquare(2 * (antennas - 1), 2 * k * sources * leaked) / 2
    return GainLaw._from_masses(
        *_masses(rng, order, power / (k + 1), k * sources * aligned, f, chance)
    )


@lru_cache(maxsize=64)
def refined_gain_law(elements: int, antennas: int, sources: int, k: float) -> GainLaw:
    """The same law, with a more precise lower tail.

    The norm of the target's row is integrated, and the part of f's noise that adds to its mean is
    tilted and laid on a lattice. The row's shape hardly matters, so a few of them serve.
    """
    rng, order, others = fixed_generator(), sources - antennas + 1, antennas - 1
    samples, shapes = (
        _GROUPS * 2 ** (10 + (order > 8)),
        _GROUPS * 2 ** int(np.clip(np.log2(2**15 / elements), 0, 10)),
    )
    inside, chance = _leak_lattice(rng, samples, others, order)
    squares = rng.standard_exponential((shapes, elements))
    power, aligned, leaked = _geometry(rng, inside, squares / squares.sum(1, keepdims=True), others)
    centre, place = np.sqrt(2 * k * sources * leaked), np.arange(samples)
    normal = special.ndtri((place // _GROUPS * _GOLDEN + rng.random(_GROUPS)[place % _GROUPS]) % 1)
    shift = np.minimum(order / (centre + np.sqrt(order + 2 * others)), 1)
    chance *= np.exp(-shift * (normal + shift / 2))
    f = ((centre + normal + shift) ** 2 + rng.chisquare(2 * others - 1, samples)) / 2
    scale = elements * power / (k + 1)
    lowest, masses = _masses(rng, order, scale, k * sources * aligned, f, chance)
    log_norms = (
        np.arange(-(reach := int((10 / elements**0.5 + 60 / elements) / _STEP) + 1), reach + 1)
        * _STEP
    )
    norms = np.exp(np.maximum(elements * (log_norms - np.expm1(log_norms)), -300))
    return GainLaw._from_masses(lowest - reach, np.array([np.convolve(m, norms) for m in masses]))


def _masses(
    rng: np.random.Generator, order: int, scale: Reals, strength: Reals, f: Reals, chance: Reals
) -> tuple[int, Reals]:
    """Integrate over χ and g. Gives the grid's first point, and each group's masses."""
    samples = len(f)
    g, weights = _gamma_lattice(rng, order, 1e-4 * np.minimum(f / (1 + strength), 1))
    weights *= chance[:, None]
    column, right = _between(np.log1p(strength[:, None] * g / (g + f[:, None])))
    row, up = _between(np.log(scale)[:, None])
    shape = _GROUPS, int(row.max() - row.min() + 2), int(column.max() + 2)
    places = np.ravel_multi_index(
        (np.arange(samples)[:, None] % _GROUPS, row - row.min(), column), shape
    )
    table = np.zeros(np.prod(shape))
    for offset, share in ((0, 1 - up), (shape[2], up)):
        for step, part in ((0, 1 - right), (1, right)):
            table += np.bincount(
                (places + offset + step).ravel(), (weights * share * part).ravel(), len(table)
            )
    chi = _chi_masses(order, np.expm1(np.arange(shape[2]) * _STEP))
    # Multiplying by |h|² shifts the logarithm by whole steps.
    masses = np.zeros((_GROUPS, chi.shape[1] + shape[1]))
    for shift, layer in enumerate(table.reshape(shape).swapaxes(0, 1)):
        masses[:, shift : shift + chi.shape[1]] += layer @ chi
    return _LOWEST + int(row.min()), masses


def weighted_gain_law(sample: JointGains) -> GainLaw:
    return GainLaw._of_weighted(sample.gains[:, :1], sample.weights[:, None])


def gamma_gain_law(order: int) -> GainLaw:
    """With no surface, zero forcing leaves Ξ² a Gamma(L) variable."""
    return GainLaw._from_masses(_LOWEST, _chi_masses(order, np.zeros(1)).repeat(2, axis=0))


def _between(logarithm: Reals) -> tuple[Integers, Reals]:
    """The grid point below each value, and the share that goes to the one above."""
    below, share = np.divmod(logarithm / _STEP, 1)
    return below.astype(np.int64), share


def _leak_lattice(
    rng: np.random.Generator, samples: int, others: int, order: int
) -> tuple[Reals, Reals]:
    """Weighted, stratified Gamma(others) values, which favour the large ones that cause fades."""
    scale = 1 + order / others / 2
    strata = (np.arange(samples) // _GROUPS + rng.random(samples)) * _GROUPS / samples
    values = scale * special.gammaincinv(others, strata)
    return values, np.exp(values * (1 / scale - 1))


def _geometry(
    rng: np.random.Generator, inside: Reals, squares: Reals, others: int
) -> tuple[Reals, Reals, Reals]:
    """|h|², |hu|²/|h|², and the power of u in the span of the other rows.

    u and the target's row span a plane, which a random subspace meets as a fixed subspace meets a
    random plane. That plane needs only four coordinates, two inside the subspace and two outside.
    `inside` is the power there of the Gaussian vector that gives u its direction, and
    `squares` holds |H|² along the target's row, for as many rows as are to be taken in turn.
    """
    samples, elements = len(inside), squares.shape[1]
    along = np.sqrt(squares).sum(axis=1) / np.sqrt(elements)
    across = np.sqrt(np.maximum(squares.sum(axis=1) - along**2, 0))
    along, across = np.resize(along, samples), np.resize(across, samples)
    wave, normal = np.zeros((2, samples, 2, 2), complex)
    wave[:, :, 0] = np.sqrt(np.c_[inside, rng.standard_gamma(elements - others, samples)])
    normal[:, :, 0] = complex_normal(rng, samples, 2)
    normal[:, :, 1] = np.sqrt(rng.standard_gamma([others - 1, elements - others - 1], (samples, 2)))
    wave /= np.linalg.norm(wave, axis=(1, 2), keepdims=True)
    normal -= wave * (wave.conj() * normal).sum(axis=(1, 2), keepdims=True)
    normal /= np.linalg.norm(normal, axis=(1, 2), keepdims=True)
    outside = np.abs(along[:, None] * wave[:, 1] + across[:, None] * normal[:, 1]) ** 2
    power, shares = outside.sum(axis=1), elements * np.abs(wave[:, :, 0]) ** 2
    return power, shares[:, 1] * outside[:, 0] / power, shares[:, 0]


def _gamma_lattice(rng: np.random.Generator, order: int, lowest: Reals) -> tuple[Reals, Reals]:
    """A randomly shifted trapezoid rule in ln g for each sample, with Gamma(order) weights."""
    low, high = np.log(lowest)[:, None], np.log(order + 8 * order**0.5 + 20)
    width = (high - low) / _GAMMA_NODES
    log_g = low + width * (np.arange(_GAMMA_NODES) + rng.random(low.shape))
    g = np.exp(log_g)
    return g, width * np.exp(order * log_g - g - special.gammaln(order))


def _chi_masses(order: int, centres: Reals) -> Reals:
    """The law of ln χ on the grid, with one row for each |m|²."""
    top = np.log((np.sqrt(centres[-1] + order) + 8) ** 2)
    log_x = np.arange(_LOWEST, top / _STEP + 1) * _STEP
    masses, x = np.zeros((len(centres), len(log_x))), np.exp(log_x)
    for row, centre in zip(masses, centres, strict=True):
        if centre > _NARROW:  # narrower than the grid
            row[:] = np.maximum(1 - np.abs(log_x - np.log(centre + order)) / _STEP, 0)
            continue
        z = 2 * np.sqrt(centre * x)
        far, middle = z > 600, (z > 1e-3) & (z <= 600)
        series = np.zeros_like(x)  # ln ₀F₁(order; z²/4)
        series[middle] = np.log(special.hyp0f1(order, z[middle] ** 2 / 4))
        bessel = np.log(special.ive(order - 1, z[far])) + z[far]
        series[far] = bessel + special.gammaln(order) - (order - 1) * np.log(z[far] / 2)
        height = order * log_x - x + series
        row[:] = np.exp(np.maximum(height - height.max(), -600))
    return masses / masses.sum(axis=1, keepdims=True)
