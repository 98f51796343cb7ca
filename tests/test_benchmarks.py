import numpy as np

import risbook as rb
from benchmarks import baseline


def test_the_baseline_simulates_the_same_link():
    snr_db = np.array([-28.0, -25.0])
    slow = baseline.rqssk_ber(64, 8, snr_db, batches=50, seed=1)
    fast = rb.simulate(rb.RQSSK(elements=64, antennas=8), snr_db, seed=1, trials=10_000)
    assert (np.abs(slow - fast.ber) < 5 * np.sqrt(2) * fast.ber_stderr).all()


def test_the_grqsm_baseline_simulates_the_same_link():
    snr_db = np.array([-32.0, -29.0])
    slow = baseline.grqsm_ber(256, 8, 3, snr_db, batches=15, seed=1)
    fast = rb.simulate(rb.GRQSM(elements=256, antennas=8, active=3), snr_db, seed=1, trials=3000)
    assert (np.abs(slow - fast.ber) < 5 * np.sqrt(2) * fast.ber_stderr).all()
