import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

import risbook as rb
from risbook import _progress
from tests.coding.test_demappers import sent
from tests.links import SCHEMES


def bpsk(snr_db):
    a = 10 ** (snr_db / 20)

    def lost(t):
        return mpmath.exp(-t * t) * mpmath.log(1 + mpmath.exp(-4 * a * (a + t)), 2)

    return 1 - float(mpmath.quad(lost, [-10, -a, 0, 10])) / np.sqrt(np.pi)


@pytest.mark.parametrize("demapper", ["exact", "blind"])
def test_qpsk_carries_twice_the_integral_of_bpsk(demapper):
    snr_db = np.array([-10, 0, 6])
    found = rb.gmi(rb.AWGN(constellation=rb.QAM(4)), snr_db, demapper=demapper, seed=1)
    assert found == pytest.approx([2 * bpsk(each - 3.0103) for each in snr_db], abs=0.02)


@pytest.mark.parametrize("demapper", ["exact", "blind"])
@pytest.mark.parametrize(
    "link",
    [
        rb.SM(elements=16, antennas=4),
        rb.RQRM(elements=16, antennas=2, pam=4),
        rb.GRQSM(elements=16, antennas=3, active=1, phases="equal"),
        rb.Multicast(elements=16, users=2, phases="equal", constellation=rb.PSK(8)),
        rb.Impaired(rb.RQSSK(elements=16, antennas=2, phases="equal"), element=rb.Quantised(2)),
    ],
    ids=str,
)
def test_gmi_is_what_the_llrs_of_plain_transmissions_give(link, demapper):
    bits, channel, received = sent(link, -17, 4000)
    llrs = rb.demap(link, received, channel, -17, demapper=demapper).reshape(4000, -1, link.bits)
    margins = (1 - 2 * bits[:, None]) * llrs
    lost = [np.logaddexp(0, -s * margins).sum(2).mean(1) / np.log(2) for s in (0.8, 0.9, 1, 1.1)]
    least = min(lost, key=np.mean)
    error = least.std() / np.sqrt(len(least))
    found = rb.gmi(link, -17, demapper=demapper, seed=1, tolerance=0.01)
    assert found == pytest.approx(link.bits - least.mean(), abs=4 * np.hypot(error, 0.01))


@settings(max_examples=2)
@given(data=st.data())
@pytest.mark.parametrize("scheme", SCHEMES)
def test_blind_is_below_exact_and_that_below_capacity(scheme, data):
    link = data.draw(SCHEMES[scheme].filter(lambda link: link.bits <= 6 and link._knows_signals))
    snr_db = [-200, 8 - 20 * np.log10(getattr(link, "elements", 1)), 200]
    rough = {"seed": 1, "tolerance": 0.04}
    blind, exact = (rb.gmi(link, snr_db, demapper=each, **rough) for each in ("blind", "exact"))
    assert max(blind[0], exact[0]) < 1e-3
    assert (blind < exact + 0.25).all()
    assert (exact < rb.capacity(link, snr_db, **rough) + 0.25).all()


def test_pilots_and_a_direct_path_cost_a_blind_receiver_their_effective_noise():
    link, noise = rb.RQSSK(elements=32, antennas=2), 100
    kept = 1 / (1 + noise / 400)
    effective = (noise + 10 + 32 * (1 - kept)) / kept
    settings = {"demapper": "blind", "seed": 1, "tolerance": 0.01}
    expected = rb.gmi(link, -10 * np.log10(effective), **settings)
    real = rb.Impaired(link, csi=rb.Pilots(400), direct_db=10)
    assert rb.gmi(real, -20, **settings) == pytest.approx(expected, abs=0.06)


def test_a_seed_repeats_and_long_runs_show_progress(monkeypatch, capsys):
    monkeypatch.setattr(_progress, "_DELAY_SECONDS", 0)
    monkeypatch.delenv("RISBOOK_PROGRESS", raising=False)
    for function in (rb.gmi, rb.capacity):
        quiet = function(rb.AWGN(), 0, seed=4, progress=False)
        assert not capsys.readouterr().err
        assert function(rb.AWGN(), 0, seed=4) == quiet
        assert function.__name__ in capsys.readouterr().err


@pytest.mark.parametrize(
    "link",
    [
        rb.RQSSK(elements=256, antennas=4, channel=rb.Correlated(receive=0.9)),
        rb.GRQSM(
            elements=64, antennas=8, active=2, channel=rb.Correlated(receive=0.7), phases="equal"
        ),
        rb.SSK(elements=64, antennas=4, channel=rb.Rician(2, "ula")),
        rb.RQSSK(elements=16, antennas=4),
    ],
    ids=str,
)
def test_the_blind_demapper_keeps_what_greedy_decisions_carry(link):
    curve = rb.simulate(link, [-20, -10], seed=1, trials=20_000)
    hard = link.bits * (1 - (special.entr(curve.ber) + special.entr(1 - curve.ber)) / np.log(2))
    assert (
        rb.gmi(link, curve.snr_db, demapper="blind", seed=1, tolerance=0.01) > hard - 0.04
    ).all()


def test_unknown_phase_noise_disturbs_weak_symbols_less():
    link = rb.SM(elements=64, antennas=4, constellation=rb.QAM(16))
    real, settings = rb.Impaired(link, element=rb.PhaseNoise(1)), {"seed": 1, "tolerance": 0.01}
    assert rb.gmi(real, 10, **settings) > rb.gmi(real, 10, demapper="blind", **settings) - 0.04


@pytest.mark.parametrize("demapper", ["exact", "blind"])
def test_pilots_serve_any_snr(demapper):
    link = rb.Impaired(rb.SM(elements=16, antennas=2), csi=rb.Pilots(16))
    found = rb.gmi(link, [-200, 200], demapper=demapper, seed=1, tolerance=0.02)
    assert found == pytest.approx([0, 3], abs=0.1)
