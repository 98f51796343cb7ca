"""A Sphinx extension: chapters run beforehand, folded notes and repairs."""

import json
import os
import re
from copy import deepcopy
from pathlib import Path
from typing import Any

from docutils import nodes
from myst_nb.sphinx_ import SphinxNbRenderer
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

_NOTES = "Notes on the paper"
_NOTES_FOLD = (
    '<details class="risbook-notes"><summary>Show how the paper proceeds, its equation numbers, '
    "and our verdict on each of its claims</summary>"
)


def _escape_moduli(app: Sphinx, *details: Any) -> None:
    """In a docstring, reStructuredText would take |h| for a substitution."""
    lines: list[str] = details[-1]
    lines[:] = [re.sub(r"(``.*?``)|\|", lambda found: found[1] or r"\|", line) for line in lines]


def _drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """The book does not use Thebe, whose script is added twice and then raises an error."""
    scripts = context["script_files"]
    scripts[:] = [
        each for each in scripts if "thebe" not in f"{each.filename}{each.attributes}".lower()
    ]


_render_outputs = SphinxNbRenderer._render_nb_cell_code_outputs


def _caption_only_pictures(renderer: Any, token: Any, outputs: Any = None) -> None:
    """myst-nb gives a cell's caption to each of its outputs, even to the count of checks."""
    described = token.meta["metadata"]
    bare = deepcopy(described)
    bare.get("mystnb", {}).pop("figure", None)
    for output in outputs or []:
        token.meta["metadata"] = described if "image/png" in output.get("data", {}) else bare
        _render_outputs(renderer, token, [output])
    token.meta["metadata"] = described


def _fold_notes(app: Sphinx, doctree: nodes.document, page: str) -> None:
    for section in doctree.findall(nodes.section):
        if section[0].astext() == _NOTES:
            section.insert(1, nodes.raw("", _NOTES_FOLD, format="html"))
            section.append(nodes.raw("", "</details>", format="html"))


def _skip_execution(app: Sphinx, config: Config) -> None:
    config.nb_execution_mode = "off"


def _read_executed(app: Sphinx, name: str, source: list[str]) -> None:
    path = Path(app.env.doc2path(name))
    if path.suffix != ".ipynb" or path.parent.name == "labs":
        return
    executed = Path(os.environ["RISBOOK_EXECUTED"], path.name)
    text = executed.read_text(encoding="utf-8") if executed.exists() else '{"cells": []}'
    cells, ran = (json.loads(each)["cells"] for each in (source[0], text))
    if _code(cells) != _code(ran):
        raise ConfigError(f"{path.name} has changed since it was run, or never ran: `make book`")
    # Only the outputs are taken, so that an edit to the prose needs no new run.
    for cell, done in zip(_code_cells(cells), _code_cells(ran), strict=True):
        cell["outputs"] = done["outputs"]
    source[0] = json.dumps(json.loads(source[0]) | {"cells": cells})


def _code_cells(cells: list[Any]) -> list[Any]:
    return [cell for cell in cells if cell["cell_type"] == "code"]


def _code(cells: list[Any]) -> list[str]:
    return ["".join(cell["source"]) for cell in _code_cells(cells)]


def setup(app: Sphinx) -> dict[str, Any]:
    os.environ["RISBOOK_PROGRESS"] = "0"  # the chapters' kernels inherit it
    SphinxNbRenderer._render_nb_cell_code_outputs = _caption_only_pictures
    app.connect("autodoc-process-docstring", _escape_moduli)
    app.connect("doctree-resolved", _fold_notes)
    app.connect("html-page-context", _drop_thebe, priority=900)
    if os.environ.get("RISBOOK_EXECUTED"):
        app.connect("config-inited", _skip_execution)
        app.connect("source-read", _read_executed)
    return {"parallel_read_safe": True}
