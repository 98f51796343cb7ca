"""The numbers and names that the book gives its labels and citations.

They are worked out from the sources, because Binder makes its copies without building the book.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import nbformat
import pybtex.database
import yaml
from nbformat import NotebookNode
from pybtex.backends import plaintext
from pybtex.richtext import Text

_LABELLED = re.compile(
    r"(?m)^```\{(?:prf:)?(?P<kind>\w+)\}.*\n:label: (?P<block>\S+)"
    r"|\$\$ \((?P<equation>[\w-]+)\)"
    r"|^\((?P<section>[\w-]+)\)=\n+#+ (?P<title>.*)"
)


@dataclass(frozen=True)
class Target:
    """`page` is its notebook's path in `book/`, without the ending."""

    page: str
    text: str


class Book:
    def __init__(self, root: Path) -> None:
        self._root, toc = root, yaml.safe_load((root / "_toc.yml").read_text("utf-8"))
        parts = toc.get("parts", [])
        listed = [
            (each["file"], part.get("numbered")) for part in parts for each in part["chapters"]
        ]
        numbered = [file.removeprefix("book/") for file, counts in listed if counts]
        #: Each chapter's number.
        self.numbers = {page: number for number, page in enumerate(numbered, start=1)}
        paths = [root / f"{file}.ipynb" for file in (toc["root"], *(file for file, _ in listed))]
        self.notebooks: dict[str, NotebookNode] = {
            path.relative_to(root / "book").with_suffix("").as_posix(): nbformat.read(path, 4)
            for path in filter(Path.exists, paths)
        }
        self.targets = {
            label: Target(page, text)
            for page, notebook in self.notebooks.items()
            for label, text in _labels(notebook, self.numbers.get(page))
        }

    @cached_property
    def _works(self) -> Any:
        return pybtex.database.parse_file(self._root / "book/references.bib").entries

    def cited(self, key: str) -> tuple[str, str]:
        """The authors, as a citation names them, and the year."""
        names = [_plain(" ".join(p.prelast_names + p.last_names)) for p in self._people(key)]
        authors = " and ".join(names) if len(names) < 3 else f"{names[0]} et al."
        return authors, self._works[key].fields["year"]

    def reference(self, key: str) -> str:
        """One line for a list of references. The book's bibliography says more."""
        fields = {name.lower(): _plain(value) for name, value in self._works[key].fields.items()}
        names = (
            " ".join(p.bibtex_first_names + p.prelast_names + p.last_names)
            for p in self._people(key)
        )
        place = next(filter(None, map(fields.get, ("journal", "booktitle", "publisher"))), "")
        doi = f"doi:{fields['doi']}" if "doi" in fields else ""
        start = f"{_plain(', '.join(names))} ({fields['year']})"
        return ". ".join(filter(None, [start, f"*{fields['title']}*", place, doi]))

    def _people(self, key: str) -> list[Any]:
        people = self._works[key].persons
        return people.get("author") or people["editor"]


def figure_of(cell: NotebookNode) -> Any:
    """The name and caption of a cell's figure, or None."""
    return cell.metadata.get("mystnb", {}).get("figure")


def _labels(notebook: NotebookNode, chapter: int | None) -> Iterator[tuple[str, str]]:
    counts: Counter[str] = Counter()

    def number(kind: str) -> str:
        counts[kind] += 1
        return f"{chapter}.{counts[kind]}" if chapter else str(counts[kind])

    for cell in notebook.cells:
        if figure := figure_of(cell):
            yield figure["name"], f"Fig. {number('figure')}"
        for found in _LABELLED.finditer(cell.source if cell.cell_type == "markdown" else ""):
            if found["block"]:
                yield found["block"], f"{found['kind'].capitalize()} {number(found['kind'])}"
            elif found["equation"]:
                yield found["equation"], f"({number('equation')})"
            else:
                yield found["section"], found["title"]


def _plain(latex: str) -> str:
    return Text.from_latex(latex).render(plaintext.Backend())
