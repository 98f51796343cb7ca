from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

import risbook as rb
from risbook.teaching import checks
from tests.links import standard_score


def psm(sources, antennas, elements, **options):
    return rb.PSM(elements=elements, antennas=antennas, transmit_antennas=sources, **options)


@pytest.mark.parametrize(
    ("size", "mean"),
    [
        ((2, 2, 32), 14.6),
        ((2, 2, 64), 29.1),
        ((4, 2, 32), 26.36),
        ((4, 2, 64), 52.6),
        ((4, 4, 64), 19.38),
    ],
)
def test_table_1(size, mean):
    assert psm(*size).mean_gain == pytest.approx(mean, rel=0.01)


@pytest.mark.parametrize(
    ("size", "k"),
    [((2, 2, 2), 1), ((3, 2, 4), 0.3), ((5, 4, 8), 5), ((40, 2, 16), 1), ((4, 2, 64), 1e5)],
)
def test_the_law_fits_literal_channels(size, k):
    link = psm(*size, feed=rb.Rician(k, "ula"))
    gains = link.gains(link.draw_channel(np.random.default_rng(1), 5000))[:, 0]
    assert stats.kstest(gains, link.gain_law.cdf).pvalue > 1e-4


def test_without_a_line_of_sight_the_law_is_a_product_of_gammas_far_into_the_tail():
    law = psm(4, 2, 32, feed=rb.Rayleigh()).gain_law
    for t in (1e-2, 1, 1e6):
        expected = (
            t**-3 * special.hyperu(3, 3 - 31 + 1, 1 / t) if t < 1e3 else t**-3 / (30 * 29 * 28)
        )
        found, error = law.expect(lambda gain, t=t: np.exp(-t * gain**2))
        assert found == pytest.approx(expected, abs=5 * error + 2e-3 * expected)


@pytest.mark.parametrize(("size", "order"), [((2, 2, 64), 1), ((4, 2, 64), 3), ((4, 4, 64), 1)])
def test_the_diversity_order(size, order):
    ber = rb.theory(psm(*size), [20, 30]).ber
    assert np.log10(ber[0] / ber[1]) == pytest.approx(order, abs=0.01)


@pytest.mark.parametrize(
    ("link", "snr_db"),
    [
        (psm(4, 4, 16, constellation=rb.QAM(8)), [-40, -10, 0]),
        (psm(2, 2, 16, detector="sodd"), [-30, -10, 0]),
        (psm(5, 4, 16, detector="sodd-coherent", constellation=rb.PSK(8)), [-30, -10, -2]),
    ],
)
def test_theory_is_exact(link, snr_db):
    simulated = rb.simulate(link, snr_db, seed=1, precision=0.015)
    checks.exact("the gain's law", rb.theory(link, snr_db), simulated)


@pytest.mark.parametrize("detector", ["sodd", "sodd-coherent"])
def test_greedy_qam_theory_is_close_and_has_the_floor(detector):
    link, snr_db = psm(2, 2, 16, detector=detector, constellation=rb.QAM(16)), [-5, 5, 12]
    simulated = rb.simulate(link, snr_db, seed=1, precision=0.015)
    np.testing.assert_allclose(rb.theory(link, snr_db).ber, simulated.ber, rtol=0.07)
    if detector == "sodd":
        with pytest.raises(ValueError, match=r"floor at 6\.[01]\de-02"):
            rb.required_snr(replace(link, elements=64), ber=1e-3)


@pytest.mark.parametrize("precoder", ["zfc", "frobenius"])
def test_ml_theory_agrees_and_the_union_bound_is_above(precoder):
    link = psm(3, 2, 16, precoder=precoder, constellation=rb.QAM(16))
    snr_db = rb.required_snr(link, ber=3e-3)
    simulated = rb.simulate(link, snr_db, seed=1, precision=0.02)
    predicted = rb.theory(link, snr_db)
    assert standard_score(predicted, simulated) < 5
    assert predicted.ber_stderr < 0.1 * predicted.ber
    union, exponential, as_read = (
        rb.theory(link, snr_db, method=name).ber
        for name in ("union", "exponential", "exponential-as-read")
    )
    assert as_read < simulated.ber < union < exponential


def test_estimation_errors_have_no_theory_and_no_capacity():
    link = psm(2, 2, 16, channel_error=0.1)
    with pytest.raises(ValueError, match="no theory"):
        rb.theory(link, 0)
    with pytest.raises(ValueError, match="no channel_error"):
        rb.capacity(link, 0)


@pytest.mark.parametrize("link", [psm(8, 2, 8), psm(3, 2, 16, channel=rb.Rician(2, "dft"))])
def test_a_small_surface_or_another_channel_has_a_theory_for_common_errors(link):
    snr_db = rb.required_snr(link, ber=5e-3)
    predicted = rb.theory(link, snr_db)
    assert predicted.kind == "approximation"
    assert standard_score(predicted, rb.simulate(link, snr_db, seed=1, precision=0.04)) < 5
    with pytest.warns(rb.RangeWarning, match="from 0.001"):
        rb.theory(link, snr_db + 10)


def test_errors_between_antennas_are_precise_where_they_are_rare():
    link = psm(4, 2, 64, constellation=rb.PSK(2))
    predicted = rb.theory(link, [rb.required_snr(link, ber=ber) for ber in (1e-2, 1e-5, 1e-9)])
    assert (predicted.ber_stderr < 0.02 * predicted.ber).all()
    simulated = rb.simulate(link, predicted.snr_db[1], seed=1, precision=0.05, method="rare")
    assert standard_score(predicted[1:2], simulated) < 5


@pytest.mark.parametrize("precoder", ["zfc", "frobenius"])
def test_the_tilted_gains_have_the_moments_of_literal_channels(precoder):
    link = psm(5, 4, 8, precoder=precoder)
    sample, literal = (
        link._joint_gains,
        link.gains(link.draw_channel(np.random.default_rng(1), 8000)),
    )
    for moment in (
        lambda g: g[:, 0] ** 0,
        lambda g: g[:, 0] * g[:, 1],
        lambda g: g[:, 1] * g[:, 3],
    ):
        found, error = sample.average(moment(sample.gains), np.arange(len(sample.gains)))
        assert abs(found - moment(literal).mean()) < 5 * np.hypot(error, stats.sem(moment(literal)))


@pytest.mark.parametrize("precoder", ["zfc", "frobenius"])
@pytest.mark.parametrize(("sources", "antennas"), [(2, 2), (8, 4)])
def test_zf_psm_theory_is_exact(sources, antennas, precoder):
    link = rb.ZFPSM(antennas=antennas, transmit_antennas=sources, precoder=precoder)
    snr_db = [-20, rb.required_snr(link, ber=2e-3)]
    simulated = rb.simulate(link, snr_db, seed=1, precision=0.015)
    checks.exact("the gain's law", rb.theory(link, snr_db), simulated)
