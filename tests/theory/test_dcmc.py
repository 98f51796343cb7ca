from dataclasses import replace

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

import risbook as rb
from risbook.physics.channels import complex_normal
from risbook.physics.labels import to_bits
from tests.links import SCHEMES


def brute_force(link, snr_db, uses=6000):
    """The definition, with literal signals, sampled noise and a sampled message."""
    rng = np.random.default_rng(5)
    channel = link.draw_channel(rng, uses)
    messages = to_bits(np.arange(2**link.bits), link.bits)
    signals = np.array([link.transmit(np.tile(m, (uses, 1)), channel) for m in messages])
    signals = signals[..., :1] if isinstance(link, rb.Multicast) else signals
    noise = complex_normal(rng, *signals.shape[1:])
    sent = signals[rng.integers(len(messages), size=uses), np.arange(uses)]
    exponents = np.abs(noise) ** 2 - np.abs((sent - signals) * 10 ** (snr_db / 20) + noise) ** 2
    lost = special.logsumexp(exponents.sum(axis=-1), axis=0) / np.log(2)
    return link.bits - lost.mean(), lost.std() / np.sqrt(uses)


@pytest.mark.parametrize("snr_db", [-10, 0, 3, 6, 9])
def test_bpsk_equals_its_integral(snr_db):
    link = rb.ReflectPSK(elements=2, order=2, phase_bits=None, channel=rb.Rician(1e6))
    a = 10 ** (snr_db / 20)

    def lost(t):
        return mpmath.exp(-t * t) * mpmath.log(1 + mpmath.exp(-4 * a * (a + t)), 2)

    expected = 1 - float(mpmath.quad(lost, [-10, -a, 0, 10])) / np.sqrt(np.pi)
    for method in ("gauss-hermite", "mean"):
        found = rb.capacity(link, snr_db - 20 * np.log10(2), seed=1, method=method)
        assert found == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("link", "snr_db"),
    [
        (rb.SM(elements=8, antennas=2, detector="ml"), -14),
        (rb.SSK(elements=8, antennas=8, detector="ml", channel=rb.Rician(2)), -16),
        (rb.RQRM(elements=8, antennas=2, detector="ml"), -10),
        (rb.Multicast(elements=8, users=2, phases="equal"), -12),
        (rb.GRQSM(elements=8, antennas=3, active=1, phases="equal"), -10),
        (rb.PSM(elements=8, antennas=2, transmit_antennas=3), -12),
        (rb.JointSM(elements=8, antennas=2, transmit_antennas=2), -8),
        (rb.ReflectQAPSK(elements=8, order=32, sectors=8), -5),
    ],
)
def test_capacity_equals_its_definition(link, snr_db):
    expected, error = brute_force(link, snr_db)
    found = rb.capacity(link, snr_db, seed=1, tolerance=0.01)
    assert found == pytest.approx(expected, abs=5 * np.hypot(error, 0.01))


@settings(max_examples=3)
@given(data=st.data())
@pytest.mark.parametrize("scheme", [name for name in SCHEMES if "QS" not in name])
def test_capacity_rises_from_nothing_and_a_seed_repeats(scheme, data):
    link = data.draw(SCHEMES[scheme])
    link = replace(link, channel_error=0, feed_error=0) if scheme == "PSM" else link
    first, second = (rb.capacity(link, [-200, -20, 0], seed=1, tolerance=0.5) for _ in range(2))
    assert first.tolist() == second.tolist()
    assert first[0] < 1e-6 < first[2] <= link.bits


def test_jensen_equals_its_formula_for_a_channel_that_does_not_fade():
    link = rb.ReflectPSK(elements=2, order=4, phase_bits=None, channel=rb.Rician(1e6))
    expected = 2 - np.log2(1 + 2 * np.exp(-8 * 0.1 / 2) + np.exp(-16 * 0.1 / 2))
    assert rb.capacity(link, -10, seed=1, method="jensen") == pytest.approx(expected, abs=1e-3)


def test_a_tolerance_out_of_reach_gives_a_warning(monkeypatch):
    monkeypatch.setitem(rb.capacity.__globals__, "_BUDGET_NANOSECONDS", 1)
    with pytest.warns(UserWarning, match="standard error of"):
        rb.capacity(rb.SSK(elements=8, antennas=2), -15, seed=1, tolerance=1e-6)


def test_refusals():
    with pytest.raises(ValueError, match="at most 14 bits"):
        rb.capacity(rb.GRQSM(elements=64, antennas=8, active=3), 0)
    with pytest.raises(ValueError, match=r"^method must"):
        rb.capacity(rb.SSK(elements=8, antennas=2), 0, method="gauss")
