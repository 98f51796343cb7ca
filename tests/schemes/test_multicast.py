import sys

import numpy as np
import pytest
from scipy import special, stats

import risbook as rb
from risbook.physics.sdr import sdr_phases
from risbook.teaching import checks
from risbook.theory.rayleigh_sum import focused_gain


def channels(link, uses):
    return link.draw_channel(np.random.default_rng(0), uses)


def test_only_the_real_parts_are_equalised():
    link = rb.Multicast(elements=128, users=3)
    gains = link.gains(channels(link, 100))
    assert np.median(np.ptp(gains.real, axis=1)) < 1e-3
    assert gains.imag.std() == pytest.approx(np.sqrt(128 / 3), rel=0.2)


def test_one_user_is_plain_focusing():
    link = rb.Multicast(elements=8, users=1, constellation=rb.PSK(2), feed=None)
    expected = focused_gain(8).expect(lambda gain: special.erfc(gain * 10 ** (-15 / 20)) / 2)
    curve = rb.simulate(link, -15, seed=1, precision=0.01)
    assert abs(curve.ber[0] - expected) < 5 * curve.ber_stderr[0]


def test_error_rates_are_means_over_users():
    curve = rb.simulate(rb.Multicast(elements=8, users=5), -200, seed=1, trials=20_000)
    assert (curve.ber[0], curve.ser[0]) == pytest.approx((1 / 2, 3 / 4), abs=0.01)
    assert curve.ser_stderr[0] == pytest.approx(np.sqrt(3 / 16 / 100_000), rel=0.05)


def test_sdr_lies_between_a_search_and_its_own_bound():
    turns = np.exp(2j * np.pi * np.arange(180) / 180)
    for channel in channels(rb.Multicast(elements=12, users=2), 6):
        theta, ceiling = sdr_phases(channel)
        # With two users the best phases maximise both real parts at some relative turn.
        targets = np.stack([np.tile(channel[0], (180, 1)), np.outer(turns, channel[1])], axis=1)
        best = rb.solve_max_min(targets.conj()).ceiling.max()
        np.testing.assert_allclose(np.abs(theta), 1)
        assert 0.95 * best < np.abs(channel @ theta).min() < 1.001 * best < 1.004 * ceiling


def test_for_one_user_the_bound_of_sdr_is_the_focused_gain():
    (channel,) = channels(rb.Multicast(elements=6, users=1), 1)
    assert sdr_phases(channel)[1] == pytest.approx(np.abs(channel).sum(), rel=1e-3)


def test_sdr_simulates():
    link = rb.Multicast(elements=4, users=2, phases="sdr")
    assert rb.simulate(link, 60, seed=1, trials=6).ber == 0
    bits, channel = np.array([[0, 1]]), channels(link, 1)
    assert link.detect(link.transmit(bits, channel), channel).tolist() == [[[0, 1], [0, 1]]]


def test_without_cvxpy_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "cvxpy", None)
    with pytest.raises(ImportError, match="pip install cvxpy"):
        rb.Multicast(elements=8, users=2, phases="sdr")


@pytest.mark.parametrize("phases", ["optimal", "equal"])
@pytest.mark.parametrize(("detector", "order"), [("ml", 4), ("ml", 32), ("real", 4), ("real", 16)])
def test_theory_follows_simulation(phases, detector, order):
    link = rb.Multicast(
        elements=256, users=3, constellation=rb.QAM(order), detector=detector, phases=phases
    )
    snr_db = rb.required_snr(link, ber=1e-2) + np.array([-1, 0, 1])
    simulated = rb.simulate(link, snr_db, seed=1, precision=0.015)
    checks.approximation("", rb.theory(link, snr_db), simulated, db=0.2, ber=[1e-2])


def test_28_against_a_direct_sum():
    gain, noise = stats.norm(128 * np.pi / (4 * np.sqrt(2)), np.sqrt(64 * (1 - np.pi**2 / 16))), 400
    expected = gain.expect(
        lambda g: stats.norm.sf(abs(g) * np.sqrt(np.array([1, 2]) / noise)).sum()
    )
    curve = rb.theory(rb.Multicast(elements=128, users=2), -10 * np.log10(noise), method="union")
    assert curve.ber[0] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"users": 0}, "users"),
        ({"detector": "greedy"}, "detector"),
        ({"phases": "sdr", "detector": "real"}, "detector='real'"),
        ({"phases": "sdr", "elements": 1000}, "elements, with phases='sdr'"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(ValueError, match=message):
        rb.Multicast(**({"elements": 64, "users": 2} | change))


def test_the_default_formula_is_never_another_detectors():
    link = rb.Multicast(elements=256, users=4, constellation=rb.QAM(32), detector="real")
    with pytest.raises(ValueError, match="error floor"):
        rb.required_snr(link, ber=1e-4)
    with pytest.warns(rb.RangeWarning, match="describes the ML detector"):
        assert rb.required_snr(link, ber=1e-4, method="union") == pytest.approx(-18.7, abs=0.05)


def test_overridden_gains_serve_both_ends():
    class Lossy(rb.Multicast):
        def gains(self, channel):
            return super().gains(channel) / 2

    size, request = {"elements": 8, "users": 2, "phases": "equal"}, {"seed": 1, "trials": 500}
    plain = rb.simulate(rb.Multicast(**size), -10, method="reference", **request)
    assert rb.simulate(Lossy(**size), -10 + 6.0206, **request).ber == plain.ber
