"""Where batches run: on threads, on any executor, or on a Dask cluster."""

import pickle
import sys
import time
import uuid
from concurrent.futures import Executor, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from risbook._types import Reals
from risbook.link import Link, Sampler
from risbook.simulation.batching import Part, count_errors
from risbook.simulation.cores import cores

MAX_WORKERS = 1024
# A task on another process is some 0.2 s of work, which is long beside sending it.
_REMOTE_BATCHES = 16
_RECOUNT_SECONDS = 2
_POLL_SECONDS = 0.002


@dataclass(frozen=True)
class Job:
    """What all tasks of one run share. Its token spares the link from being hashable."""

    link: Link = field(compare=False)
    method: str
    seed: int
    token: str = field(default_factory=lambda: uuid.uuid4().hex)


@lru_cache(maxsize=2)
def _sampler(job: Job) -> Sampler:
    return job.link._samplers()[job.method]


def run_task(job: Job, batches: list[Part], amplitudes: Reals) -> Reals:
    """The counts of each batch, kept apart."""
    return _count(_sampler(job), job.seed, batches, amplitudes)


def _count(sampler: Sampler, seed: int, batches: list[Part], amplitudes: Reals) -> Reals:
    return np.array([count_errors(sampler, seed, *batch, amplitudes) for batch in batches])


def is_dask(executor: object) -> bool:
    return isinstance(executor, getattr(sys.modules.get("distributed"), "Client", ()))


def check_executor(executor: object) -> None:
    if not (executor is None or isinstance(executor, Executor) or is_dask(executor)):
        raise TypeError(
            "executor must be a concurrent.futures executor or a Dask Client, "
            f"not {type(executor).__name__}"
        )


class Workers:
    """A user's executor, which is left running afterwards."""

    most_batches = _REMOTE_BATCHES

    def __init__(self, executor: Any, job: Job, workers: int | None) -> None:
        self._executor, self._job = executor, job
        self._count = workers or getattr(executor, "_max_workers", None) or cores()

    def count(self) -> int:
        """How many tasks can run at once."""
        return self._count

    def submit(self, batches: list[Part], amplitudes: Reals) -> Any:
        return self._executor.submit(run_task, self._job, batches, amplitudes)

    def wait(self, future: Any, seconds: float) -> bool:
        """Whether a task ends within this time."""
        return bool(wait([future], seconds).done) or future.done()

    def close(self) -> None:
        pass


class Threads(Workers):
    most_batches = 1

    def __init__(self, sampler: Sampler, job: Job, workers: int | None) -> None:
        if sampler.compiled:
            count_errors(sampler, 0, 0, 1, np.ones(1))  # compile here, where Ctrl-C reaches
        pool = ThreadPoolExecutor(workers or cores(), thread_name_prefix="risbook")
        super().__init__(pool, job, workers)
        self._sampler = sampler

    def submit(self, batches: list[Part], amplitudes: Reals) -> Any:
        return self._executor.submit(_count, self._sampler, self._job.seed, batches, amplitudes)

    def close(self) -> None:
        self._executor.shutdown(wait=False, cancel_futures=True)


class Cluster(Workers):
    """Dask. Workers may come and go, and the scheduler repeats the tasks of any that die."""

    def __init__(self, client: Any, job: Job, workers: int | None) -> None:
        import cloudpickle  # it comes with Dask

        super().__init__(client, job, workers)
        # The link travels once. As a task, unlike scattered data, it outlives a dead worker.
        # As bytes, only workers import it, and their errors come back to the caller.
        self._held = client.submit(pickle.loads, cloudpickle.dumps(job), pure=False)
        self._recount_at = 0.0 if workers is None else np.inf

    def count(self) -> int:
        if time.monotonic() >= self._recount_at:
            self._count = max(sum(self._executor.nthreads().values()), 1)
            self._recount_at = time.monotonic() + _RECOUNT_SECONDS
        return self._count

    def submit(self, batches: list[Part], amplitudes: Reals) -> Any:
        # Dask serves higher priorities first, and the tally waits for the earliest batch.
        return self._executor.submit(
            run_task, self._held, batches, amplitudes, pure=False, priority=-batches[0].number
        )

    def wait(self, future: Any, seconds: float) -> bool:
        # Dask's own timeout can expire while it hands over the result, and then fails.
        deadline = time.monotonic() + seconds
        while not future.done() and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
        return future.done()

    def close(self) -> None:
        self._held.release()


def workers_for(executor: Any, sampler: Sampler, job: Job, workers: int | None) -> Workers:
    if executor is None:
        return Threads(sampler, job, workers)
    return (Cluster if is_dask(executor) else Workers)(executor, job, workers)
