"""The formulas for greedy RIS-RQRM. Equation numbers are those of Yuan et al. (2021)."""

from dataclasses import dataclass
from functools import partial
from math import log2, pi, sqrt

import numpy as np
from scipy import special

from risbook._types import Reals
from risbook.link import Formula
from risbook.physics.channels import Channel, Rayleigh
from risbook.physics.constellations import pam_amplitudes
from risbook.theory import pairwise
from risbook.theory.hamming import mean_distance
from risbook.theory.levels import wrong_level_bits
from risbook.theory.quadrature.quadrature_exact import QuadratureBranch
from risbook.theory.quadrature.rqrm_average import ChannelAverage, marcum_pep, real_pep
from risbook.theory.rayleigh_sum import focused_gain


def rqrm_formulas(
    elements: int, antennas: int, polarity: bool, pam: int, channel: Channel
) -> dict[str, Formula]:
    branch = QuadratureBranch(elements, antennas, polarity, terms=elements // 2, scale=sqrt(0.5))
    formulas = {}
    if channel == Rayleigh() and pam > 2:
        return {"two-step": Formula(WithPAM(branch, pam).ber, "approximation", "two-step theory")}
    if channel == Rayleigh():
        remark_2 = partial(_remark_2, elements, antennas, polarity)
        formulas = {
            "exact": Formula.exact(branch.rates),
            "union": Formula(branch.union_bound, "bound", "union bound"),
            "clt": Formula(remark_2, "approximation", "Remark 2").within(
                high=0.1 if antennas > 8 else 1
            ),
        }
    if pam == 2:
        for name, pep, title, outside in [
            ("average", real_pep, "channel average", ""),
            (
                "marcum",
                marcum_pep,
                "channel average with (9)",
                "its (9) is for complex values, not real ones",
            ),
        ]:
            average = ChannelAverage(elements, antennas, polarity, channel, pep)
            formula = Formula.sampled("approximation", title, ber=average.ber)
            # A sample that underflows has no standard error to give it away.
            formulas[name] = formula.within(1e-100, outside=outside)
    return formulas


def _remark_2(elements: int, antennas: int, polarity: bool, noise: float) -> float:
    """(7) to (19) with the Gaussian laws of Remark 2, under which a rival's sign is random."""
    mean, index_bits = elements * sqrt(pi) / 4, log2(antennas)
    same, apart, other, idle = (elements * v / 8 + noise / 2 for v in (4 - pi, 6 - pi, 2, 4))
    total = 0.0
    for share, target, last in [(1, same, idle), (antennas - 1, apart, other)]:
        log_wins = (antennas - 2) * np.log1p(-pairwise.gil_pelaez(mean, target, idle))
        log_wins += np.log1p(-pairwise.gil_pelaez(mean, target, last))
        flipped = polarity * np.exp(log_wins) * special.ndtr(-mean / sqrt(target))
        total += share * (flipped - np.expm1(log_wins) * (mean_distance(antennas) + polarity / 2))
    return total / antennas / (index_bits + polarity)


@dataclass(frozen=True)
class WithPAM:
    """Antenna and sign bits are exact. Amplitude bits are read as if at the right antenna."""

    branch: QuadratureBranch
    order: int

    def ber(self, noise: float) -> float:
        amplitudes = pam_amplitudes(self.order)
        branch_bits = 2 * (log2(self.branch.antennas) + 1)
        steering = np.mean([self.branch.exact(noise / a**2) for a in amplitudes]) * branch_bits
        level = focused_gain(self.branch.terms).expect(partial(self._wrong_level_bits, noise=noise))
        return (steering + level) / (branch_bits + log2(len(amplitudes)))

    def _wrong_level_bits(self, gain: Reals, noise: float) -> Reals:
        amplitudes, antennas = pam_amplitudes(self.order), self.branch.antennas
        signed, sent = np.concatenate([amplitudes, -amplitudes]), np.arange(len(amplitudes))

        def wrong(walk: float) -> Reals:
            deviation = np.sqrt(amplitudes**2 * walk + noise / 2) / np.abs(gain[:, None])
            return wrong_level_bits(signed, np.tile(sent, 2), sent, deviation).mean(axis=1)

        return (wrong(0) + (antennas - 1) * wrong(self.branch.elements / 4)) / antennas
