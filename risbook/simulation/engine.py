"""The simulator's entry point: check the arguments, and join the parts of a run."""

import os
import warnings
from contextlib import ExitStack
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from risbook import _arguments
from risbook._progress import announcing
from risbook.files.sheets import as_path
from risbook.link import Link, Sampler, check_link
from risbook.results.curve import Curve
from risbook.simulation import dispatch
from risbook.simulation.batching import batch_size
from risbook.simulation.checkpoints import Checkpoints
from risbook.simulation.stopping import MAX_TRIALS, StopRule, default_budget, too_few_errors
from risbook.simulation.tally import Tally
from risbook.simulation.workers import MAX_WORKERS, Job, check_executor, workers_for
from risbook.store.keys import link_key
from risbook.store.writer import Writer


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
    executor: Any = None,
    store: str | os.PathLike[str] | None = None,
    per_bit: bool = False,
    progress: bool = True,
) -> Curve:
    """Estimate a link's error rates by sending random bits through it.

    Args:
        link: The scheme, its sizes and its channel.
        snr_db: One value of Es/N0 in dB, or a sequence of them.
        seed: The same seed gives the same counts, whatever runs them and whichever other
            SNRs are asked for. Without one, the seed that `store` holds for this link is used,
            or else a new one is drawn. The curve keeps it.
        trials: Give every point exactly this many channel uses, or codewords of a `Coded` link,
            and ignore `precision`.
        precision: Stop a point once the BER's relative standard error is below this.
        max_trials: The budget of a point that does not reach `precision`. The default is ten
            million trials, or about a core-minute's worth for a costly link.
        method: ``"fast"`` is compiled. ``"reference"`` runs the link's own NumPy methods.
            ``"rare"`` is importance sampling: unbiased, and about as quick at a BER of 1e-15 as at
            1e-3. It warns if a point ends with too few effective errors to trust.
        workers: The number of threads. The default is every core that this process may use,
            within any CPU quota.
            With an `executor`, the number of its workers to keep busy, if not all.
        executor: A `concurrent.futures` executor or a Dask `Client`, to run the batches on.
        store: A results file. Counts are appended at least once a second, and a later call goes
            on from them. The curve is exactly what the call would give with no file.
        per_bit: Read `snr_db` as Eb/N0. The curve's `snr_db` is still Es/N0.
        progress: Show a progress bar on runs longer than two seconds, and say when it compiles.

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
    seed = None if seed is None else _arguments.seed(seed)
    if workers is not None:
        workers = _arguments.integer("workers", workers, 1, MAX_WORKERS)
    check_executor(executor)
    progress = _arguments.flag("progress", progress)

    # A stored point is known by six decimals of its SNR, so no more may matter.
    points = np.round(snr, 6)
    tally, size, checkpoints = Tally(len(snr), rule), batch_size(sampler), None
    with announcing(progress), ExitStack() as stack:
        if store is not None:
            key = link_key(link)
            writer = stack.enter_context(Writer(as_path("store", store)))
            checkpoints = Checkpoints(writer, key, link, method, seed, points, sampler, tally)
        seed = checkpoints.seed if checkpoints else _arguments.seed(seed)
        if tally.running.any():
            pool = workers_for(executor, sampler, Job(link, method, seed), workers)
            dispatch.run(tally, pool, size, 10 ** (-points / 20), checkpoints, progress)
    counts = tally.counts
    beyond = [not sampler.reaches(noise) for noise in (10 ** (-points / 20)) ** 2]
    if any(beyond):
        warnings.warn(
            f"at {points[beyond].tolist()} dB the errors need deeper fades than the estimator can "
            "build, so its estimate may be far too low: use more elements, or a lower SNR",
            stacklevel=2,
        )
    elif method == "rare" and (doubtful := too_few_errors(counts)).any():
        warnings.warn(
            f"at {points[doubtful].tolist()} dB a few weights decide the estimate, so it and its "
            "standard error are probably too low: allow more trials, or ask for a higher BER",
            stacklevel=2,
        )
    return counts.curve(link, snr, method, seed, rule.reasons(counts))


def _sampler(link: Link, method: str) -> Sampler:
    samplers = link._samplers()
    if method == "rare" and method not in samplers:
        raise ValueError(
            f"method='rare' cannot serve '{link.label}'. It needs independent elements, "
            "at most 10 bits for ML detection, no subclass that changes a scheme, and no code. "
            "Impaired may add only what amounts to more noise. PSM needs precoder='zfc', no "
            "estimation error and more elements than transmit antennas, and PSM and JointSM a "
            "Rayleigh channel. Use method='fast'"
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
