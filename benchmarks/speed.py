"""The fast simulator against batched NumPy, its memory, and the wait for a first figure."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # must precede NumPy's import

import numpy as np

import risbook as rb
from benchmarks import baseline

LINK = rb.RQSSK(elements=256, antennas=8)
SNR_DB = np.arange(-40.0, -24.0)
ROUNDS = 5

_FIRST_FIGURE = """
import io, risbook as rb
link = rb.RQSSK(elements=128, antennas=4)
simulated = rb.simulate(link, range(-34, -23), seed=1, workers={workers})
rb.plot(simulated, rb.theory(link, simulated.snr_db)).figure.savefig(io.BytesIO())
"""
_PEAK_MEMORY = """
import resource, risbook as rb
rb.simulate(rb.RQSSK(elements=256, antennas=8), range(-40, -24), trials={trials})
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def seconds(run: Callable[[], object]) -> float:
    start = time.perf_counter()
    run()
    return time.perf_counter() - start


def fast_rate(workers: int, trials: int = 10**6) -> float:
    return trials / seconds(lambda: rb.simulate(LINK, SNR_DB, trials=trials, workers=workers))


def baseline_rate(batches: int = 100) -> float:
    spent = seconds(lambda: baseline.rqssk_ber(LINK.elements, LINK.antennas, SNR_DB, batches, 0))
    return batches * baseline.BATCH / spent


def python(program: str, **environment: str) -> str:
    command = [sys.executable, "-c", program]
    return subprocess.check_output(command, env=os.environ | environment, text=True)


def cold_start(workers: int) -> float:
    with tempfile.TemporaryDirectory() as empty:
        program = _FIRST_FIGURE.format(workers=workers)
        return seconds(lambda: python(program, NUMBA_CACHE_DIR=empty, MPLBACKEND="Agg"))


def main() -> None:
    os.environ["RISBOOK_PROGRESS"] = "0"
    fast_rate(1, trials=1)
    rounds = [(baseline_rate(), fast_rate(1), fast_rate(2)) for _ in range(ROUNDS)]
    slow, one, _ = (statistics.median(rates) for rates in zip(*rounds, strict=True))
    short, long = (int(python(_PEAK_MEMORY.format(trials=n))) for n in (10**5, 10**7))
    rows = [
        ("NumPy baseline, channel uses a second", f"{slow:,.0f}"),
        ("fast simulator on one core, channel uses a second", f"{one:,.0f}"),
        ("one core over the baseline", f"{statistics.median(b / a for a, b, _ in rounds):.1f}"),
        ("two cores over one", f"{statistics.median(c / b for _, b, c in rounds):.2f}"),
        ("peak memory, 1e7 trials over 1e5", f"{long / short:.2f}"),
        ("first figure from a cold start, one worker, seconds", f"{cold_start(1):.1f}"),
        ("first figure from a cold start, two workers, seconds", f"{cold_start(2):.1f}"),
    ]
    print(rb.Table(["measure", "value"], rows, LINK.label))


if __name__ == "__main__":
    main()
