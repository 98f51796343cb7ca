"""Each lab keeps its form, and fails while it is unfinished. nbval runs the finished ones."""

import re
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pytest

from tools.notebooks.labs import UNFINISHED, is_answer, is_check, students_copy

ROOT = Path(__file__).parents[2]
LABS = sorted(ROOT.glob("book/labs/*.ipynb"))
every_lab = pytest.mark.parametrize("path", LABS, ids=lambda path: path.stem)


def read(path):
    return nbformat.read(path, as_version=4)


@every_lab
def test_a_lab_has_a_goal_steps_checks_with_hints_and_questions(path):
    cells = read(path).cells
    text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert {"Goal", "Questions"} <= set(re.findall(r"(?m)^## (.*)", text))
    assert not re.search(r"\{[\w:]+\}`|```\{", text), "nbgrader hands out MyST as it stands"
    marked = [cell.metadata.nbgrader for cell in cells if "nbgrader" in cell.metadata]
    assert len({each.grade_id for each in marked}) == len(marked)
    assert all(each.schema_version == 3 and ("points" in each) == each.grade for each in marked)
    answers = [cell.cell_type for cell in cells if is_answer(cell)]
    assert min(answers.count("code"), answers.count("markdown"), sum(map(is_check, cells))) >= 3
    assert all("checks.hint(" in cell.source for cell in cells if is_check(cell))
    assert all(is_answer(cell) for cell in cells if "BEGIN SOLUTION" in cell.source)


@every_lab
@pytest.mark.parametrize("stub", [UNFINISHED, "pass"], ids=["as handed out", "with no raise"])
def test_an_unfinished_lab_fails_every_check(path, stub):
    names, started = {"__name__": "__main__"}, False
    with plt.rc_context(), warnings.catch_warnings(action="ignore"):
        for cell in students_copy(read(path), stub).cells:
            if cell.cell_type != "code":
                continue
            started |= is_answer(cell)
            try:
                exec(cell.source, names)
            except Exception as error:
                failure = error
            else:
                failure = None
            assert started or failure is None, failure
            if is_check(cell):
                assert "Hint: " in "".join(getattr(failure, "__notes__", [])), cell.source
    plt.close("all")


def test_the_students_copy_keeps_no_answer():
    marks = {"nbgrader": {"solution": True}}
    sources = [
        "def f():\n    ### BEGIN SOLUTION\n    return 42\n    ### END SOLUTION\nf()",
        "check(1)\n### BEGIN HIDDEN TESTS\ncheck(42)\n### END HIDDEN TESTS",
    ]
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    cells += [nbformat.v4.new_markdown_cell("It is 42.", metadata=marks)]
    cells[0].outputs = [nbformat.v4.new_output("stream", text="42")]
    copy = students_copy(nbformat.v4.new_notebook(cells=cells))
    assert [cell.source for cell in copy.cells] == [
        "def f():\n    # YOUR CODE HERE\n    raise NotImplementedError()\nf()",
        "check(1)",
        "YOUR ANSWER HERE",
    ]
    assert copy.cells[0].outputs == []
    cells[0].source = "### BEGIN SOLUTION\n42"
    with pytest.raises(ValueError, match="no partner"):
        students_copy(nbformat.v4.new_notebook(cells=cells))
