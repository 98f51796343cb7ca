"""Every figure of the book in one archive, for slides."""

import base64
import html
import re
from collections.abc import Iterator
from pathlib import Path
from zipfile import ZipFile

import nbformat
from nbformat import NotebookNode

from tools.notebooks.labels import Book, figure_of
from tools.notebooks.markdown import Translator

_CREDIT = "These figures are by the risbook authors, under CC BY 4.0. Credit them on your slides."
_FIRST_FRAME = re.compile(r'(?s)class="stage".*?(<svg.*?</svg>).*<figcaption><p>(.*?)</p>')


def write_figures(book: Book, executed: Path, path: Path) -> None:
    captions = [_CREDIT]
    with ZipFile(path, "w") as archive:
        for page in book.notebooks:
            folder = f"{book.numbers.get(page, 0):02}-{page}"
            notebook = nbformat.read(executed / f"{page}.ipynb", 4)
            for name, picture, caption in _figures(book, page, notebook):
                archive.writestr(f"{folder}/{name}", picture)
                captions.append(f"{folder}/{name}\n{caption}")
        archive.writestr("captions.txt", "\n\n".join(captions) + "\n")


def _figures(book: Book, page: str, notebook: NotebookNode) -> Iterator[tuple[str, bytes, str]]:
    plain, sliders = Translator(book, page, lambda file: None).inline, 0
    for cell in notebook.cells:
        for data in (output.get("data", {}) for output in cell.get("outputs", [])):
            if "image/png" in data:
                figure = figure_of(cell)
                number = book.targets[figure["name"]].text.removeprefix("Fig. ")
                name = f"fig-{number}-{figure['name'].removeprefix('fig-')}.png"
                yield name, base64.b64decode(data["image/png"]), plain(figure["caption"])
            elif frame := _FIRST_FRAME.search(data.get("text/html", "")):
                sliders += 1
                yield f"sliders-{sliders}.svg", frame[1].encode(), html.unescape(frame[2])
