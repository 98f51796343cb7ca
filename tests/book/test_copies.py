"""What the build gives students and lecturers to take away."""

import io
import os
import re
import subprocess
import sysconfig
import venv
from zipfile import ZipFile

import nbformat
import pytest
from PIL import Image

from tests.book.test_site import soup
from tools.browser import HTML, ROOT
from tools.notebooks.copies import write_copies
from tools.notebooks.labels import Book, figure_of
from tools.notebooks.labs import is_answer
from tools.notebooks.markdown import SOLUTION

pytestmark = pytest.mark.built_book

FOLDERS = HTML / "_sources/book", HTML.parent / "colab"
MYST = r"(?m)\{[\w:]+\}`|^```\{|^:\w+:|^: |^\([\w-]+\)=|\$\$ \("


@pytest.fixture(scope="module")
def book():
    return Book(ROOT)


def test_the_copies_number_things_as_the_pages_do(book):
    for label, target in book.targets.items():
        page = soup(HTML / f"book/{target.page}.html")
        if target.text.startswith("("):
            assert (
                page.find(id=f"equation-{label}").select_one(".eqno").text.startswith(target.text)
            )
        elif re.fullmatch(r"\S+ [\d.]+", target.text):
            assert page.find(id=label).select_one(".caption-number").text.strip() == target.text


@pytest.mark.parametrize("folder", FOLDERS, ids=["download", "colab"])
def test_a_copy_has_its_figures_and_no_myst_and_no_answers(book, folder):
    for page, source in book.notebooks.items():
        copy = nbformat.read(folder / f"{page}.ipynb", 4)
        nbformat.validate(copy)
        prose = [cell.source for cell in copy.cells if cell.cell_type == "markdown"]
        assert re.findall(MYST, "\n".join(prose)) == [], page
        outputs = [each for cell in copy.cells for each in cell.get("outputs", [])]
        pictures = sum("image/png" in each.get("data", {}) for each in outputs)
        assert pictures == sum(map(bool, map(figure_of, source.cells))), page
        assert prose.count(SOLUTION) == "".join(c.source for c in source.cells).count(
            "solution-end"
        )
        whole = "\n".join(cell.source for cell in copy.cells)
        shown = soup(HTML / f"book/{page}.html").text
        assert "BEGIN SOLUTION" not in whole + shown
        assert not [cell.id for cell in source.cells if is_answer(cell) and cell.source in whole]


def test_the_archive_holds_every_figure_at_a_size_for_slides(book):
    wanted = {each.text for each in book.targets.values() if each.text.startswith("Fig. ")}
    with ZipFile(HTML / "figures.zip") as archive:
        names = [name for name in archive.namelist() if name.endswith(".png")]
        assert {f"Fig. {name.split('/')[1].split('-')[1]}" for name in names} == wanted
        assert all(max(Image.open(io.BytesIO(archive.read(name))).size) > 700 for name in names)
        assert all(name in archive.read("captions.txt").decode() for name in names)
        assert sum(name.endswith(".svg") for name in archive.namelist()) >= 4


def test_a_colab_copy_installs_the_package_and_runs(book, tmp_path):
    """Like Colab, the environment has the libraries but not the package. Git stays at home."""
    repository, home = "https://github.com/owner/book", tmp_path / "environment"
    write_copies(book, tmp_path, repository, colab=True)
    venv.create(home)
    (packages,) = home.glob("lib/python*/site-packages")
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | {
        "GIT_CONFIG_COUNT": "1",
        "GIT_CONFIG_KEY_0": f"url.{ROOT.as_uri()}.insteadOf",
        "GIT_CONFIG_VALUE_0": repository,
        "PIP_NO_INDEX": "1",
        "PIP_NO_BUILD_ISOLATION": "0",  # pip reads this one backwards
    }
    run = "import nbclient, nbformat; nbclient.execute(nbformat.read('ris.ipynb', 4))"
    subprocess.run([home / "bin/python", "-c", run], cwd=tmp_path, env=environment, check=True)
    installed = {path.name.partition("-")[0] for path in packages.glob("*.dist-info")}
    assert installed == {"risbook"}
