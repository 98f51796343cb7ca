"""The map is true to the chapters, and the course plans teach nothing before what it needs."""

import re
from itertools import combinations
from pathlib import Path

import pytest

from risbook.homework.problems import PROBLEMS
from tools.notebooks.labels import Book
from tools.sphinx_course import COLUMN, WIDTH, all_needs, nearest_needs, read_course

ROOT = Path(__file__).parents[2]
BOOK, COURSE = Book(ROOT), read_course(ROOT)
CHAPTERS = list(BOOK.numbers)
LABS = [page for page in BOOK.notebooks if page.startswith("labs/")]
PAGE = (ROOT / "book/instructors.md").read_text("utf-8")
LINK = r"\[([^\]]*)\]\((?:\.\./)?([\w/-]+)\.ipynb[^)]*\)"
every_chapter = pytest.mark.parametrize("page", CHAPTERS)
every_plan = pytest.mark.parametrize("plan", ["Twelve weeks", "Four weeks"])


def prose(page):
    cells = BOOK.notebooks[page].cells
    return "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


def links(text):
    return [page for _, page in re.findall(LINK, text)]


def chapters_in(text):
    """The linked ones, and those between the ends of "A to B"."""
    found = set(links(text))
    for _, first, _, last in re.findall(f"{LINK} to {LINK}", text):
        found.update(CHAPTERS[CHAPTERS.index(first) : CHAPTERS.index(last)])
    return found


def with_needs(pages):
    return set(pages).union(*(all_needs(COURSE, page) for page in pages))


def section(title):
    return PAGE.split(f"\n## {title}\n")[1].split("\n## ")[0]


def table(title):
    return [row.split(" | ") for row in re.findall(r"(?m)^\| (.*) \|$", section(title))[1:]]


def reading(cell):
    """Key points stand alone, and so need nothing."""
    return links(cell.partition("the key points of")[0])


def taught(plan, week):
    return {page for row in table(plan)[:week] for page in reading(row[1])}


def lab_needs(lab):
    return with_needs(chapters_in(re.search(r"Read first:.*", prose(lab))[0]))


def leans_on(page):
    """The earlier chapters that its opening names, or whose equations its main text cites."""
    lesson = prose(page).partition("\n## Key points")[0]
    main = re.sub(r"(?ms)^(##+) [^\n]*\(optional\)$.*?(?=^(?!\1#)##+ |\Z)", "", lesson)
    opening, earlier = main.partition("\n## ")[0], CHAPTERS[: CHAPTERS.index(page)]
    labels = re.findall(r"\{eq\}`([\w-]+)`", main)
    labels += re.findall(r"\{(?:prf:)?ref\}`(?:[^`<]*<)?([\w-]+)>?`", opening)
    found = {BOOK.targets[label].page for label in labels if label in BOOK.targets}
    found.update(links(opening), earlier[-1:] if "previous chapter" in opening else [])
    return found & set(earlier)


def test_the_course_lists_every_chapter_in_order():
    assert list(COURSE) == CHAPTERS


@every_chapter
def test_a_chapter_needs_what_it_leans_on(page):
    needs, mentions = all_needs(COURSE, page), COURSE[page].get("mentions", {})
    assert all(BOOK.numbers[need] < BOOK.numbers[page] for need in needs)
    assert leans_on(page) - needs == set(mentions), "correct book/course.yml"
    assert all(mentions.values())


def test_the_map_drops_only_implied_arrows():
    drawn = {page: {"needs": nearest_needs(COURSE, page)} for page in COURSE}
    for page, chapter in drawn.items():
        assert all_needs(drawn, page) == all_needs(COURSE, page)
        assert not any(a in all_needs(COURSE, b) for a, b in combinations(chapter["needs"], 2))


def test_no_box_on_the_map_covers_another_or_an_arrow():
    places = [chapter["at"] for chapter in COURSE.values()]
    for (x0, y0), (x1, y1) in combinations(places, 2):
        assert y0 != y1 or abs(x0 - x1) * COLUMN > WIDTH
    for page, chapter in COURSE.items():
        for need in nearest_needs(COURSE, page):
            (column, top), bottom = COURSE[need]["at"], chapter["at"][1]
            assert top < bottom, (need, page)
            passed = [x for x, y in places if top < y < bottom]
            assert all(abs(x - column) * COLUMN > WIDTH / 2 for x in passed), (need, page)


def test_links_show_the_true_numbers_and_titles():
    for text, page in re.findall(LINK, PAGE):
        true = prose(page).split("\n")[0] if page in LABS else f"# {BOOK.numbers[page]}"
        assert f"# {text}" == true


@every_plan
def test_a_plan_teaches_each_chapter_once_and_after_its_needs(plan):
    rows, read = table(plan), []
    assert [int(row[0]) for row in rows] == list(range(1, 13 if "Twelve" in plan else 5))
    for row in rows:
        assert 1 <= len(links(row[1])) <= 3
        for page in reading(row[1]):
            assert page not in read
            assert all_needs(COURSE, page) <= set(read), page
            read.append(page)
    assert links(rows[-1][1])[-1] == CHAPTERS[-1]


@every_plan
def test_labs_and_homework_follow_their_reading(plan):
    for week, read, _, labs, homework in table(plan):
        for lab in links(labs):
            assert lab_needs(lab) <= taught(plan, int(week)), lab
        problems = set(reading(read)) & {problem.chapter for problem in PROBLEMS}
        assert set(re.findall(r"`(.*?)`", homework)) == problems


def test_each_swap_fits_week_eleven_and_nothing_needs_that_week():
    plan = "Twelve weeks"
    before, after = taught(plan, 10), taught(plan, 12) - taught(plan, 11)
    swaps = [chapters_in(line) for line in re.findall(r"(?m)^- .*", section(plan))]
    for pages in [*swaps, after]:
        assert with_needs(pages) <= before | pages
    assert set().union(*swaps) == set(CHAPTERS) - taught(plan, 12)


def test_every_lab_is_listed_in_the_order_of_the_long_plan_with_its_needs():
    assert set(LABS) == {f"labs/{path.stem}" for path in ROOT.glob("book/labs/*.ipynb")}
    assert [lab for row in table("Twelve weeks") for lab in links(row[3])] == LABS
    assert [links(row[0])[0] for row in table("The labs")] == LABS
    for lab, row in zip(LABS, table("The labs"), strict=True):
        assert with_needs(chapters_in(row[2])) == lab_needs(lab), lab


def test_a_projects_step_needs_only_what_has_been_taught():
    steps = re.findall(r"(?m)^\d\. \*\*Week (\d+)\.\*\*(.*)", section("Three projects"))
    assert len(steps) == 9
    for week, text in steps:
        assert chapters_in(text) <= taught("Twelve weeks", min(int(week), 10)), text
