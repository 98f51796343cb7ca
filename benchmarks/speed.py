"""Every speed figure: the NumPy baselines, each scheme, the solver, and the first figure's wait."""

import tempfile
from collections.abc import Callable

import numpy as np

import risbook as rb
from benchmarks import baseline, schemes
from benchmarks.timing import ROUNDS, SNR_DB, python, rate, seconds
from risbook.link import Link
from risbook.physics.sdr import sdr_phases

_FIRST_FIGURE = """
import io, risbook as rb
link = rb.RQSSK(elements=128, antennas=4)
simulated = rb.simulate(link, range(-34, -23), seed=1, workers={workers})
rb.plot(simulated, rb.theory(link, simulated.snr_db)).figure.savefig(io.BytesIO())
"""


def against_numpy(link: Link, slow: Callable[[int], object], trials: int) -> list[str]:
    """Medians over rounds in which the two take turns, so that both meet the same machine."""
    rate(link, trials=1)
    batches = max(trials // (50 * baseline.BATCH), 1)
    rounds = [
        (
            batches * baseline.BATCH / seconds(lambda: slow(batches)),
            *(rate(link, w * trials, workers=w) for w in (1, 2)),
        )
        for _ in range(ROUNDS)
    ]
    numpy, one, two = np.transpose(rounds)
    rates = [f"{np.median(each):,.0f}" for each in (numpy, one)]
    return [link.label, *rates, f"{np.median(one / numpy):.1f}", f"{np.median(two / one):.2f}"]


def correlated_against_numpy(spacing: float) -> list[str]:
    channel = rb.Correlated(spacing)
    values, vectors = np.linalg.eigh(channel.surface_correlation(256))
    root = vectors * np.sqrt(values.clip(0)) @ vectors.T
    link = rb.RQSSK(elements=256, antennas=8, channel=channel)
    return against_numpy(link, lambda n: baseline.rqssk_ber(256, 8, SNR_DB, n, 0, root), 100_000)


def solver_over_sdr(channels: int = 3, repeats: int = 200) -> float:
    """For two users and 128 elements, one channel a call."""
    drawn = rb.Multicast(elements=128, users=2).draw_channel(np.random.default_rng(0), channels)
    rb.solve_max_min(drawn)
    sdr_phases(drawn[0, :, :4])
    ours = seconds(lambda: [rb.solve_max_min(one.conj()) for one in drawn for _ in range(repeats)])
    return seconds(lambda: [sdr_phases(one) for one in drawn]) / (ours / repeats)


def first_figure(workers: int, *, binder: bool = False) -> float:
    """From a cold start, or with the kernels that Binder's image holds."""
    target = {"NUMBA_CPU_NAME": "x86-64-v3", "NUMBA_CPU_FEATURES": ""} if binder else {}
    with tempfile.TemporaryDirectory() as empty:
        settings = {"NUMBA_CACHE_DIR": empty, "MPLBACKEND": "Agg", **target}
        if binder:
            python("import tools.precompile", **settings)
        return seconds(lambda: python(_FIRST_FIGURE.format(workers=workers), **settings))


def baselines() -> rb.Table:
    rqssk, grqsm = rb.RQSSK(elements=256, antennas=8), rb.GRQSM(elements=256, antennas=8, active=3)
    ml = rb.RQSSK(elements=256, antennas=4, detector="ml")
    rician = rb.RQSSK(elements=256, antennas=8, channel=rb.Rician(3, "dft"))
    real = rb.Impaired(rqssk, element=rb.Quantised(2), csi=rb.Pilots(256))
    speeds = [
        against_numpy(rqssk, lambda n: baseline.rqssk_ber(256, 8, SNR_DB, n, 0), 10**6),
        against_numpy(grqsm, lambda n: baseline.grqsm_ber(256, 8, 3, SNR_DB, n, 0), 250_000),
        against_numpy(ml, lambda n: baseline.rqssk_ml_ber(256, 4, SNR_DB, n, 0), 40_000),
        against_numpy(rician, lambda n: baseline.rqssk_ber(256, 8, SNR_DB, n, 0, k=3), 250_000),
        against_numpy(real, lambda n: baseline.rqssk_ber(256, 8, SNR_DB, n, 0), 500_000),
        *(correlated_against_numpy(spacing) for spacing in (0.25, 0.5)),
    ]
    headings = ["link", "NumPy", "one core", "ratio", "two cores over one"]
    return rb.Table(headings, speeds, "Channel uses a second")


def main() -> None:
    print(baselines(), flush=True)
    print(schemes.table(), flush=True)
    exact, rqssk = (
        rb.RQSSK(elements=256, antennas=8, phases=each) for each in ("equal", "optimal")
    )
    rows = [
        (
            "20 points of exact theory, seconds",
            f"{seconds(lambda: rb.theory(exact, range(-40, -20))):.2f}",
        ),
        ("the same with optimal λ", f"{seconds(lambda: rb.theory(rqssk, range(-40, -20))):.2f}"),
        ("SDR's time over the solver's", f"{solver_over_sdr():,.0f}"),
        ("first figure from a cold start, one worker, seconds", f"{first_figure(1):.1f}"),
        ("first figure from a cold start, two workers, seconds", f"{first_figure(2):.1f}"),
        ("first figure as on Binder, one worker, seconds", f"{first_figure(1, binder=True):.1f}"),
    ]
    print(rb.Table(["measure", "value"], rows))


if __name__ == "__main__":
    main()
