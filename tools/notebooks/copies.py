"""Plain copies of the chapters and labs, with no MyST, and with their folds closed."""

import copy
import posixpath
from functools import partial
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from tools.folds import is_folded
from tools.notebooks.labels import Book, figure_of
from tools.notebooks.labs import is_lab, students_copy
from tools.notebooks.markdown import NOTES, SOLUTION, Translator
from tools.repository import colab_url, pages_url

# Naming the NumPy that is already loaded keeps pip from replacing it, which would need a restart.
_INSTALL = """\
# Run this first. It installs the package, unless it is there already.
import importlib.util

import numpy

if importlib.util.find_spec("risbook") is None:
    {command}"""
_FROM_GIT = '%pip install --quiet "risbook[sdr] @ git+{}" numpy=={{numpy.__version__}}'
_UNPUBLISHED = 'raise SystemExit("Upload the wheel of risbook, and run %pip install on it.")'


def write_copies(
    book: Book,
    into: Path,
    repository: str | None,
    *,
    executed: Path | None = None,
    colab: bool = False,
) -> None:
    """A chapter takes its outputs from the folder `executed`, or else has none."""
    for page, source in book.notebooks.items():
        notebook = students_copy(source) if is_lab(source) else _ran(source, executed, page)
        translator = Translator(book, page, partial(_address, page, repository, colab))
        cells = [new for cell in notebook.cells for new in _plain(cell, book, translator, colab)]
        if translator.cited:
            listed = sorted(f"- {book.reference(key)}" for key in translator.cited)
            cells.append(new_markdown_cell("## References\n\n" + "\n".join(listed)))
        if colab:
            command = _FROM_GIT.format(repository) if repository else _UNPUBLISHED
            cells.insert(0, new_code_cell(_INSTALL.format(command=command)))
        notebook.cells = cells
        _close_folds(notebook, colab)
        (path := into / f"{page}.ipynb").parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(notebook, path)


def _ran(source: NotebookNode, executed: Path | None, page: str) -> NotebookNode:
    notebook = nbformat.read(executed / f"{page}.ipynb", 4) if executed else copy.deepcopy(source)
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        if not executed:
            cell.outputs, cell.execution_count = [], None
        for data in (output.get("data", {}) for output in cell.outputs):
            # A viewer strips the script from outputs that it has not run itself.
            if data.get("text/plain", "").startswith("<Sliders"):
                data.clear()
                data["text/plain"] = "Run the notebook to get this figure and its sliders."
    return notebook


def _address(page: str, repository: str | None, colab: bool, file: str) -> str | None:
    if file.endswith(".md"):
        site = pages_url(repository)
        return site and f"{site}/book/{file.removesuffix('.md')}.html"
    if colab:
        folder = colab_url(repository)
        return folder and f"{folder}/{file}"
    return posixpath.relpath(file, posixpath.dirname(page) or ".")


def _plain(
    cell: NotebookNode, book: Book, translator: Translator, colab: bool
) -> list[NotebookNode]:
    if cell.cell_type == "markdown":
        return [
            new_markdown_cell(text, metadata=cell.metadata)
            for text in translator.cells(cell.source)
        ]
    figure, folded = figure_of(cell), is_folded(cell)
    prompt = cell.metadata.pop("mystnb", {}).get("code_prompt_show", "Show the figure's code")
    cell.metadata.pop("jupyter", None)  # a solution folds under its heading instead
    if folded:
        # A folded cell shows its first line.
        cell.source = f"# {'@title ' * colab}{prompt}\n{cell.source}"
        cell.metadata.update({"cellView": "form"} if colab else {}, jupyter={"source_hidden": True})
    if not figure:
        return [cell]
    caption = f"**{book.targets[figure['name']].text}** {translator.inline(figure['caption'])}"
    return [cell, new_markdown_cell(caption)]


def _close_folds(notebook: NotebookNode, colab: bool) -> None:
    closed = []
    for number, cell in enumerate(notebook.cells):
        cell.id, cell.metadata = f"cell-{number}", copy.deepcopy(cell.metadata)
        if cell.source in (SOLUTION, NOTES):
            cell.metadata["jp-MarkdownHeadingCollapsed"] = True
            closed.append(cell.id)
        if colab:
            cell.metadata["id"] = cell.id
    if colab:
        notebook.metadata["colab"] = {"collapsed_sections": closed}
