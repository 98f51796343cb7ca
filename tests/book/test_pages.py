"""The built pages, in a browser that may ask for nothing outside the book."""

import io

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tools.browser import PAGES, TOO_WIDE, UNFOLD, visit

pytestmark = pytest.mark.built_book

PROSE = """() => {
  const copy = document.querySelector('article').cloneNode(true);
  copy.querySelectorAll('pre, code, mjx-container, svg, style').forEach(e => e.remove());
  return copy.textContent;
}"""


@pytest.mark.parametrize("name", PAGES)
def test_page_renders(phone, site, name):
    visit(phone, f"{site}/{name}.html")
    phone.evaluate(UNFOLD)
    assert phone.locator("article .math:not(:has(mjx-container))").all_inner_texts() == []
    assert phone.locator("mjx-merror, mjx-mtext[style*='red']").count() == 0
    prose = phone.evaluate(PROSE)
    assert [mark for mark in ("$", "\\", "```", "{cite") if mark in prose] == []
    pictures = phone.locator("article img").evaluate_all(
        """all => all.map(i => [i.naturalWidth, i.alt.split(' ').length,
                                i.closest('figure')?.querySelector('figcaption')?.innerText])"""
    )
    assert [each for each in pictures if not (each[0] and each[1] > 4 and each[2])] == []
    stretches = phone.locator("article img").evaluate_all(
        "all => all.map(i => i.height / i.width * i.naturalWidth / i.naturalHeight)"
    )
    assert stretches == pytest.approx([1] * len(stretches), abs=0.03)
    assert phone.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert phone.locator("article").evaluate("e => e.scrollWidth <= e.clientWidth + 1")
    # The sidebars slide in, and the text would be measured while it is still wider.
    phone.add_style_tag(content="* { transition: none !important }")
    phone.set_viewport_size({"width": 1300, "height": 800})
    assert phone.evaluate(TOO_WIDE) == [], "these need sideways scrolling on a laptop"


def test_a_link_from_the_ledger_unfolds_the_notes(phone, site):
    visit(phone, f"{site}/book/rqrm-analysis.html")
    expect(phone.locator("p.risbook-claim").first).to_be_hidden()
    visit(phone, f"{site}/book/ledger.html")
    phone.locator(".ledger-difference > a").first.click()
    expect(phone.locator("p.risbook-claim:target")).to_be_in_viewport(timeout=30_000)


def test_the_menu_leads_to_a_chapter(phone, site):
    visit(phone, f"{site}/book/notation.html")
    link = phone.locator("a.reference[href='bibliography.html']").first
    expect(link).not_to_be_in_viewport()
    phone.locator("button.primary-toggle:visible").click()
    link.click()
    expect(phone.locator("article h1")).to_contain_text("Bibliography")


def test_search_finds_a_chapter(phone, site):
    visit(phone, f"{site}/book/notation.html")
    phone.locator(".search-button:visible").first.click()
    phone.locator("input[name=q]:visible").fill("Voronoi")
    phone.keyboard.press("Enter")
    expect(phone.locator("#search-results a[href*='apsk-analysis']").first).to_be_visible(
        timeout=30_000
    )


def test_code_and_solutions_fold_out(phone, site):
    visit(phone, f"{site}/book/rqssk-rivals.html")
    cell = phone.locator("details.hide").first
    expect(cell.locator("pre")).to_be_hidden()
    cell.locator("summary").click()
    expect(cell.locator("pre")).to_be_visible()
    solution = phone.locator(".solution").first
    folded = solution.bounding_box()["height"]
    solution.locator(".admonition-title").click()
    phone.wait_for_function(
        "([e, h]) => e.offsetHeight > h + 150", arg=[solution.element_handle(), folded]
    )


@pytest.mark.parametrize("name", ["ssk", "rqssk-scheme", "apsk-scheme", "comparison"])
def test_sliders_change_their_figure(phone, site, name):
    visit(phone, f"{site}/book/{name}.html")
    figure = phone.locator(".risbook-sliders").first
    stage = figure.locator(".stage")
    assert figure.locator("figcaption").inner_text()
    assert stage.get_attribute("aria-label")
    sliders = figure.locator("[type=range]").all()
    assert sliders
    for slider in sliders:
        seen = []
        for key in ("Home", "End", "Home"):
            slider.press(key)
            seen.append((stage.inner_html(), slider.locator("+ span").inner_text()))
        assert seen[0] == seen[2]
        assert all(first != last for first, last in zip(seen[0], seen[1], strict=True))
    boxes = figure.locator("[type=checkbox]").all()
    assert bool(boxes) == (name == "comparison")
    for box in boxes[:1]:
        before = stage.screenshot()
        box.uncheck()
        assert stage.screenshot() != before


def test_figures_and_text_are_legible_in_the_dark_theme(phone, site):
    phone.emulate_media(color_scheme="dark")
    visit(phone, f"{site}/book/rqssk-scheme.html")
    phone.evaluate(UNFOLD)

    def shades(selector):
        picture = Image.open(io.BytesIO(phone.locator(selector).first.screenshot()))
        return np.asarray(picture.convert("L"))

    assert np.median(shades("article h1")) < 60
    for selector in ("figure img", ".risbook-sliders .stage", ".verdict"):
        assert np.median(shades(selector)) > 170 > 90 > shades(selector).min()
    for selector in ("figcaption", "table.risbook-table", ".output.text_latex", "p.risbook-claim"):
        assert np.abs(shades(selector) - np.median(shades(selector))).max() > 130
