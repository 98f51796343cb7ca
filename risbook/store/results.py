"""Read results files into curves, and merge them."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np

from risbook.files.sheets import as_path
from risbook.link import Link, check_link
from risbook.results.counts import Counts
from risbook.results.curve import Curve
from risbook.store import rows
from risbook.store.keys import link_from_key, link_key
from risbook.store.rows import Row
from risbook.store.writer import Writer


def load(*paths: str | os.PathLike[str], link: Link | None = None) -> list[Curve]:
    """The curves in one or more results files: one for each link and method.

    A point takes the longest run of each seed, wherever it stands, so no batch counts twice.
    Runs with different seeds are independent, and are added up.

    Args:
        paths: Files that `simulate` wrote. One may still be growing.
        link: Keep only this link's curves. Without it, a link with your own class or measured
            channels comes back as a stand-in, which has a label and a rate but cannot be run.
    """
    found = _rows(paths)
    if link is not None:
        check_link(link)
        key = link_key(link)
        found = (row for row in found if row.link == key)
    curves: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in _longest(found, lambda row: row.point):
        curves[row.link, row.method].append(row)
    return [_curve(each, link) for each in curves.values()]


def merge(*paths: str | os.PathLike[str], into: str | os.PathLike[str]) -> None:
    """Add the latest counts of some results files to another, which is made if need be.

    Earlier states of each count are left behind, so this also compacts a file.
    """
    # A run that ends inside a batch is topped up from its last whole batch, so keep that too.
    latest = _longest(_rows(paths), lambda row: (row.series, row.trials % row.batch == 0))
    with Writer(as_path("into", into)) as writer:
        present = {(row.series, row.trials) for row in writer.stored()}
        writer.append(row for row in latest if (row.series, row.trials) not in present)


def _rows(paths: tuple[Any, ...]) -> Iterator[Row]:
    if not paths:
        raise ValueError("paths is empty: name at least one results file")
    files = [as_path("each of paths (unpack a list with *)", path) for path in paths]
    return chain.from_iterable(map(rows.read, files))


def _longest(found: Iterable[Row], key: Any) -> list[Row]:
    kept: dict[Any, Row] = {}
    for row in found:
        if row.trials > kept.setdefault(key(row), row).trials:
            kept[key(row)] = row
    return list(kept.values())


def _curve(runs: list[Row], link: Link | None) -> Curve:
    first, seeds = runs[0], {row.seed for row in runs}
    runs = sorted(runs)  # so that the files' order cannot change a sum's rounding
    snr_db, point = np.unique([row.snr_db for row in runs], return_inverse=True)
    counts = Counts.blank_rows(len(snr_db))
    np.add.at(counts, point, [row.counts for row in runs])
    link = link or link_from_key(first.link, first.bits, first.receivers, first.frame_uses)
    seed, stop = first.seed if len(seeds) == 1 else None, np.full(len(snr_db), "stored")
    return Counts(*counts.T).curve(link, snr_db, first.method, seed, stop)
