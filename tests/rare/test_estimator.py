import warnings

import numpy as np
import pytest

import risbook as rb
from tests.links import standard_score


def psm(sources, antennas, elements, **options):
    return rb.PSM(elements=elements, antennas=antennas, transmit_antennas=sources, **options)


@pytest.mark.parametrize(
    ("link", "snr_db"),
    [
        (rb.SSK(elements=8, antennas=4), [-15, 0]),
        (rb.SM(elements=8, antennas=4, constellation=rb.QAM(16)), [-15, 0, 200]),
        (rb.RQRM(elements=16, antennas=4, polarity=False), [-200, 20]),
        (rb.RQRM(elements=16, antennas=2, pam=8), [-10, 30]),
        (rb.RQSSK(elements=8, antennas=2), [-10, 30]),
        (rb.RQSSK(elements=8, antennas=4, phases="equal"), [-10, 20]),
        (rb.GRQSM(elements=20, antennas=5, active=2), [-15, 30]),
        (rb.GRQSM(elements=24, antennas=5, active=2, phases="equal", feed=None), [-15, 30]),
        (rb.GRQSM(elements=6, antennas=2, active=2, phases="equal"), [-5, 30]),
        (psm(2, 2, 16), [-20, -5]),
        (psm(5, 4, 16, detector="sodd-coherent", constellation=rb.QAM(16)), [-20, 0]),
        (psm(4, 2, 8, detector="sodd", constellation=rb.QAM(8), feed=rb.Rayleigh()), [-5, 30]),
    ],
    ids=str,
)
def test_it_agrees_with_plain_simulation(link, snr_db):
    rare = rb.simulate(link, snr_db, seed=1, method="rare", precision=0.02)
    plain = rb.simulate(link, snr_db, seed=2, precision=0.01)
    assert (standard_score(rare, plain) < 5).all()
    assert (np.abs(rare.ser - plain.ser) < 5 * np.hypot(rare.ser_stderr, plain.ser_stderr)).all()


@pytest.mark.parametrize(
    ("link", "ber"),
    [
        (rb.SSK(elements=64, antennas=4), 1e-12),
        (rb.SM(elements=64, antennas=4, constellation=rb.PSK(8)), 1e-12),
        (rb.RQRM(elements=256, antennas=4), 1e-12),
        (rb.RQSSK(elements=128, antennas=4, phases="equal"), 1e-12),
        (rb.RQSSK(elements=96, antennas=8), 1e-12),
        (rb.GRQSM(elements=128, antennas=2, active=2, phases="equal"), 1e-12),
        (psm(2, 2, 16, detector="sodd"), 1e-9),
    ],
    ids=str,
)
def test_its_intervals_cover_the_exact_value(link, ber):
    exact = rb.theory(link, rb.required_snr(link, ber=ber))
    assert exact.kind == "exact"
    curves = [
        rb.simulate(link, exact.snr_db, seed=seed, method="rare", precision=0.1, workers=1)
        for seed in range(60)
    ]
    limits = np.array([curve.interval() for curve in curves])[:, :, 0]
    assert np.mean((limits[:, 0] <= ber) & (ber <= limits[:, 1])) >= 0.9
    assert np.mean([curve.ber for curve in curves]) == pytest.approx(ber, rel=0.05, abs=0)


def test_a_point_depends_on_its_seed_alone():
    link = rb.SM(elements=16, antennas=4, constellation=rb.QAM(16))
    alone = rb.simulate(link, 5, seed=3, method="rare", workers=1)
    among = rb.simulate(link, [0, 5], seed=3, method="rare", workers=3)[1]
    assert (alone.ber, alone.trials) == (among.ber, among.trials)


def test_a_small_effective_sample_gives_a_warning():
    link = rb.RQSSK(elements=256, antennas=8, phases="equal")
    with pytest.warns(UserWarning, match=r"at \[-24.0\] dB a few weights"):
        rb.simulate(link, -24, seed=1, method="rare", trials=20)
    with warnings.catch_warnings(action="error"):
        rb.simulate(link, -24, seed=1, method="rare")


@pytest.mark.parametrize(
    "link",
    [
        rb.SSK(elements=16, antennas=2, channel=rb.Correlated(0.25)),
        rb.SM(elements=16, antennas=4, constellation=rb.QAM(512), detector="ml"),
        rb.JointSM(elements=16, antennas=2, transmit_antennas=2, channel=rb.Rician(1)),
        psm(2, 2, 16, channel_error=0.1),
        psm(8, 2, 4),
    ],
    ids=str,
)
def test_a_link_that_it_cannot_serve_is_refused(link):
    with pytest.raises(ValueError, match="method='rare' cannot serve"):
        rb.simulate(link, 0, method="rare")
