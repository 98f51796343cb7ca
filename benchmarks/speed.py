"""The fast simulator against batched NumPy, its memory, and the wait for a first figure."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # must precede NumPy's import

import numpy as np

import risbook as rb
from benchmarks import baseline
from risbook.link import Link
from risbook.sdr import sdr_phases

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


def fast_rate(link: Link, workers: int, trials: int) -> float:
    return trials / seconds(lambda: rb.simulate(link, SNR_DB, trials=trials, workers=workers))


def against_numpy(link: Link, slow: Callable[[int], object], trials: int) -> list[str]:
    """Medians over rounds in which the two take turns, so that both meet the same machine."""
    fast_rate(link, 1, trials=1)
    batches = trials // (50 * baseline.BATCH)
    rounds = [
        (
            batches * baseline.BATCH / seconds(lambda: slow(batches)),
            *(fast_rate(link, w, trials) for w in (1, 2)),
        )
        for _ in range(ROUNDS)
    ]
    numpy, one, two = np.transpose(rounds)
    rates = [f"{np.median(rate):,.0f}" for rate in (numpy, one)]
    return [link.label, *rates, f"{np.median(one / numpy):.1f}", f"{np.median(two / one):.2f}"]


def solver_over_sdr(channels: int = 3, repeats: int = 200) -> float:
    """For two users and 128 elements, one channel a call."""
    drawn = rb.Multicast(elements=128, users=2).draw_channel(np.random.default_rng(0), channels)
    rb.solve_max_min(drawn)
    sdr_phases(drawn[0, :, :4])
    ours = seconds(lambda: [rb.solve_max_min(one.conj()) for one in drawn for _ in range(repeats)])
    return seconds(lambda: [sdr_phases(one) for one in drawn]) / (ours / repeats)


def python(program: str, **environment: str) -> str:
    command = [sys.executable, "-c", program]
    return subprocess.check_output(command, env=os.environ | environment, text=True)


def cold_start(workers: int) -> float:
    with tempfile.TemporaryDirectory() as empty:
        program = _FIRST_FIGURE.format(workers=workers)
        return seconds(lambda: python(program, NUMBA_CACHE_DIR=empty, MPLBACKEND="Agg"))


def main() -> None:
    os.environ["RISBOOK_PROGRESS"] = "0"
    rqssk, grqsm = rb.RQSSK(elements=256, antennas=8), rb.GRQSM(elements=256, antennas=8, active=3)
    speeds = [
        against_numpy(rqssk, lambda n: baseline.rqssk_ber(256, 8, SNR_DB, n, 0), 10**6),
        against_numpy(grqsm, lambda n: baseline.grqsm_ber(256, 8, 3, SNR_DB, n, 0), 250_000),
    ]
    headings = ["link", "NumPy", "one core", "ratio", "two cores over one"]
    print(rb.Table(headings, speeds, "Channel uses a second"), flush=True)
    short, long = (int(python(_PEAK_MEMORY.format(trials=n))) for n in (10**5, 10**7))
    rows = [
        ("SDR's time over the solver's", f"{solver_over_sdr():,.0f}"),
        ("peak memory, 1e7 trials over 1e5", f"{long / short:.2f}"),
        ("first figure from a cold start, one worker, seconds", f"{cold_start(1):.1f}"),
        ("first figure from a cold start, two workers, seconds", f"{cold_start(2):.1f}"),
    ]
    print(rb.Table(["measure", "value"], rows))


if __name__ == "__main__":
    main()
