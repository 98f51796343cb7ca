"""Keep a tally in a results file, and take it up again."""

import math
import time

from risbook import _arguments
from risbook._types import Reals
from risbook.link import Link, Sampler
from risbook.results.counts import Counts
from risbook.simulation.batching import STREAM, batch_size
from risbook.simulation.tally import Tally
from risbook.store.rows import Row
from risbook.store.writer import Writer

SAVE_SECONDS = 0.7
_MILLION = 10**6


class Checkpoints:
    """Restores `tally` to the last stored state that a fresh run would pass through.

    Attributes:
        seed: The seed that was given, or else the file's first for this link, or else a new one.
    """

    def __init__(
        self,
        writer: Writer,
        key: str,
        link: Link,
        method: str,
        seed: int | None,
        snr_db: Reals,
        sampler: Sampler,
        tally: Tally,
    ) -> None:
        self._writer, self._tally, self._snr_db = writer, tally, snr_db.tolist()
        stream, batch = STREAM + sampler.revision, batch_size(sampler)
        self._present: set[tuple[float, int]] = set()
        latest: dict[float, Row] = {}
        for row in writer.stored():
            if (row.link, row.method, row.stream, row.batch) != (key, method, stream, batch):
                continue
            seed = row.seed if seed is None else seed
            if row.seed == seed:
                self._present.add((row.snr_db, row.trials))
                if self._on_the_way(row) and row.trials >= latest.get(row.snr_db, row).trials:
                    latest[row.snr_db] = row
        self.seed = _arguments.seed(seed)
        for point, snr in enumerate(self._snr_db):
            if snr in latest:
                tally.restore(point, latest[snr].counts, latest[snr].best_ppm / _MILLION)
        sizes = link._trial_bits, link._receivers, stream, batch, 0, link._frame_uses
        self._blank = Row(key, method, self.seed, 0, 0, 0, 0, 0, 0, *sizes)
        self._written = tally.counts.trials.copy()
        self._saved_at = time.monotonic()

    def _on_the_way(self, row: Row) -> bool:
        rule = self._tally.rule
        at_a_boundary = row.trials % row.batch == 0 or row.trials == rule.budget
        not_stopped = row.best_ppm / _MILLION >= (rule.precision or 0)
        return row.trials <= rule.budget and at_a_boundary and not_stopped

    def save_if_due(self) -> None:
        if time.monotonic() - self._saved_at >= SAVE_SECONDS:
            self.save()

    def save(self) -> None:
        self._saved_at, tally = time.monotonic(), self._tally
        new = {}
        for point in (tally.counts.trials > self._written).nonzero()[0]:
            snr, counts = (
                self._snr_db[point],
                Counts(*(each[point].item() for each in tally.counts)),
            )
            if (snr, counts.trials) not in self._present:
                new[snr] = self._blank.at(snr, counts, _parts_per_million(tally.best[point]))
        self._written = tally.counts.trials.copy()
        self._writer.append(new.values())


def _parts_per_million(value: float) -> int:
    """Rounded down, so that a stored state never claims too much."""
    parts = math.floor(value * _MILLION)
    return parts - (parts / _MILLION > value)
