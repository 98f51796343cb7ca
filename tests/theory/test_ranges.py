"""Approximations warn where they are wrong, and a default describes the link's own detector."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

import risbook as rb

pytestmark = pytest.mark.filterwarnings("error::risbook.RangeWarning")

SSK = rb.SSK(elements=64, antennas=8)
SM_ML = rb.SM(elements=64, antennas=8, constellation=rb.QAM(16), detector="ml")
RQSSK = rb.RQSSK(elements=64, antennas=8, phases="equal")
GRQSM = rb.GRQSM(elements=64, antennas=8, active=2, phases="equal")
PSM = rb.PSM(elements=16, antennas=2, transmit_antennas=4)
APSK = rb.ReflectAPSK(elements=64, order=16, sectors=4)
CROWD = rb.Multicast(elements=16, users=8)


def truth(link, snr_db):
    if any(each.kind == "exact" for each in link._formulas().values()):
        return rb.theory(link, snr_db)
    return rb.simulate(link, snr_db, seed=1, precision=0.1)


def cases(*rows):
    return [pytest.param(*row, id=f"{row[0].label}, {row[1]}, {row[2]}") for row in rows]


@pytest.mark.parametrize(
    ("link", "method", "snr_db", "message"),
    cases(
        (SSK, "clt", -40, r"gives an impossible 1\.\d+\. Use method='exact'"),
        (SSK, "clt", -29, r"BERs from 1e-12 up to 0\.05, not 0\.\d+\. Use method='exact'"),
        (SSK, "clt", 40, "from 1e-12"),
        (replace(SSK, elements=32, antennas=512), "clt", -15, "at most 32 antennas"),
        (replace(SSK, elements=4, detector="ml"), None, 3, "4 elements for each antenna"),
        (SM_ML, None, -24, r"up to 0\.04, not .* Use simulate\(\)"),
        (RQSSK, "gil-pelaez", -28, r"up to 0\.05"),
        (RQSSK, "pearson", 20, r"from 0\.0025"),
        (RQSSK, "chernoff", -15, "surface is too small"),
        (replace(RQSSK, phases="optimal"), "gil-pelaez", 20, "describes phases='equal'"),
        (rb.RQRM(elements=64, antennas=2), "average", 0, "standard error"),
        (rb.RQRM(elements=64, antennas=2), "average", 60, "from 1e-100"),
        (rb.RQRM(elements=64, antennas=2), "marcum", -17, "complex values"),
        (rb.RQSM(elements=16, antennas=8), None, 20, r"from 0\.01"),
        (GRQSM, None, -25, "impossible"),
        (replace(GRQSM, elements=128), "clt-generic", -22, "too high .* method='finite-n'"),
        (replace(GRQSM, antennas=4, active=4), "clt", 20, r"from 0\.025 .* method='exact'"),
        (replace(GRQSM, active=4, phases="optimal"), None, 20, r"from 0\.015"),
        (rb.PartitionedRQSSK(elements=64, antennas=4, active=4), None, 20, r"from 0\.027"),
        (CROWD, None, -2, r"from 0\.017"),
        (replace(CROWD, phases="equal"), "union", 15, "too small"),
        (PSM, "exponential-as-read", -5, "without our correction. Use method='gain-law'"),
        (APSK, "as-read", -15, "without our corrections. Use method='voronoi'"),
    ),
)
def test_it_warns_where_it_is_wrong(link, method, snr_db, message):
    with pytest.warns(rb.RangeWarning, match=message) as caught:
        curve = rb.theory(link, snr_db, method=method)
    assert [each.filename for each in caught] == [__file__]
    rate = "ser" if link is APSK else "ber"
    assert not 0.5 < getattr(curve, rate)[0] / getattr(truth(link, snr_db), rate)[0] < 2


@pytest.mark.parametrize(
    ("link", "method", "ber"),
    cases(
        (SSK, "clt", 0.05),
        (SSK, "clt", 1.1e-12),
        (replace(SSK, detector="ml"), None, 0.1),
        (SM_ML, None, 0.04),
        (RQSSK, "gil-pelaez", 0.05),
        (RQSSK, "pearson", 0.0026),
        (replace(RQSSK, elements=256), "chernoff", 1.1e-4),
        (replace(RQSSK, elements=48, phases="optimal"), "second-order", 1e-5),
        (rb.RQSM(elements=16, antennas=8), None, 0.011),
        (GRQSM, None, 0.2),
        (replace(GRQSM, phases="optimal"), None, 1e-3),
        (rb.PartitionedRQSSK(elements=128, antennas=3, active=3), None, 1e-3),
        (replace(CROWD, elements=32), None, 3e-4),
        (PSM, "exponential", 0.01),
    ),
)
def test_it_is_quiet_and_close_at_the_edge_of_its_range(link, method, ber):
    snr_db = rb.required_snr(link, ber=ber, method=method)
    before, at, after = truth(link, snr_db + np.array([-1, 0, 1])).ber
    assert min(after, at / 2) < ber < max(before, 2 * at)


@pytest.mark.parametrize(
    ("link", "method", "ber", "message"),
    cases(
        (SM_ML, None, 0.1, r"up to 0\.04, not 0\.1"),
        (rb.RQSSK(elements=32, antennas=4), "second-order", 1e-5, "at least 48 elements"),
        (replace(PSM, constellation=rb.QAM(16)), "exponential", 1e-3, "2 or 4 symbols"),
        (rb.GRQSM(elements=16, antennas=4, active=4), None, 1e-3, "8 elements for each"),
    ),
)
def test_required_snr_warns_once(link, method, ber, message):
    with pytest.warns(rb.RangeWarning, match=message) as caught:
        rb.required_snr(link, ber=ber, method=method)
    assert [each.filename for each in caught] == [__file__]


def test_a_floor_that_is_out_of_range_is_not_stated_without_a_warning():
    link = replace(GRQSM, phases="optimal")
    with pytest.warns(rb.RangeWarning), pytest.raises(ValueError, match="error floor"):
        rb.required_snr(link, ber=1e-4)


def test_a_bound_may_exceed_one_and_a_coin_toss_is_possible():
    assert rb.theory(SSK, -100, method="union").ber[0] > 1
    for link in (SSK, replace(SM_ML, detector="greedy"), CROWD, rb.RQSM(elements=64, antennas=4)):
        assert rb.theory(link, -100).ber[0] == pytest.approx(0.5, abs=1e-3)


@pytest.mark.parametrize("elements", [64, 128, 256])
@pytest.mark.parametrize("antennas", [2, 4, 8])
def test_defaults_are_quiet_at_ordinary_sizes(elements, antennas):
    size = {"elements": elements, "antennas": antennas}
    for link in (
        rb.SSK(**size, detector="ml"),
        replace(SM_ML, **size),
        rb.RQSM(**size),
        rb.GRQSM(**size, active=2),
        rb.Multicast(elements=elements, users=antennas),
    ):
        low, high = (rb.required_snr(link, ber=ber) for ber in (0.03, 1e-3))
        assert (np.diff(rb.theory(link, np.linspace(low, high, 3)).ber) < 0).all()


def test_a_link_with_no_formula_says_so():
    link = rb.RQSSK(elements=64, antennas=4, detector="ml", channel=rb.Correlated(0.25))
    with pytest.raises(ValueError, match="no formula covers the detector"):
        rb.theory(link, -20)


SMALL = {"elements": 16, "antennas": 4}
INDEX, PRECODED = ["greedy", "ml"], ["ocd", "sodd", "sodd-coherent"]


@pytest.mark.parametrize(
    ("link", "detectors", "snr_db"),
    cases(
        (rb.SSK(**SMALL), INDEX, -15),
        (rb.SM(**SMALL), INDEX, -12),
        (rb.SM(**SMALL, constellation=rb.QAM(16)), INDEX, -5),
        (rb.RQRM(**SMALL), INDEX, -8),
        (rb.RQRM(**SMALL, pam=4), INDEX, -3),
        (rb.RQRM(**SMALL, channel=rb.Rician(1)), INDEX, -8),
        (rb.RQSSK(**SMALL), INDEX, -10),
        (rb.RQSSK(**SMALL, phases="equal"), INDEX, -10),
        (rb.RQSM(**SMALL, constellation=rb.QAM(16)), INDEX, -5),
        (
            rb.Multicast(elements=64, users=4, constellation=rb.QAM(16)),
            ["ml", "real"],
            -13,
        ),
        (rb.Multicast(elements=64, users=4, constellation=rb.PSK(8)), ["ml", "real"], -14),
        (replace(PSM, antennas=4, constellation=rb.QAM(16)), PRECODED, 3),
    ),
)
def test_the_default_describes_its_own_detector_and_no_other(link, detectors, snr_db):
    links = {name: replace(link, detector=name) for name in detectors}
    runs = {name: rb.simulate(one, snr_db, seed=1, trials=100_000) for name, one in links.items()}
    for name, one in links.items():
        with warnings.catch_warnings(action="ignore", category=rb.RangeWarning):
            predicted = rb.theory(one, snr_db).ber[0]
        misses = {other: abs(np.log(predicted / run.ber[0])) for other, run in runs.items()}
        assert misses.pop(name) < min(np.log(1.5), min(misses.values()) / 2)
