"""The error rates of RIS-PSM and ZF-PSM, from the law of the gain.

Errors at the target's own antenna depend on its gain alone, and decide the BER at high SNR. Only
the ML detector's errors between antennas involve two gains, and those are sampled. Equation numbers
are those of Liu et al. (2024).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from typing import TypeAlias

import numpy as np
from scipy import special

from risbook._types import Reals
from risbook.link import Estimator, Formula
from risbook.physics.constellations import Constellation
from risbook.theory.awgn import error_spectrum, group_by_amplitude, tabulated_errors
from risbook.theory.hamming import hamming, mean_distance
from risbook.theory.precoded.joint_gains import GROUPS, JointGains
from risbook.theory.precoded.psm_cross import extra_errors
from risbook.theory.precoded.psm_gain import GainLaw
from risbook.theory.sampling import mean_and_error
from risbook.theory.strongest import has_one_amplitude, psk_errors

_MAX_GREEDY_ANTENNAS = 32  # beyond this, an alternating sum over the rivals loses its digits
_CROSS_TERMS = 2**18
_PLAIN_LIMIT = 1e-3
_TITLE = "theory from the gain's law"

#: The wrong bits and then the SER, each with its standard error.
_Errors: TypeAlias = list[tuple[float, float]]


@dataclass(frozen=True)
class Precoded:
    """What the formulas need of a link. The last three are slow, so they are called if needed."""

    antennas: int
    constellation: Constellation
    detector: str
    law: Callable[[], GainLaw]
    joint: Callable[[], JointGains]
    mean_gain: Callable[[], float] | None = None  # what "sodd" divides by

    @property
    def bits(self) -> int:
        return self.antennas.bit_length() - 1 + self.constellation.bits


def psm_formulas(link: Precoded) -> dict[str, Formula]:
    if link.detector == "ocd":
        return {
            "gain-law": exact_formula(link),
            "union": Formula.sampled("bound", "union bound (33)", ber=_union(link, _exact_pep)),
            "exponential": Formula.sampled(
                "approximation", "(37) corrected", ber=_union(link, partial(_two_terms, rho=(4, 3)))
            ).within(high=0.01, outside="it needs 2 or 4 symbols" * (link.constellation.order > 4)),
            "exponential-as-read": Formula.sampled(
                "approximation",
                "(37) as read",
                ber=_union(link, partial(_two_terms, rho=(1 / 4, 1 / 3))),
            ).within(outside="it is (37) without our correction"),
        }
    if has_one_amplitude(link.constellation):
        return {"gain-law": exact_formula(link)}
    if link.constellation.axis_levels is None or link.antennas > _MAX_GREEDY_ANTENNAS:
        return {}
    return {"gain-law": Formula.sampled("approximation", _TITLE, ber=partial(_greedy_qam, link))}


def roughly(formulas: dict[str, Formula]) -> dict[str, Formula]:
    """The default alone, for a link whose sample of channels holds none of its deepest fades."""
    return {
        name: replace(formula, kind="approximation").within(_PLAIN_LIMIT)
        for name, formula in formulas.items()
        if name == "gain-law"
    }


def exact_formula(link: Precoded) -> Formula:
    """For the ML detector, or for the others with symbols of one amplitude."""
    errors = lru_cache(maxsize=1)(partial(_ml if link.detector == "ocd" else _greedy_psk, link))

    def ber(noise: float) -> tuple[float, float]:
        wrong_bits, stderr = errors(noise)[0]
        return wrong_bits / link.bits, stderr / link.bits

    return Formula.sampled("exact", _TITLE, ber=ber, ser=lambda noise: errors(noise)[1])


def _exact_pep(ratio: Reals) -> Reals:
    """(32), for a squared distance over N0."""
    return special.ndtr(-np.sqrt(ratio / 2))


def _two_terms(ratio: Reals, rho: tuple[float, float]) -> Reals:
    """(35)."""
    return np.exp(-ratio / rho[0]) / 12 + np.exp(-ratio / rho[1]) / 4


def _union(link: Precoded, pep: Callable[[Reals], Reals]) -> Estimator:
    spectrum = cache(lambda: error_spectrum(link.constellation.points))
    cross_terms = cache(partial(_cross_terms, link))

    def ber(noise: float) -> tuple[float, float]:
        (near, near_bits), (sample, cross, cross_bits) = spectrum(), cross_terms()
        same = link.law().expect(lambda gain: pep(np.outer(gain**2 / noise, near)) @ near_bits)
        between = sample.average(pep(cross / noise) @ cross_bits, np.arange(len(cross)))
        wrong_bits, stderr = _total(same, between)
        return wrong_bits / link.bits, stderr / link.bits

    return ber


def _ml(link: Precoded, noise: float) -> _Errors:
    law = link.law()
    same = _means(law, tabulated_errors(link.constellation, law.gains**2 / noise))
    return list(map(_total, same, extra_errors(link.joint(), link.constellation.points, noise)))


def _means(law: GainLaw, errors: Reals) -> _Errors:
    return [mean_and_error(law.masses @ values) for values in errors]


def _total(same: tuple[float, float], cross: tuple[float, float]) -> tuple[float, float]:
    return same[0] + cross[0], np.hypot(same[1], cross[1])


def _cross_terms(link: Precoded) -> tuple[JointGains, Reals, Reals]:
    """A sample, its squared distances to another antenna's symbols, and the wrong bits at each."""
    amplitudes, ring = group_by_amplitude(link.constellation.points)
    labels, rings = np.arange(len(ring)), len(amplitudes)
    costs = mean_distance(link.antennas) + hamming(labels[:, None], labels)
    wrong_bits = np.bincount((ring[:, None] * rings + ring).ravel(), costs.ravel()) / len(ring)
    whole, count = link.joint(), GROUPS * max(_CROSS_TERMS // (GROUPS * rings**2), 1)
    sample = JointGains(whole.gains[:count], whole.weights[:count])
    sent, rival = (np.outer(sample.gains[:, antenna], amplitudes) ** 2 for antenna in (0, 1))
    squares = (sent[:, :, None] + rival[:, None, :]).reshape(len(sent), -1)
    return sample, squares, (link.antennas - 1) * wrong_bits


def _rival_terms(link: Precoded) -> list[tuple[int, float]]:
    """The target beats its n rivals with chance Σₖ (−1)ᵏ C(n, k) exp(−k|y|²/N0).

    Term k turns the law CN(m, N0) of y into CN(m, N0·(k + 1)) shrunk by k + 1, with the weight
    exp(−k|m|²/((k + 1)N0))/(k + 1). This lists k + 1 and each term's constant factor.
    """
    rivals = link.antennas - 1
    return [(k + 1, (-1) ** k * special.comb(rivals, k) / (k + 1)) for k in range(rivals + 1)]


def _greedy_psk(link: Precoded, noise: float) -> _Errors:
    law = link.law()
    return _means(law, psk_errors(link.constellation, link.antennas, law.gains, noise, noise))


def _greedy_qam(link: Precoded, noise: float) -> tuple[float, float]:
    """Exact, except that a rival that wins is taken to read as an innermost symbol."""
    levels = link.constellation.axis_levels
    assert levels is not None
    ascending, sent = np.argsort(levels), np.arange(len(levels))[:, None]
    thresholds = (levels[ascending[:-1]] + levels[ascending[1:]]) / 2
    distances = hamming(sent, ascending)
    side = np.sign(thresholds - levels[:, None])
    changes = np.diff(distances) * side
    lost = distances[:, len(levels) // 2 - 1 : len(levels) // 2 + 1].mean(axis=1)
    lost += mean_distance(link.antennas) / 2

    def wrong_bits(gain: Reals) -> Reals:
        assumed = link.mean_gain() if link.mean_gain else gain[:, None, None]
        means, total = np.outer(gain, levels), np.zeros_like(gain)
        for shrink, factor in _rival_terms(link):
            weight = np.exp(means**2 / noise * (1 / shrink - 1))
            margins = side * (assumed * thresholds - means[:, :, None] / shrink)
            found = (special.ndtr(-margins * np.sqrt(2 * shrink / noise)) * changes).sum(axis=-1)
            one_axis = (weight * (found - lost * (shrink > 1))).mean(axis=1)
            total += 2 * factor * one_axis * weight.mean(axis=1)
        return total / link.bits

    law = link.law()
    return law.expect_steps(wrong_bits) if link.detector == "sodd" else law.expect(wrong_bits)
