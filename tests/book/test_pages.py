"""The built pages, in a browser with no network."""

import os
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]
PAGES = re.findall(r"(?:root|file): (\S+)", (ROOT / "_toc.yml").read_text())
pytestmark = pytest.mark.built_book


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    assert path, "install Chromium, or put its path in the environment variable CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.mark.parametrize("name", PAGES)
def test_page_renders_offline(browser, name):
    page = browser.new_page(offline=True, viewport={"width": 390, "height": 800})
    outside = []
    page.on(
        "request", lambda request: request.url.startswith("http") and outside.append(request.url)
    )
    page.goto((ROOT / "_build/html" / f"{name}.html").as_uri())
    if page.locator("article .math").count():
        page.evaluate("MathJax.startup.promise")

    assert outside == []
    assert page.locator("article .math:not(:has(mjx-container))").all_inner_texts() == []
    assert page.locator("mjx-merror, mjx-mtext[style*='red']").count() == 0
    assert "$" not in page.locator("article").inner_text()
    assert page.evaluate("[...document.querySelectorAll('article img')].every(i => i.naturalWidth)")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.close()
