"""Each baseline simulates the link that it is timed against."""

from functools import partial

import numpy as np
import pytest

import risbook as rb
from benchmarks import baseline


@pytest.mark.parametrize(
    ("link", "slow", "snr_db"),
    [
        (rb.RQSSK(elements=64, antennas=8), partial(baseline.rqssk_ber, 64, 8), [-28, -25]),
        (
            rb.RQSSK(elements=64, antennas=4, channel=rb.Rician(3, "dft")),
            partial(baseline.rqssk_ber, 64, 4, k=3),
            [-28, -24],
        ),
        (
            rb.RQSSK(elements=32, antennas=4, detector="ml"),
            partial(baseline.rqssk_ml_ber, 32, 4),
            [-22, -17],
        ),
        (
            rb.GRQSM(elements=256, antennas=8, active=3),
            partial(baseline.grqsm_ber, 256, 8, 3),
            [-32, -29],
        ),
    ],
    ids=["RQSSK", "Rician", "ML", "GRQSM"],
)
def test_the_error_rates_agree(link, slow, snr_db):
    fast = rb.simulate(link, snr_db, seed=1, trials=30 * baseline.BATCH)
    gap = slow(np.array(snr_db), batches=30, seed=1) - fast.ber
    assert (np.abs(gap) < 5 * np.sqrt(2) * fast.ber_stderr).all()
