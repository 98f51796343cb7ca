"""The formulas for RIS-SSK and RIS-SM under Rayleigh fading."""

from risbook.link import Formula
from risbook.physics.constellations import Constellation
from risbook.theory.focusing.spatial_greedy import GreedySM, GreedySSK
from risbook.theory.focusing.spatial_ml import MLUnion
from risbook.theory.pairwise import union_limit
from risbook.theory.strongest import has_one_amplitude


def spatial_formulas(
    elements: int, antennas: int, constellation: Constellation | None, ml: bool
) -> dict[str, Formula]:
    """With no constellation the scheme is RIS-SSK."""
    if ml:
        union = MLUnion(elements, antennas, constellation)
        clt = Formula(union.ber, "approximation", "union bound with the CLT")
        high = union_limit(constellation.order) if constellation else 0.1 if antennas > 2 else 1
        crowded = "it needs at least 4 elements for each antenna" * (elements < 4 * antennas)
        return {"clt": clt.within(10 ** (-2 - elements / 8), high, crowded)}
    if constellation is not None:
        sm = GreedySM(elements, antennas, constellation)
        exact = {"exact": Formula.exact(sm.rates)}
        two_step = {"two-step": Formula(sm.two_step, "approximation", "two-step theory")}
        return exact | two_step if has_one_amplitude(constellation) else two_step
    ssk = GreedySSK(elements, antennas)
    return {
        "exact": Formula.exact(ssk.rates),
        "union": Formula(ssk.union_bound, "bound", "union bound"),
        "clt": Formula(ssk.clt, "approximation", "union bound with the CLT").within(
            10 ** (-4 - elements / 8),
            0.05 if antennas > 2 else 1,
            "it needs at most 32 antennas" * (antennas > 32),
        ),
    }
