"""The progress bar."""

import os

from tqdm import tqdm

_DELAY_SECONDS = 2
_REFRESH_SECONDS = 0.5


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
        disable=not wanted or os.environ.get("RISBOOK_PROGRESS") == "0",
    )
