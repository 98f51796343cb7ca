"""The stored notebooks leave nbval nothing to skip, and keep the form of a chapter."""

import re
from pathlib import Path

import nbformat
import pytest

from tools.folds import close_folds, hidden_needs, is_folded

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.parametrize(
    "path", sorted(ROOT.glob("book/*.ipynb")), ids=lambda p: p.stem
)


def code_cells(path):
    return [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]


def test_is_in_the_table_of_contents(path):
    assert f" book/{path.stem}\n" in (ROOT / "_toc.yml").read_text()


def test_every_cell_ran_in_order_and_is_compared(path):
    for count, cell in enumerate(code_cells(path), start=1):
        assert cell.execution_count == count
        assert set(cell.metadata.get("tags", [])) <= {"hide-input"}
        assert not re.search("NBVAL_|PYTEST_VALIDATE", cell.source)


def test_figures_are_described_and_not_stored(path):
    for cell in code_cells(path):
        for data in (output.get("data", {}) for output in cell.outputs):
            assert "image/png" not in data, "run `make refresh`"
            if data.get("text/plain", "").startswith("<Figure"):
                assert cell.metadata.mystnb.figure.caption
                assert cell.metadata.mystnb.image.alt


def test_every_exercise_is_graded_and_has_a_checked_solution(path):
    cells = nbformat.read(path, as_version=4).cells
    text = "\n".join(cell.source for cell in cells)
    exercises = re.findall(r"\{exercise\} (.*)\n:label: (\S+)", text)
    assert len(exercises) == text.count("{exercise") >= 4 * (path.stem != "index")
    for title, label in exercises:
        assert re.search(r", (easy|medium|hard)$", title)
        solution = text.split(f"{{solution-start}} {label}\n")[1].split("{solution-end}")[0]
        assert "checks." in solution


def test_shown_code_needs_no_name_from_a_fold(path):
    assert hidden_needs(nbformat.read(path, as_version=4).cells) == []


def test_jupyterlab_is_told_what_to_fold(path):
    cells = nbformat.read(path, as_version=4).cells
    close_folds(cells)
    assert cells == nbformat.read(path, as_version=4).cells, "run `make refresh`"


def test_a_fold_says_what_it_hides(path):
    for cell in filter(is_folded, code_cells(path)):
        assert {"figure", "code_prompt_show"} & set(cell.metadata.get("mystnb", {})), cell.source


def test_the_closing_sections_come_in_order_and_hold_the_claims(path):
    text = "\n".join(cell.source for cell in nbformat.read(path, as_version=4).cells)
    lesson, _, notes = text.partition("\n## Notes on the paper\n")
    assert "ledger.claim" not in lesson
    assert "\n## " not in notes
    if path.stem != "index":
        closing = re.findall(r"^## (.*)", lesson, flags=re.MULTILINE)[-3:]
        assert closing == ["Key points", "Exercises", "Further reading"]
        assert "{cite" in lesson.rpartition("## Further reading")[2]
        assert "checks.fold_passes()" in code_cells(path)[0].source
