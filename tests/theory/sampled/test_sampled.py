"""The method "sampled", against exact theory, closed forms and simulation."""

import numpy as np
import pytest
from scipy import stats

import risbook as rb
from risbook.theory.sampled.magnitudes import below_zero
from risbook.theory.sampled.pairs import Differences
from risbook.theory.sampled.plan import pick

pytestmark = pytest.mark.filterwarnings("error::risbook.RangeWarning")

PAIR = {"elements": 64, "antennas": 2}
TARGET_DB = 0.3


class Flip(rb.Scheme):
    bits = 1

    def reflection(self, bits, channel):
        return (1 - 2 * bits) * np.exp(-1j * np.angle(channel[:, 0]))


@pytest.mark.parametrize(
    "link",
    [
        rb.SM(elements=128, antennas=4, constellation=rb.PSK(8)),
        rb.RQRM(elements=128, antennas=4),
        rb.RQSSK(elements=128, antennas=8, phases="equal", polarity=False),
    ],
    ids=str,
)
def test_it_meets_exact_theory_and_is_not_the_default(link):
    assert rb.theory(link, -20).kind == "exact"
    found = rb.required_snr(link, ber=1e-5, method="sampled")
    assert found == pytest.approx(rb.required_snr(link, ber=1e-5), abs=TARGET_DB)


@pytest.mark.parametrize(
    "link",
    [
        rb.SM(**PAIR, channel=rb.Rician(1, "ula")),
        rb.RQRM(elements=128, antennas=2, pam=4, channel=rb.Rician(3, "dft")),
        rb.RQRM(**PAIR, detector="ml"),
        rb.GRQSM(elements=128, antennas=4, active=2, phases="equal", channel=rb.Rician(3)),
        rb.Multicast(elements=64, users=2, phases="equal", channel=rb.Rician(1, "ula")),
        rb.JointSM(elements=32, antennas=2, transmit_antennas=2, channel=rb.Rician(1, "ones")),
        Flip(elements=32, antennas=2),
    ],
    ids=str,
)
def test_simulation_crosses_the_rate_where_it_says(link):
    snr_db = rb.required_snr(link, ber=2e-3) + np.array([-TARGET_DB, TARGET_DB])
    low, high = rb.simulate(link, snr_db, seed=1, precision=0.1, workers=1).interval()
    assert low[1] < 2e-3 < high[0]


def test_joint_sm_falls_as_a_power_of_the_snr():
    """Its twins differ in 2·antennas − 1 real dimensions, each worth half a decade in 10 dB."""
    curve = rb.theory(rb.JointSM(**PAIR, transmit_antennas=4), [10, 20])
    assert np.log10(curve.ber[0] / curve.ber[1]) == pytest.approx(1.5, abs=0.02)
    assert (curve.kind, curve.method) == ("approximation", "sampled")
    assert (curve.ber_stderr > 0).all()


def test_a_rayleigh_difference_gives_the_textbook_rate():
    difference = Differences(np.full((1, 2), 2.0), np.zeros((1, 2)), np.ones(1))
    assert difference.wrong_bits(0.1) == pytest.approx((1 - np.sqrt(10 / 11)) / 2)


@pytest.mark.parametrize("power", [10, 100, 1000])
def test_the_saddle_point_gives_noncoherent_detection(power):
    found = below_zero(np.array([1.0, 1, -1, -1]), np.array([power, 0, 0, 0]))
    assert found == pytest.approx(np.exp(-power / 4) / 2, rel=0.05)


def test_picks_estimate_a_sum_without_bias():
    rng, gaps = np.random.default_rng(0), np.linspace(-1, 9, 500)
    values = stats.norm.sf(gaps)
    samples = [pick(rng, gaps, np.ones(500), 20) for _ in range(2000)]
    sums = [values[each.places] @ each.weights for each in samples]
    assert abs(np.mean(sums) - values.sum()) < 5 * stats.sem(sums)


def test_a_scheme_that_uses_one_element_is_warned_of():
    class Lone(Flip):
        def reflection(self, bits, channel):
            return super().reflection(bits, channel) * (np.arange(self.elements) == 0)

    with pytest.raises(rb.RangeWarning, match="far from Gaussian"):
        rb.theory(Lone(**PAIR), 10)


@pytest.mark.parametrize("name", ["detect", "draw_channel"])
def test_a_scheme_with_its_own_detector_or_fading_has_none(name):
    mine = type("Mine", (Flip,), {name: lambda *given: None})
    with pytest.raises(ValueError, match="no theory"):
        rb.theory(mine(**PAIR), 0)


def test_ml_rqsm_warns_where_scattering_alone_meets_a_target():
    link = rb.RQSM(elements=128, antennas=2, constellation=rb.QAM(64), detector="ml")
    with pytest.raises(rb.RangeWarning, match="too small"):
        rb.required_snr(link, ber=1e-5)


@pytest.mark.parametrize("detector", ["greedy", "ml"])
@pytest.mark.parametrize("channel", [rb.Rayleigh(), rb.Rician(1e6, "ones")], ids=str)
def test_it_is_finite_at_the_extremes(detector, channel):
    for scheme in (rb.SM, rb.RQRM):
        link = scheme(elements=2, antennas=2, detector=detector, channel=channel)
        with pytest.warns(rb.RangeWarning, match="needs 32 elements"):
            curve = rb.theory(link, [-200, 0, 200], method="sampled")
        assert (curve.ber >= 0).all()
        assert np.isfinite(curve.ber + curve.ber_stderr).all()
