"""Settings for the package's tests and for nbval."""

import os

import matplotlib
import pytest
from hypothesis import settings

matplotlib.use("Agg")
os.environ["RISBOOK_PROGRESS"] = "0"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_collectstart(collector: pytest.Collector) -> None:
    # HTML tables hold simulated digits, which differ between processors. The cells assert on
    # those numbers instead, and their printed verdicts are compared.
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html",)


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    # nbval passes a cell that has no execution count without comparing its output.
    for item in items:
        cell = getattr(item, "cell", None)
        if cell is not None and cell.execution_count is None:
            item.runtest = lambda: pytest.fail("the cell has no stored output: run `make refresh`")
