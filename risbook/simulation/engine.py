"""Run batches on several cores and add them up in order."""

import os
import warnings
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from risbook import _arguments
from risbook._types import Integers, Reals
from risbook.curve import Curve
from risbook.link import Link, Sampler, check_link
from risbook.simulation.batching import batch_size, count_errors
from risbook.simulation.progress import progress_bar
from risbook.simulation.stopping import MAX_TRIALS, StopRule, default_budget, too_few_errors

MAX_WORKERS = 1024


def simulate(
    link: Link,
    snr_db: ArrayLike,
    *,
    seed: int | None = None,
    trials: int | None = None,
    precision: float = 0.05,
    max_trials: int | None = None,
    method: Literal["fast", "reference", "rare"] = "fast",
    workers: int | None = None,
    per_bit: bool = False,
    progress: bool = True,
) -> Curve:
    """Estimate a link's error rates by sending random bits through it.

    Args:
        link: The scheme, its sizes and its channel.
        snr_db: One value of Es/N0 in dB, or a sequence of them.
        seed: The same seed gives the same counts, whatever `workers` is and whichever other
            SNRs are asked for. Without one, a new seed is drawn and kept in the curve.
        trials: Give every point exactly this many channel uses, and ignore `precision`.
        precision: Stop a point once the BER's relative standard error is below this.
        max_trials: The budget of a point that does not reach `precision`. The default is ten
            million channel uses, or about a core-minute's worth for a costly link.
        method: ``"fast"`` is compiled. ``"reference"`` runs the link's own NumPy methods.
            ``"rare"`` is importance sampling: unbiased, and about as quick at a BER of 1e-15 as at
            1e-3. It warns if a point ends with too few effective errors to trust.
        workers: The number of threads. The default is every core that this process may use.
        per_bit: Read `snr_db` as Eb/N0. The curve's `snr_db` is still Es/N0.
        progress: Show a progress bar on runs longer than two seconds.

    All points share their channel and noise draws, so their errors are correlated: a curve is
    smoother than its error bars suggest.

    >>> from risbook import RQSSK
    >>> curve = simulate(RQSSK(elements=16, antennas=2), [-20, -15], seed=1)
    >>> curve.stop.tolist(), bool(curve.ber[0] > curve.ber[1])
    (['precision', 'precision'], True)
    """
    check_link(link)
    snr = _arguments.snr_points(snr_db) + _arguments.flag("per_bit", per_bit) * link.bits_db
    sampler = _sampler(link, method)
    rule = _stop_rule(sampler, trials, precision, max_trials)
    seed = _arguments.seed(seed)
    threads = (
        _cores() if workers is None else _arguments.integer("workers", workers, 1, MAX_WORKERS)
    )
    progress = _arguments.flag("progress", progress)

    counts = _run(sampler, 10 ** (-snr / 20), seed, rule, threads, progress)
    if method == "rare" and (doubtful := too_few_errors(counts)).any():
        warnings.warn(
            f"at {snr[doubtful].tolist()} dB a few weights decide the estimate, so it and its "
            "standard error are probably too low: allow more trials, or ask for a higher BER",
            stacklevel=2,
        )
    return Curve._from_counts(
        link, snr, counts, method=method, seed=seed, stop=rule.reasons(counts)
    )


def _sampler(link: Link, method: str) -> Sampler:
    samplers = link._samplers()
    if method == "rare" and method not in samplers:
        raise ValueError(
            f"method='rare' cannot serve '{link.label}'. It serves greedy SSK, SM, RQRM and RQSSK "
            "under Rayleigh fading, GRQSM with up to 16 active antennas and a Rayleigh or fixed "
            "feed, and PSM with precoder='zfc', no estimation error and more elements than "
            "transmit antennas. Use method='fast'"
        )
    return samplers[_arguments.option("method", method, samplers)]


def _stop_rule(
    sampler: Sampler, trials: int | None, precision: float, max_trials: int | None
) -> StopRule:
    precision = _arguments.real("precision", precision, 0, 1, open_ends=True)
    if trials is not None and max_trials is not None:
        raise ValueError("give trials for a fixed length or max_trials for a budget, not both")
    if trials is not None:
        return StopRule(_arguments.count("trials", trials, MAX_TRIALS), None)
    if max_trials is not None:
        return StopRule(_arguments.count("max_trials", max_trials, MAX_TRIALS), precision)
    return StopRule(default_budget(sampler), precision)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _run(
    sampler: Sampler, amplitudes: Reals, seed: int, rule: StopRule, threads: int, progress: bool
) -> Reals:
    """Add up batches in their own order, so that no count depends on which thread was first."""
    if sampler.compiled:
        count_errors(sampler, seed, 0, 1, amplitudes[:1])  # compile here, where Ctrl-C reaches
    size = batch_size(sampler)
    starts = iter(range(0, rule.budget, size))
    counts = np.zeros((len(amplitudes), 5))
    running = np.ones(len(amplitudes), bool)
    queue: deque[tuple[Integers, Future[Reals]]] = deque()
    pool = ThreadPoolExecutor(threads, thread_name_prefix="risbook")

    def submit_next() -> None:
        if (start := next(starts, None)) is not None:
            points, uses = np.flatnonzero(running), min(size, rule.budget - start)
            batch = pool.submit(
                count_errors, sampler, seed, start // size, uses, amplitudes[points]
            )
            queue.append((points, batch))

    try:
        with progress_bar(progress, rule.budget) as bar:
            for _ in range(2 * threads):
                submit_next()
            while queue and running.any():
                points, batch = queue.popleft()
                new = batch.result()
                # A point may have stopped while this batch was under way.
                counts[points] += new * running[points, None]
                running &= ~rule.precise(counts)
                submit_next()
                bar.total = rule.expected_length(counts)
                bar.update(int(new[0, 0]))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    return counts
