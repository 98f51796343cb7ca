"""A Sphinx extension for what students take away: labs, notebooks, figures and launch buttons."""

import shutil
from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

from tools.notebooks.copies import write_copies
from tools.notebooks.labels import Book
from tools.notebooks.labs import students_copy
from tools.notebooks.slides import write_figures
from tools.repository import colab_url, find_repository


def _name_repository(app: Sphinx, config: Config) -> None:
    try:
        url = find_repository(Path(app.srcdir))
    except ValueError as error:
        raise ConfigError(str(error)) from None
    if url:
        options = config.html_theme_options
        options.update(repository_url=url, use_repository_button=True)
        options["launch_buttons"]["binderhub_url"] = "https://mybinder.org"
        if colab_url(url):
            options["launch_buttons"]["colab_url"] = "https://colab.research.google.com"


def _aim_buttons(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """The theme aims them at the sources, which hold MyST and the labs' answers."""
    file, repository = f"{page.removeprefix('book/')}.ipynb", _repository(app)
    for group in context.get("header_buttons", []):
        for button in group["buttons"] if group.get("label") == "launch-buttons" else []:
            if button["text"] == "Colab":
                button["url"] = f"{colab_url(repository)}/{file}"
            else:
                button["url"] = button["url"].replace("=lab/tree/book/", "=lab/tree/notebooks/")


def _cut_answers(app: Sphinx, name: str, source: list[str]) -> None:
    if name.startswith("book/labs/") and str(app.env.doc2path(name)).endswith(".ipynb"):
        source[0] = nbformat.writes(students_copy(nbformat.reads(source[0], 4)))


def _write_downloads(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.name != "html":
        return
    book, site = Book(Path(app.srcdir)), Path(app.outdir)
    executed, colab = site.parent / "jupyter_execute/book", site.parent / "colab"
    write_copies(book, site / "_sources/book", _repository(app), executed=executed)
    shutil.rmtree(colab, ignore_errors=True)
    write_copies(book, colab, _repository(app), executed=executed, colab=True)
    write_figures(book, executed, site / "figures.zip")


def _repository(app: Sphinx) -> str | None:
    return app.config.html_theme_options.get("repository_url") or None


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("config-inited", _name_repository)
    app.connect("source-read", _cut_answers)
    app.connect("html-page-context", _aim_buttons, priority=900)
    app.connect("build-finished", _write_downloads)
    return {"parallel_read_safe": True}
