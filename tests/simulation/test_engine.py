import signal
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from scipy import stats

import risbook as rb
from risbook import _progress as progress
from risbook.link import Sampler
from risbook.simulation.batching import batch_size
from risbook.simulation.stopping import default_budget
from tests.links import Coin

LINK = rb.RQSSK(elements=32, antennas=4)


def coin_ber(snr_db):
    return stats.norm.sf(10 ** (np.asarray(snr_db) / 20))


@pytest.mark.parametrize("trials", [1, 255, 256, 257, 1e4])
def test_every_point_gets_exactly_its_trials(trials):
    curve = rb.simulate(Coin(), [-5, 20], trials=trials, seed=1)
    assert curve.trials.tolist() == [trials, trials]
    assert curve.stop.tolist() == ["trials", "trials"]


def test_a_point_stops_on_precision_or_on_its_budget():
    curve = rb.simulate(Coin(), [0, 6, 20], seed=1, precision=0.03, max_trials=100_000)
    assert curve.stop.tolist() == ["precision", "precision", "budget"]
    assert (curve.ber_stderr[:2] < 0.03 * curve.ber[:2]).all()
    p = coin_ber([0, 6])
    np.testing.assert_allclose(curve.trials, [*((1 - p) / p / 0.03**2), 100_000], rtol=0.15)


def test_the_default_budget_shrinks_for_costly_links():
    ml = rb.RQSSK(elements=256, antennas=16, detector="ml")
    assert default_budget(LINK._samplers()["fast"]) == 10**7
    assert 10**4 <= default_budget(ml._samplers()["fast"]) <= 10**5


@pytest.mark.parametrize(("cost", "uses"), [(1, 2**14), (10**5, 128), (2**23, 2), (10**9, 1)])
def test_a_batch_is_the_power_of_two_that_fits_in_17_ms(cost, uses):
    """A seed's counts depend on it."""
    assert batch_size(Sampler(None, cost)) == uses


def test_bits_that_fail_together_count_as_one_trial():
    curve = rb.simulate(Coin(), 0, seed=1, trials=100_000)
    p = coin_ber(0)
    assert curve.ber_stderr[0] == pytest.approx(np.sqrt(p * (1 - p) / 100_000), rel=0.02)
    assert curve.ber == curve.ser


def test_intervals_cover_the_truth_under_the_stop_rule():
    snr_db = [0, 6, 10]
    covered = []
    for seed in range(300):
        curve = rb.simulate(Coin(), snr_db, seed=seed, precision=0.15, max_trials=2000, workers=1)
        low, high = curve.interval()
        covered.append((low <= coin_ber(snr_db)) & (coin_ber(snr_db) <= high))
    assert (np.mean(covered, axis=0) > 0.92).all()


@pytest.mark.parametrize("method", ["fast", "reference"])
def test_workers_do_not_change_the_result(method):
    one, *others = (
        rb.simulate(LINK, [-25, -19, -17], seed=7, workers=workers, method=method, precision=0.1)
        for workers in (1, 2, 5)
    )
    assert all(str(other) == str(one) and (other.ber == one.ber).all() for other in others)


def test_a_point_does_not_depend_on_the_other_points():
    alone, among = rb.simulate(LINK, -15, seed=7), rb.simulate(LINK, [-14, -15, -30], seed=7)[1]
    assert (alone.ber, alone.trials) == (among.ber, among.trials)


def test_a_drawn_seed_is_kept_and_repeats():
    first, second = (rb.simulate(LINK, range(-30, -20), trials=5000) for _ in range(2))
    again = rb.simulate(LINK, first.snr_db, trials=5000, seed=first.seed)
    assert first.ber.tolist() == again.ber.tolist() != second.ber.tolist()


def test_per_bit_shifts_by_the_rate():
    curve = rb.simulate(Coin(), -3, per_bit=True, seed=1, trials=10)
    assert (curve.snr_db[0], curve.ebn0_db[0]) == pytest.approx((3.0206, -3), abs=1e-4)


def test_nothing_is_kept_for_each_trial_or_batch():
    tracemalloc.start()
    rb.simulate(Coin(), 0, trials=10**6, workers=2)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 500_000


@pytest.mark.parametrize(
    ("delay", "wanted", "shown"), [(1e-6, True, True), (1e-6, False, False), (60, True, False)]
)
def test_progress_shows_only_on_long_runs(monkeypatch, capsys, delay, wanted, shown):
    monkeypatch.delenv("RISBOOK_PROGRESS")
    monkeypatch.setattr(progress, "_DELAY_SECONDS", delay)
    monkeypatch.setattr(progress, "_REFRESH_SECONDS", 0)
    rb.simulate(Coin(), 0, trials=10_000, progress=wanted)
    assert ("simulating" in capsys.readouterr().err) == shown


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_ends_a_run_that_would_take_days(monkeypatch):
    monkeypatch.delenv("RISBOOK_PROGRESS")
    program = (
        "import signal, risbook as rb; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "rb.simulate(rb.RQSSK(elements=256, antennas=8), 0, trials=10**11)"
    )
    with subprocess.Popen([sys.executable, "-c", program], stderr=subprocess.PIPE) as process:
        try:
            assert b"simulating" in process.stderr.read(12)
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=30)[1]
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("change", "error"),
    [
        ({"link": rb.RQSSK}, TypeError),
        ({"snr_db": []}, ValueError),
        ({"snr_db": [0, np.nan]}, ValueError),
        ({"snr_db": np.inf}, ValueError),
        ({"snr_db": range(10**12)}, ValueError),
        ({"snr_db": "10"}, TypeError),
        ({"snr_db": None}, TypeError),
        ({"snr_db": [1j]}, TypeError),
        ({"snr_db": np.zeros((2, 2))}, TypeError),
        ({"seed": -1}, ValueError),
        ({"seed": 1.5}, TypeError),
        ({"trials": 0}, ValueError),
        ({"trials": 10**15}, ValueError),
        ({"trials": 10, "max_trials": 10}, ValueError),
        ({"precision": 0}, ValueError),
        ({"precision": 5}, ValueError),
        ({"method": "refrence"}, ValueError),
        ({"workers": 0}, ValueError),
        ({"per_bit": "yes"}, TypeError),
    ],
)
def test_refusals_name_the_argument(change, error):
    with pytest.raises(error, match=next(iter(change))):
        rb.simulate(**({"link": LINK, "snr_db": 0} | change))


def test_a_misspelt_method_is_corrected():
    with pytest.raises(ValueError, match="Did you mean 'reference'"):
        rb.simulate(LINK, 0, method="refrence")
