"""An exact formula gives the SER too."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

import risbook as rb
from risbook.theory.quadrature import balanced_exact, quadrature_exact
from tests.links import SCHEMES, constellations

TRIALS = 30_000


def check(link, snr_db):
    """Each exact formula lies within five standard errors, which are binomial for the SER."""
    for name, formula in link._formulas().items():
        if formula.kind == "exact":
            predicted = rb.theory(link, snr_db, method=name)
            simulated = rb.simulate(link, snr_db, seed=1, trials=TRIALS, workers=1)
            binomial = np.sqrt(np.abs(predicted.ser * (1 - predicted.ser)) / TRIALS) + 1 / TRIALS
            error = np.hypot(binomial, predicted.ser_stderr)
            assert (np.abs(predicted.ser - simulated.ser) < 5 * error).all()


@settings(max_examples=2)
@given(data=st.data())
@pytest.mark.parametrize("scheme", SCHEMES)
def test_an_exact_formula_has_an_ser_that_agrees_with_simulation(scheme, data):
    link = data.draw(SCHEMES[scheme])
    # Most draws would have no exact formula, so move them to where there are some.
    ideal = {"channel": rb.Rayleigh(), "channel_error": 0, "feed_error": 0, "pam": 2}
    if getattr(link, "detector", "") == "ml" and scheme != "Multicast":
        ideal["detector"] = "greedy"
    link = replace(link, **{name: value for name, value in ideal.items() if hasattr(link, name)})
    if scheme == "GRQSM" and link.active == link.antennas:
        return  # the manual names this exception
    check(link, np.array([0, 8, 16]) - 20 * np.log10(getattr(link, "elements", 1)))


@settings(max_examples=6)
@given(constellation=constellations)
def test_awgn(constellation):
    check(rb.AWGN(constellation=constellation), [-5, 5, 12])


@pytest.mark.parametrize(
    "link",
    [
        rb.SM(elements=8, antennas=4, constellation=rb.PSK(8)),
        rb.GRQSM(elements=8, antennas=4, active=1, feed=None),
        rb.Impaired(link=rb.RQSSK(elements=16, antennas=2), csi=rb.Aged(0.9)),
        rb.PSM(elements=8, antennas=2, transmit_antennas=3, detector="sodd"),
    ],
    ids=str,
)
def test_exact_cases_that_are_seldom_drawn(link):
    assert rb.theory(link, 0).kind == "exact"
    check(link, [-15, -5, 5])


@pytest.mark.parametrize("phases", ["equal", "optimal"])
def test_the_ser_on_the_floor_where_the_branches_share_most(phases):
    link = rb.RQSSK(elements=6, antennas=2, polarity=False, phases=phases)
    predicted = rb.theory(link, 60)
    simulated = rb.simulate(link, 60, seed=1, trials=400_000, workers=1)
    assert abs(predicted.ser - simulated.ser) < 5 * simulated.ser_stderr
    # With equal phases the targets' opposite terms work against what they share.
    if phases == "optimal":
        assert 1 - (1 - predicted.ber) ** 2 > simulated.ser + 10 * simulated.ser_stderr


def test_square_qam_has_the_textbook_ser():
    snr_db = np.array([0, 15, 25])
    axis = 1.5 * special.ndtr(-np.sqrt(10 ** (snr_db / 10) / 5))
    found = rb.theory(rb.AWGN(constellation=rb.QAM(16)), snr_db).ser
    np.testing.assert_allclose(found, axis * (2 - axis), rtol=1e-6)


@pytest.mark.parametrize("phases", ["equal", "optimal"])
@pytest.mark.parametrize(("elements", "antennas"), [(2, 2), (64, 2), (256, 64)])
def test_finer_rules_do_not_move_the_ser(monkeypatch, elements, antennas, phases):
    link = rb.RQSSK(elements=elements, antennas=antennas, phases=phases)
    snr_db = np.array([10, 16, 60]) - 20 * np.log10(elements)
    coarse = rb.theory(link, snr_db).ser
    for module, name, count in [
        (quadrature_exact, "_GAPS", 32),
        (quadrature_exact, "_ARC", 16),
        (balanced_exact, "_JOINT_ANGLES", 16),
        (balanced_exact, "_JOINT_SIZES", 30),
    ]:
        monkeypatch.setattr(module, name, special.roots_legendre(count))
    monkeypatch.setattr(balanced_exact, "_JOINT_GAINS", 8)
    np.testing.assert_allclose(coarse, rb.theory(link, snr_db).ser, rtol=5e-4)
