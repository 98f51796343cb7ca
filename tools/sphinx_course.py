"""A Sphinx extension: `{course-map}` draws what each chapter needs, from `book/course.yml`."""

import html
import textwrap
from pathlib import Path
from typing import Any

import yaml
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective
from sphinx.util.osutil import relative_uri

from tools.notebooks.labels import Book

Course = dict[str, dict[str, Any]]

# In the picture's units, which are about a pixel on a phone.
WIDTH, HEIGHT, COLUMN, ROW = 62, 42, 74, 66


def read_course(root: Path) -> Course:
    return yaml.safe_load((root / "book/course.yml").read_text("utf-8"))


def all_needs(course: Course, page: str) -> set[str]:
    """Direct and indirect."""
    found, waiting = set(), list(course[page]["needs"])
    while waiting:
        if (need := waiting.pop()) not in found:
            found.add(need)
            waiting += course[need]["needs"]
    return found


def nearest_needs(course: Course, page: str) -> list[str]:
    """Those that no other need implies, in the book's order."""
    needs = course[page]["needs"]
    implied = set().union(*(all_needs(course, need) for need in needs))
    return [each for each in course if each in needs and each not in implied]


def _top(chapter: dict[str, Any]) -> tuple[float, float]:
    column, row = chapter["at"]
    return (column + 0.5) * COLUMN, row * ROW + 1


def _arrow(need: dict[str, Any], chapter: dict[str, Any]) -> str:
    """It runs down the need's column, and crosses over just above the chapter."""
    (x0, y0), (x1, y1) = _top(need), _top(chapter)
    # Arrows that share a box meet it at different points, on the side that they come from.
    lean, bend = (x1 - x0) / COLUMN * 11, y1 - ROW + HEIGHT
    x0, x1 = x0 + lean * (y1 - y0 == ROW), x1 - lean
    return (
        f'<path d="M{x0:g} {y0 + HEIGHT}V{bend}C{x0:g} {bend + 14} {x1:g} {y1 - 18} {x1:g} {y1 - 4}'
        'h-2l2 3.5l2 -3.5h-2"/>'
    )


def _box(chapter: dict[str, Any], number: int, address: str) -> str:
    (x, y), lines = _top(chapter), [str(number), *textwrap.wrap(chapter["title"], 9)]
    first = y + HEIGHT / 2 + 4 - 6 * (len(lines) - 1)
    text = "".join(
        f'<text x="{x:g}" y="{first + 12 * place:g}">{html.escape(line)}</text>'
        for place, line in enumerate(lines)
    )
    return (
        f'<a href="{address}" aria-label="{html.escape(" ".join(lines))}">'
        f'<rect x="{x - WIDTH / 2:g}" y="{y}" width="{WIDTH}" height="{HEIGHT}" rx="5"/>{text}</a>'
    )


class CourseMap(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        for file in ("book/course.yml", "_toc.yml"):
            self.env.note_dependency(file)
        root = Path(self.env.srcdir)
        course, numbers = read_course(root), Book(root).numbers
        shapes, sentences = [], []
        for page, chapter in course.items():
            needs = nearest_needs(course, page)
            address = relative_uri(f"{self.env.docname}.html", f"book/{page}.html")
            shapes += [_arrow(course[need], chapter) for need in needs]
            shapes.append(_box(chapter, numbers[page], address))
            listed = ", ".join(str(numbers[need]) for need in needs) or "no other chapter"
            name = f"Chapter {numbers[page]} ({html.escape(chapter['title'])})"
            sentences.append(f'<li><a href="{address}">{name}</a> needs {listed}.</li>')
        right, bottom = map(max, zip(*map(_top, course.values()), strict=True))
        picture = (
            f'<div class="course-map"><svg viewBox="0 0 {right + COLUMN / 2:g} '
            f'{bottom + HEIGHT + 1}" role="group" aria-label="A map of what each chapter needs. '
            f'The list after it says the same.">{"".join(shapes)}</svg><details>'
            f"<summary>The map as a list</summary><ul>{''.join(sentences)}</ul></details></div>"
        )
        return [nodes.raw("", picture, format="html")]


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_directive("course-map", CourseMap)
    return {"parallel_read_safe": True}
