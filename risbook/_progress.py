"""The progress bar, and other news of a wait."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from tqdm import tqdm

_DELAY_SECONDS = 2
_REFRESH_SECONDS = 0.5
_wanted = ContextVar("wanted", default=True)


@contextmanager
def announcing(wanted: bool) -> Iterator[None]:
    token = _wanted.set(wanted)
    try:
        yield
    finally:
        _wanted.reset(token)


def announce(news: str) -> bool:
    """Write it to standard error, unless the caller has asked for quiet. Returns whether it did."""
    if shown := _wanted.get() and _allowed() and sys.stderr is not None:
        print(news, file=sys.stderr, flush=True)
    return shown


def _allowed() -> bool:
    return os.environ.get("RISBOOK_PROGRESS") != "0"


def progress_bar(wanted: bool, total: int, doing: str = "simulating", unit: str = "trials") -> tqdm:
    """A bar on standard error that appears only once a run has proved long."""
    return tqdm(
        total=total,
        desc=doing,
        unit=f" {unit}",
        unit_scale=total >= 1000,
        delay=_DELAY_SECONDS,
        mininterval=_REFRESH_SECONDS,
        leave=False,
        disable=not (wanted and _allowed()),
    )
