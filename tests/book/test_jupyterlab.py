"""Open a chapter in a JupyterLab that was installed and started as Binder does it."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect

from tools.browser import HTML, ROOT

pytestmark = pytest.mark.built_book

# It has figures, sliders, citations, references within and beyond it, solutions and notes.
CHAPTER = "rqssk-scheme.ipynb"
CELLS = json.loads((ROOT / "book" / CHAPTER).read_text(encoding="utf-8"))["cells"]
FIGURES = sum("figure" in cell["metadata"].get("mystnb", {}) for cell in CELLS)
HELPER, SOLUTION_CODE, SOLUTION_PROSE = "plt.subplots", "def newton", "two steps are enough"
DRAWN = """document.querySelector('.jp-MarkdownCell h2[data-jupyter-id=References], h2#References')
  && ![...document.querySelectorAll('.jp-RenderedMarkdown')].some(e => /[$]/.test(e.innerText))"""
IDLE = "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'"


@pytest.fixture(scope="module")
def image(chromium, tmp_path_factory):
    """A copy of the repository after `postBuild`, and the environment to run in it."""
    home, programs = tmp_path_factory.mktemp("binder"), ROOT / ".venv-binder/bin"
    unset = ("PYTHONPATH", "RISBOOK_PROGRESS")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    environment["PATH"] = f"{programs}{os.pathsep}{os.environ['PATH']}"
    install = ["make", ".venv-binder/stamp", f"PYTHON={sys.executable}"]
    subprocess.run(install, cwd=ROOT, env=environment, check=True)
    left_out = shutil.ignore_patterns(".*", "_build", "__pycache__")
    folder = shutil.copytree(ROOT, home / "repository", ignore=left_out)
    shutil.rmtree(folder / "notebooks", ignore_errors=True)
    for kind in ("CONFIG", "DATA", "RUNTIME"):
        environment[f"JUPYTER_{kind}_DIR"] = str(home / kind)
    subprocess.run(["bash", "postBuild"], cwd=folder, env=environment, check=True)
    shutil.copy(HTML / "_sources/book" / CHAPTER, folder / "downloaded.ipynb")
    return folder, environment


@pytest.fixture(scope="module")
def lab(image, browser):
    """A function that opens a notebook."""
    (folder, environment), token = image, secrets.token_hex()
    command = ["bash", "start", "jupyter-lab", "--no-browser", "--ip=127.0.0.1", "--allow-root"]
    command += ["--expose-app-in-browser", "--LabApp.extension_manager=readonly"]
    command += ["--LabApp.news_url=None"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    # Tall enough for every cell, since JupyterLab draws only those in view.
    page = browser.new_page(viewport={"width": 1200, "height": 30_000})
    page.route(lambda url: not url.startswith("http://127.0.0.1:"), lambda route: route.abort())

    def open_notebook(path):
        (about,) = folder.parent.glob("RUNTIME/jpserver-*.json")
        url = json.loads(about.read_text())["url"]
        page.goto(f"{url}lab/tree/{path}?reset&token={token}", timeout=120_000)
        page.wait_for_function(IDLE, timeout=180_000)
        page.wait_for_function(DRAWN, timeout=180_000)
        return page

    with subprocess.Popen(
        command, cwd=folder, env=environment | {"JUPYTER_TOKEN": token}
    ) as server:
        try:
            while not list(folder.parent.glob("RUNTIME/jpserver-*-open.html")):
                assert server.poll() is None
                time.sleep(0.2)
            yield open_notebook
        finally:
            server.terminate()


def shown(page):
    return " ".join(page.locator(".jp-Cell:visible").all_inner_texts())


def assert_reads_well(page):
    text = shown(page)
    assert [each for each in (HELPER, SOLUTION_CODE, SOLUTION_PROSE) if each in text] == []
    wanted = [
        "(Boyd and Vandenberghe, 2004)",
        "Exercise 10.4 (",
        "Newton step (10.10)",
        "Fig. 10.1",
    ]
    assert [each for each in wanted if each not in text] == []
    prose = " ".join(page.locator(".jp-MarkdownCell:visible").all_inner_texts())
    raw = ("$", "```", ":label:", "Unknown", "dinan2022", "rqssk-", "\\tag")
    assert [mark for mark in raw if mark in prose] == []
    assert page.locator(".jp-MarkdownCell mjx-container").count() > 50
    assert page.locator("mjx-merror").count() == 0


def test_the_first_figure_needs_no_compiling_and_edits_to_the_package_count(image):
    folder, environment = image
    program = (
        "import risbook as rb; print(rb.__file__); "
        "rb.simulate(rb.RQSSK(elements=128, antennas=4), -30, trials=9)"
    )
    command = ["bash", folder / "start", "python", "-c", program]
    ran = subprocess.run(command, cwd=folder / "notebooks", env=environment, capture_output=True)
    assert (ran.stdout.decode().strip(), ran.stderr) == (str(folder / "risbook/__init__.py"), b"")
    check = ["python", "-m", "pip", "check"]
    subprocess.run(check, env=environment, check=True)


def test_binders_copy_opens_folded_and_runs(lab):
    page = lab(f"notebooks/{CHAPTER}")
    assert_reads_well(page)
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    outputs = page.evaluate(
        "jupyterapp.shell.currentWidget.model.toJSON().cells.filter(c => c.cell_type == 'code')"
    )
    assert all(cell["execution_count"] for cell in outputs)
    kinds = [each.get("name", each["output_type"]) for cell in outputs for each in cell["outputs"]]
    assert "error" not in kinds
    assert_reads_well(page)
    stage = page.locator(".risbook-sliders .stage")
    before = stage.inner_html()
    page.locator(".risbook-sliders [type=range]").first.fill("0")
    assert stage.inner_html() != before
    page.evaluate("jupyterapp.commands.execute('notebook:expand-all-headings')")
    expect(page.locator(".jp-OutputArea img")).to_have_count(FIGURES)
    expect(page.locator(".jp-RenderedMarkdown", has_text=SOLUTION_PROSE)).to_be_visible(
        timeout=60_000
    )


def test_the_download_has_its_figures_before_it_runs(lab):
    page = lab("downloaded.ipynb")
    assert_reads_well(page)
    page.evaluate("jupyterapp.commands.execute('notebook:expand-all-headings')")
    expect(page.locator(".jp-OutputArea img")).to_have_count(FIGURES)
