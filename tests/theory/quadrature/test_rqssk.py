from itertools import product

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import risbook as rb
from risbook.teaching import checks
from tests.theory.test_pairwise import pep_by_definition


def equal(elements, antennas, polarity=True):
    return rb.RQSSK(elements=elements, antennas=antennas, polarity=polarity, phases="equal")


# Values from a separate implementation of the same law.
@pytest.mark.parametrize(
    ("elements", "antennas", "snr_db", "ber"),
    [(8, 4, 0, 7.7308e-2), (16, 2, 0, 1.5669e-3), (64, 4, 60, 5.152e-8), (256, 4, -25, 3.862e-12)],
)
def test_exact_values(elements, antennas, snr_db, ber):
    curve = rb.theory(equal(elements, antennas), snr_db)
    assert curve.kind == "exact"
    assert curve.ber[0] == pytest.approx(ber, rel=2e-4, abs=0)


@pytest.mark.parametrize(("n", "antennas", "snr_db"), [(64, 4, -18), (128, 8, -30), (16, 2, 0)])
def test_40_and_41_against_mpmath_and_a_count_of_bits(n, antennas, snr_db):
    noise, mean = 10 ** (-snr_db / 10), n * np.sqrt(np.pi / 8)
    apart, same, other, idle = n * np.array([6 - np.pi, 4 - np.pi, 2, 4]) / 8
    cases = [(antennas - 2, apart, idle), (1, apart, other), (1, same, idle)]
    pep = sum(w * pep_by_definition(mean, a + noise / 2, b + noise / 2) for w, a, b in cases)
    pep /= antennas

    def flip(mu, variance):
        def integrand(y):
            return mp.npdf(y, mu, mp.sqrt(variance)) * mp.ncdf(-abs(y) * mp.sqrt(2 / noise))

        return float(mp.quad(integrand, [-mp.inf, 0, mean / 2, mean, mp.inf]))

    right = (flip(mean, same) + (antennas - 1) * flip(mean, apart)) / antennas
    printed = (flip(0, other) + (antennas - 2) * flip(0, idle)) / (antennas - 1)

    def ber(wrong):
        rivals = product(range(1, antennas), [(0, 1 - wrong), (1, wrong)])
        lost = sum(pep * chance * (label.bit_count() + sign) for label, (sign, chance) in rivals)
        return ((1 - (antennas - 1) * pep) * right + lost) / antennas.bit_length()

    for polarity, method, expected in [
        (False, "gil-pelaez", antennas / 2 * pep),
        (True, "gil-pelaez", ber(printed)),
        (True, "gil-pelaez-corrected", ber(0.5)),
    ]:
        curve = rb.theory(equal(n, antennas, polarity), snr_db, method=method)
        assert curve.ber[0] == pytest.approx(expected, rel=1e-6)


def test_chernoff_is_39():
    expected = 2 * (2 / mp.exp(3 / 8)) ** (-2 * mp.pi * 64**2 / 9 / 100)
    assert rb.theory(equal(64, 4, False), -20, method="chernoff").ber[0] == pytest.approx(expected)


@given(st.integers(2, 65_536), st.sampled_from([2, 4, 128]), st.booleans())
def test_exact_falls_from_one_half_and_stays_under_its_bound(elements, antennas, polarity):
    link, snr_db = equal(elements, antennas, polarity), [-200, -90, -60, -30, -10, 10, 200]
    exact = rb.theory(link, snr_db).ber
    assert exact[0] == pytest.approx(0.5, abs=1e-5)
    assert (np.diff(exact) <= 1e-6 * exact[1:]).all()
    assert (exact <= rb.theory(link, snr_db, method="union").ber * (1 + 1e-6)).all()


@given(st.sampled_from([2, 3, 64, 65_536]), st.floats(-200, 200), st.booleans())
def test_every_method_is_finite_everywhere(elements, snr_db, polarity):
    link = rb.RQSSK(elements=elements, antennas=8, polarity=polarity)
    methods = link._formulas().keys() - {"sampled"}  # which would run the stages for each example
    values = [rb.theory(link, snr_db, method=method).ber[0] for method in methods]
    assert all(0 <= value < 5 for value in values)


@pytest.mark.parametrize(("elements", "antennas"), [(48, 2), (64, 8)])
def test_exact_and_second_order_theory_follow_simulation(elements, antennas):
    link = rb.RQSSK(elements=elements, antennas=antennas)
    snr_db = np.arange(9, 20) - 20 * np.log10(elements)
    simulated = rb.simulate(link, snr_db, seed=1, precision=0.01, max_trials=3 * 10**6)
    for method in ("exact", "second-order"):
        predicted = rb.theory(link, snr_db, method=method)
        checks.approximation(method, predicted, simulated, db=0.1, ber=[1e-2, 1e-3])


@pytest.mark.parametrize("elements", [64, 256])
def test_second_order_theory_has_the_exact_cost_of_balancing(elements):
    """The χ² term costs 2.8/N dB. What the expansion leaves out must be small beside that."""
    link = rb.RQSSK(elements=elements, antennas=8)
    exact, expanded = (rb.required_snr(link, ber=1e-2, method=m) for m in ("exact", "second-order"))
    assert expanded == pytest.approx(exact, abs=0.1 * 2.8 / elements)
