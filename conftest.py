"""Settings for the package's tests and for nbval."""

import copy
import os
from collections.abc import Iterator
from pathlib import Path

import matplotlib
import nbformat
import pytest
from hypothesis import settings

matplotlib.use("Agg")
os.environ["RISBOOK_PROGRESS"] = "0"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

_PASSED = pytest.StashKey[list]()


def pytest_addoption(parser: pytest.Parser) -> None:
    text = "write the chapters with nbval's fresh outputs here, for `make html`"
    parser.addoption("--keep-outputs", type=Path, metavar="FOLDER", help=text)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Iterator[None]:
    folder = item.config.getoption("--keep-outputs")
    if folder is None or not hasattr(item, "cell") or item.path.parent.name == "labs":
        return (yield)
    kept = folder / item.path.name
    kept.unlink(missing_ok=True)
    yield  # a cell that fails raises here, and so its chapter is never written
    passed = item.parent.stash.setdefault(_PASSED, [])
    passed.append(copy.deepcopy(item.cell))
    passed[-1].outputs = nbformat.from_dict(item.test_outputs)
    if len(passed) == sum(cell.cell_type == "code" for cell in item.parent.nb.cells):
        folder.mkdir(parents=True, exist_ok=True)
        nbformat.write(nbformat.v4.new_notebook(cells=passed), kept)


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
