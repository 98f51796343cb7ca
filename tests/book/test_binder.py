"""Build a one-page book with the real configuration, and look for the launch buttons."""

import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from tools.repository import public_url

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("remote", "url"),
    [
        ("git@github.com:owner/book.git\n", "https://github.com/owner/book"),
        ("ssh://git@github.com:22/owner/book.git", "https://github.com/owner/book"),
        ("https://user:secret@github.com/owner/my.book/", "https://github.com/owner/my.book"),
        ("https://gitlab.com/owner/book", "https://gitlab.com/owner/book"),
        ("https://notgithub.com/owner/book", None),
        ("/srv/git/book", None),
        ("", None),
    ],
)
def test_public_url(remote, url):
    assert public_url(remote) == url


@pytest.mark.parametrize(
    ("remote", "setting", "launched"),
    [
        ("/srv/git/book", "", None),
        ("git@github.com:owner/remote.git", "", "owner/remote"),
        ("git@github.com:owner/remote.git", "https://github.com/owner/setting", "owner/setting"),
    ],
)
def test_the_button_follows_the_repository(tmp_path, remote, setting, launched):
    shutil.copytree(ROOT / "tools", tmp_path / "tools")
    shutil.copytree(
        ROOT / "book", tmp_path / "book", ignore=shutil.ignore_patterns("*.ipynb", "*.md")
    )
    config = (ROOT / "_config.yml").read_text().replace(": force", ': "off"')
    lines = [
        f'  url: "{setting}"' if line.startswith("  url:") else line for line in config.split("\n")
    ]
    (tmp_path / "_config.yml").write_text("\n".join(lines))
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: book/page\n")
    page = nbformat.read(ROOT / "book/index.ipynb", as_version=4)
    page.cells = [nbformat.v4.new_markdown_cell("# Page")]
    nbformat.write(page, tmp_path / "book/page.ipynb")
    for command in (
        ["git", "init", "-q"],
        ["git", "remote", "add", "origin", remote],
        [Path(sys.executable).with_name("jupyter-book"), "build", "-W", "."],
    ):
        subprocess.run(command, cwd=tmp_path, check=True)

    html = (tmp_path / "_build/html/book/page.html").read_text()
    if launched:
        assert f"mybinder.org/v2/gh/{launched}/main?urlpath=lab/tree/notebooks/page.ipynb" in html
        assert f"https://colab.research.google.com/github/{launched}/blob/colab/page.ipynb" in html
        assert (
            f"git+https://github.com/{launched}"
            in (tmp_path / "_build/colab/page.ipynb").read_text()
        )
    else:
        assert "mybinder" not in html
        assert "colab.research" not in html
        assert "fa-rocket" not in html
