"""Hand batches to workers, and add them up in order, so that no count depends on who was first."""

import contextlib
from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np

from risbook._progress import progress_bar
from risbook._types import Integers, Reals
from risbook.simulation.batching import Part
from risbook.simulation.checkpoints import Checkpoints
from risbook.simulation.tally import Tally
from risbook.simulation.workers import Workers

_WAIT_SECONDS = 0.2

#: Batches, and the points that need them.
Task = tuple[list[Part], Integers]


def run(
    tally: Tally,
    workers: Workers,
    size: int,
    amplitudes: Reals,
    checkpoints: Checkpoints | None,
    progress: bool,
) -> None:
    tasks = _tasks(tally, workers, size)
    queue: deque[tuple[Task, Any]] = deque()
    try:
        with progress_bar(progress, tally.rule.budget) as bar:
            while tally.running.any():
                while len(queue) < 2 * workers.count() and (task := next(tasks, None)):
                    batches, points = task
                    queue.append((task, workers.submit(batches, amplitudes[points])))
                (batches, points), future = queue[0]
                # Wait only briefly, since there may be counts to save meanwhile.
                if workers.wait(future, _WAIT_SECONDS):
                    queue.popleft()
                    for (index, uses), new in zip(batches, future.result(), strict=True):
                        if checkpoints and uses < size:
                            checkpoints.save()  # a top-up goes on from the last whole batch
                        tally.add(index * size, points, new)
                    if not bar.disable:
                        bar.total = tally.rule.expected_length(tally.counts)
                        bar.update(min(index * size + uses, bar.total) - bar.n)
                if checkpoints:
                    checkpoints.save_if_due()
    finally:
        try:
            if checkpoints:
                checkpoints.save()
        finally:
            with contextlib.suppress(Exception):  # a dead cluster must not hide the first error
                for _, future in queue:
                    future.cancel()
                workers.close()


def _tasks(tally: Tally, workers: Workers, size: int) -> Iterator[Task]:
    """Points that were restored join in where they stand. Tasks grow as the run proves long."""
    budget, resumed_at = tally.rule.budget, tally.counts.trials.copy()
    index, end, given = 0, -(-budget // size), 0
    while tally.running.any():
        index = max(index, int(resumed_at[tally.running].min()) // size)
        length = min(1 + given // (2 * workers.count()), workers.most_batches)
        indices = range(index, min(index + length, end))
        if not indices:
            return
        points = np.flatnonzero(tally.running & (resumed_at < indices.stop * size))
        yield [Part(i, min(size, budget - i * size)) for i in indices], points
        index, given = indices.stop, given + 1
