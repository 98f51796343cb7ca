"""The formulas for greedy RIS-RQSSK under Rayleigh fading.

Equation numbers are those of Dinan, Perović and Flanagan (2022).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import exp, log, log2, pi, sqrt

from risbook.link import Formula
from risbook.theory import pairwise
from risbook.theory.quadrature.balanced_exact import BalancedBranch
from risbook.theory.quadrature.quadrature_exact import QuadratureBranch


def rqssk_formulas(
    elements: int, antennas: int, polarity: bool, optimal: bool
) -> dict[str, Formula]:
    branch = QuadratureBranch(elements, antennas, polarity, terms=elements, scale=1 / 2)
    paper = GaussianModel(elements, antennas, polarity)
    gil_pelaez, pearson = (
        partial(paper.pep, way) for way in (pairwise.gil_pelaez, pairwise.pearson)
    )
    if optimal:
        own = {
            "exact": Formula.exact(BalancedBranch(branch).rates),
            "second-order": Formula(
                branch.second_order, "approximation", "second-order theory"
            ).within(outside="it needs at least 48 elements" * (elements < 48)),
        }
    else:
        own = {
            "exact": Formula.exact(branch.rates),
            "union": Formula(branch.union_bound, "bound", "union bound"),
        }
    # Each of these rests on the central limit theorem, so none is a proven bound.
    high, outside = 0.05 if antennas > 2 else 1, "it describes phases='equal'" * optimal

    def published(
        ber: Callable[[float], float], title: str, low: float = 0, high: float = high
    ) -> Formula:
        return Formula(ber, "approximation", title).within(low, high, outside)

    corrected = partial(paper.ber, gil_pelaez, corrected=True)
    chernoff = partial(paper.ber, paper.chernoff_pep)
    return own | {
        "gil-pelaez": published(partial(paper.ber, gil_pelaez), "Gil-Pelaez"),
        "gil-pelaez-corrected": published(corrected, "Gil-Pelaez with (43) = 1/2"),
        "pearson": published(partial(paper.ber, pearson), "Pearson", 10 ** (-1 - elements / 40)),
        "chernoff": published(chernoff, "Chernoff", 10 ** (-elements / 64), 0.05),
    }


@dataclass(frozen=True)
class GaussianModel:
    """The paper's analysis: λ = 1/2, and every received value taken to be Gaussian."""

    elements: int
    antennas: int
    polarity: bool

    @property
    def mean(self) -> float:
        return self.elements * sqrt(pi / 8)

    @property
    def variances(self) -> tuple[float, float, float, float]:
        """Before noise: the target if m ≠ n, the target if m = n, antenna n, an idle antenna."""
        n = self.elements
        return n * (6 - pi) / 8, n * (4 - pi) / 8, n / 4, n / 2

    def pep(self, way: Callable[[float, float, float], float], noise: float) -> float:
        """(32): the three cases of Theorems 1 to 3, each weighted by its chance."""
        apart, same, other, idle = (variance + noise / 2 for variance in self.variances)
        cases = [(self.antennas - 2, apart, idle), (1, apart, other), (1, same, idle)]
        total = sum(weight * way(self.mean, target, rival) for weight, target, rival in cases)
        return total / self.antennas

    def chernoff_pep(self, noise: float) -> float:
        """(39)."""
        return exp(-(log(2) - 3 / 8) * 2 * pi * self.elements**2 / (9 * noise))

    def ber(self, pep: Callable[[float], float], noise: float, corrected: bool = False) -> float:
        """(40) without polarity bits and (41) with them. `corrected` puts 1/2 for (43)."""
        antennas, index_bits, p = self.antennas, log2(self.antennas), pep(noise)
        if not self.polarity:
            return antennas / 2 * p
        right, wrong = self.sign_errors(noise)
        if corrected:
            wrong = 1 / 2
        distance = antennas / 2 * index_bits
        wrong_bits = (
            (1 - (antennas - 1) * p) * right
            + distance * p * (1 - wrong)
            + (distance + antennas - 1) * p * wrong
        )
        return wrong_bits / (index_bits + 1)

    def sign_errors(self, noise: float) -> tuple[float, float]:
        """(42) and (43): the chance of a wrong sign at the right antenna and at a wrong one."""
        means = self.mean, self.mean, 0, 0
        apart, same, other, idle = (
            pairwise.sign_error(mean, variance, noise)
            for mean, variance in zip(means, self.variances, strict=True)
        )
        rivals = self.antennas - 1
        return (same + rivals * apart) / self.antennas, (other + (rivals - 1) * idle) / rivals
