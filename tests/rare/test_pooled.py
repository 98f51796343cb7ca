"""The estimators for ML detection, lines of sight, and the links with no sampler of their own."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

import risbook as rb
from risbook.kernels import pools
from risbook.theory.rayleigh_sum import focused_gain
from tests.links import SCHEMES, standard_score
from tests.release.runs import Flip

# Rayleigh fading under another name, which no scheme's own sampler knows.
SCATTERED = rb.Rician(0)


def agrees_with_counting(link, snr_db, trials=250):
    rare = rb.simulate(link, snr_db, seed=1, method="rare", trials=trials, workers=1)
    plain = rb.simulate(link, snr_db, seed=2, trials=30_000, workers=1)
    symbols = np.abs(rare.ser - plain.ser) <= 4.5 * np.hypot(rare.ser_stderr, plain.ser_stderr)
    return (standard_score(rare, plain) < 4.5).all() and symbols.all()


@pytest.mark.filterwarnings("ignore:.*a few weights")
@settings(max_examples=3)
@given(data=st.data())
@pytest.mark.parametrize("scheme", [name for name in SCHEMES if name != "PSM"])
def test_every_scheme_agrees_with_counting(scheme, data):
    link = data.draw(SCHEMES[scheme].filter(lambda link: link.bits <= 7))
    assert agrees_with_counting(link, 7 - 20 * np.log10(getattr(link, "elements", 1)))


@pytest.mark.parametrize(
    ("link", "snr_db"),
    [
        (rb.RQRM(elements=16, antennas=2, pam=8, channel=rb.Rician(1)), 0),
        (rb.RQSM(elements=24, antennas=2, constellation=rb.QAM(64)), -5),
        (rb.SM(elements=16, antennas=4, constellation=rb.QAM(8), channel=rb.Rician(1, "ula")), -8),
        (rb.SSK(elements=16, antennas=4, channel=rb.Correlated(receive=0.6)), -8),
        (rb.GRQSM(elements=48, antennas=8, active=2, feed=rb.Rician(1)), 0),
        (rb.Multicast(elements=16, users=3, detector="real", constellation=rb.QAM(16)), -3),
        (rb.ReflectPSK(elements=12, order=16, phase_bits=2), 40),
        (rb.JointSM(elements=16, antennas=2, transmit_antennas=4), 10),
        (rb.ZFPSM(antennas=2, transmit_antennas=3, precoder="frobenius"), 15),
        (Flip(elements=8, antennas=2), -8),
    ],
    ids=str,
)
def test_each_kind_of_danger_agrees_with_counting(link, snr_db):
    assert agrees_with_counting(link, snr_db, 500)


@pytest.mark.parametrize(
    ("link", "snr_db"),
    [
        (rb.SSK(elements=48, antennas=4), -5),
        (rb.RQRM(elements=128, antennas=2), 60),
        (rb.RQSSK(elements=64, antennas=4), 60),
    ],
    ids=str,
)
def test_it_reaches_exact_rates_that_no_count_could(link, snr_db):
    exact = rb.theory(link, snr_db)
    rare = rb.simulate(replace(link, channel=SCATTERED), snr_db, seed=1, method="rare")
    assert exact.ber < 1e-9
    assert standard_score(rare, exact) < 4


def test_it_reaches_the_deep_fades_of_eight_elements():
    link = rb.ReflectPSK(elements=8, order=2, phase_bits=None, channel=rb.Rayleigh())
    exact = focused_gain(8).expect(lambda gain: special.ndtr(-gain * np.sqrt(2 * 10**0.57)))
    rare = rb.simulate(link, 5.7, seed=1, method="rare")
    assert abs(rare.ber - exact) < 4 * rare.ber_stderr < 1e-12


@pytest.mark.parametrize(
    ("link", "slope"),
    [
        (rb.ZFPSM(antennas=2, transmit_antennas=3), 2),
        (rb.JointSM(elements=16, antennas=2, transmit_antennas=2), 1.5),
    ],
    ids=str,
)
def test_colliding_signals_follow_their_diversity_order_from_a_counted_rate(link, slope):
    counted = rb.simulate(link, 20, seed=1, precision=0.07)
    rare = rb.simulate(link, 80, seed=1, method="rare")
    assert rare.ber == pytest.approx(counted.ber * 10 ** (-6 * slope), rel=0.35, abs=0)


def test_fades_that_no_pool_holds_give_a_warning():
    link = rb.ReflectPSK(elements=2, order=2, phase_bits=None, channel=rb.Rayleigh())
    with pytest.warns(UserWarning, match="deeper fades"):
        rb.simulate(link, 120, seed=1, method="rare", trials=1)


def test_each_pick_has_its_chances_and_elements_are_independent():
    rng, chances = np.random.default_rng(0), np.array([0.02, 0.5, 0.18, 0.3], np.float32)
    picks = np.zeros((40_000, 3), np.int64)
    pools.choose(np.tile(chances, (len(picks), 1)), rng.random(picks.shape), picks)
    for column in picks.T:
        pairs = np.bincount(4 * column[::2] + column[1::2], minlength=16)
        expected = np.outer(chances, chances).ravel().astype(float)
        assert stats.chisquare(pairs, expected * pairs.sum() / expected.sum()).pvalue > 1e-4
