import numpy as np
import pytest

import risbook as rb

LINK = rb.RQSSK(elements=64, antennas=4, phases="equal")


@pytest.mark.parametrize("method", LINK._formulas())
@pytest.mark.parametrize("ber", [0.2, 1e-5])
def test_required_snr_inverts_theory(method, ber):
    snr_db = rb.required_snr(LINK, ber=ber, method=method)
    assert type(snr_db) is float
    assert rb.theory(LINK, snr_db, method=method).ber[0] == pytest.approx(ber, rel=1e-5)


def test_per_bit():
    per_bit = rb.required_snr(LINK, ber=1e-3, per_bit=True)
    assert rb.required_snr(LINK, ber=1e-3) - per_bit == pytest.approx(10 * np.log10(6))
    assert rb.theory(LINK, per_bit, per_bit=True).ber[0] == pytest.approx(1e-3, rel=1e-5)


def test_an_unreachable_ber_states_the_floor():
    with pytest.raises(ValueError, match=r"error floor at 5\.15e-08"):
        rb.required_snr(LINK, ber=1e-9)


@pytest.mark.parametrize("ber", [0, 0.5, -1, np.nan])
def test_a_bad_ber_is_refused(ber):
    with pytest.raises(ValueError, match="ber must"):
        rb.required_snr(LINK, ber=ber)


def test_a_misspelt_method_is_refused():
    with pytest.raises(ValueError, match=r"method .* Did you mean 'pearson'"):
        rb.theory(LINK, 0, method="person")


@pytest.mark.parametrize("detector", ["greedy", "ml"])
def test_a_link_without_theory_is_sent_to_simulate(detector):
    measured = rb.Measured(rb.Rayleigh().draw(np.random.default_rng(0), 3, 4, 64))
    with pytest.raises(ValueError, match=r"no theory.*simulate"):
        rb.theory(rb.RQSSK(elements=64, antennas=4, detector=detector, channel=measured), 0)
