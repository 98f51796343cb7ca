"""A lab's source follows nbgrader's conventions. The student's copy has its answers cut out."""

import copy
import re

from nbformat import NotebookNode

UNFINISHED = "# YOUR CODE HERE\nraise NotImplementedError()"
UNANSWERED = "YOUR ANSWER HERE"
_REGION = r"(?ms)^([ \t]*)### BEGIN {0}$.*?^[ \t]*### END {0}$(\n?)"


def is_lab(notebook: NotebookNode) -> bool:
    return any("nbgrader" in cell.metadata for cell in notebook.cells)


def is_answer(cell: NotebookNode) -> bool:
    return cell.metadata.get("nbgrader", {}).get("solution", False)


def is_check(cell: NotebookNode) -> bool:
    return cell.metadata.get("nbgrader", {}).get("grade", False) and not is_answer(cell)


def students_copy(lab: NotebookNode, stub: str = UNFINISHED) -> NotebookNode:
    def stubbed(region: re.Match[str]) -> str:
        return "\n".join(region[1] + line for line in stub.split("\n")) + region[2]

    unfinished = copy.deepcopy(lab)
    for cell in unfinished.cells:
        cell.source, found = re.subn(_REGION.format("SOLUTION"), stubbed, cell.source)
        cell.source = re.sub(_REGION.format("HIDDEN TESTS"), "", cell.source).rstrip("\n")
        if re.search("(BEGIN|END) (SOLUTION|HIDDEN TESTS)", cell.source):
            raise ValueError(f"cell {cell.id} has a marker with no partner, or one out of form")
        if is_answer(cell) and not found:
            cell.source = stub if cell.cell_type == "code" else UNANSWERED
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    return unfinished
