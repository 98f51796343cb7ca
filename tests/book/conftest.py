import os
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import sync_playwright

from tools.browser import HTML, NO_CHROMIUM, find_chromium


@pytest.fixture(scope="session")
def chromium():
    if (path := find_chromium()) is None:
        (pytest.fail if os.environ.get("RISBOOK_REQUIRE_BROWSER") else pytest.skip)(NO_CHROMIUM)
    return path


@pytest.fixture(scope="module")
def browser(chromium):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="module")
def site():
    """The address of the built book, served on loopback."""

    class Quiet(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=HTML)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture
def phone(browser, site):
    """A narrow page. Any outside request, missing file or script error fails the test."""
    page, problems = browser.new_page(viewport={"width": 390, "height": 800}), []
    page.route(
        lambda url: not url.startswith(site),
        lambda route: (problems.append(route.request.url), route.abort()),
    )
    page.on(
        "response",
        lambda reply: (
            reply.status >= 400 and "favicon" not in reply.url and problems.append(reply.url)
        ),
    )
    page.on("pageerror", lambda error: problems.append(error.message))
    yield page
    page.close()
    assert problems == []
