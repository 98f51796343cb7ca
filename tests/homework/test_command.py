"""The command, as a lecturer meets it."""

import csv
import re
import shlex
from dataclasses import replace
from pathlib import Path

import pytest

from risbook.cli import main
from risbook.homework import pages
from risbook.homework.folder import file_name
from risbook.homework.problem import Problem
from risbook.homework.problems import PROBLEMS
from risbook.homework.roster import read_students

WEEK = "--students roster.txt --chapters ris ssk --seed open-sesame"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    roster("Doe, Jane\nZoë Li\n")

    def run(line, status=0):
        assert main(["homework", *shlex.split(line)]) == status
        return "".join(capsys.readouterr())

    return run


def roster(text, encoding="utf-8"):
    Path("roster.txt").write_bytes(text.encode(encoding))


def files(folder):
    found = Path(folder).rglob("*.*")
    return {path.relative_to(folder).as_posix(): path.read_text("utf-8") for path in found}


def answers(folder):
    with Path(folder, "key.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_key_lies_beside_the_sheets_and_has_every_answer(run):
    run(f"{WEEK} --into a")
    made, rows = files("a"), answers("a")
    sheets = {f"sheets/{file_name(name)}" for name in ("Doe, Jane", "Zoë Li")}
    assert made.keys() == {"key.html", "key.csv", *sheets}
    parts = PROBLEMS[1].set_for("open-sesame", "Doe, Jane")[1]
    assert len(rows) == 12
    for row, part in zip(rows[:3], parts, strict=True):
        assert float(row["answer"]) == pytest.approx(part.answer, rel=1e-4)
        assert float(row["tolerance"]) == pytest.approx(part.tolerance, rel=0.01)
        assert f"{part.answer:.5g}".replace("-", "−") in made["key.html"]


def test_a_secret_seed_is_in_the_key_alone_and_repeats_the_run(run):
    (seed,) = re.findall(r"[0-9a-f]{32}", run("--into a"))
    assert [name for name, text in files("a").items() if seed in text] == ["key.html"]
    run(f"--into b --seed {seed}")
    assert files("a") == files("b")
    assert seed not in run("--into c --chapters ris")
    for name, text in files("a").items():
        assert not re.search(r"<script|http|src=|href=|\^|[^_]_[^_]", text), name


def test_a_sheet_does_not_depend_on_its_answers():
    work = {problem: problem.set_for("1", "A") for problem in PROBLEMS}
    blank = {
        problem: (statement, [replace(part, answer=0) for part in parts])
        for problem, (statement, parts) in work.items()
    }
    assert pages.sheet("A", work) == pages.sheet("A", blank)


def test_a_late_student_or_other_chapters_change_nobodys_numbers(run):
    run(f"{WEEK} --into a")
    roster("Late Comer\nZoë Li\nDoe, Jane")
    run(f"{WEEK} --into b")
    assert all(files("b")[name] == text for name, text in files("a").items() if "/" in name)
    run(f"{WEEK} --chapters book/first-symbol.ipynb --into c")
    run(f"{WEEK}2 --into d")
    a, c, d = ({(r["student"], r["chapter"], r["answer"]) for r in answers(x)} for x in "acd")
    assert a < c
    assert not a < d


def test_nothing_is_overwritten(run, monkeypatch):
    run(f"{WEEK} --into a")
    before, sheet = files("a"), Path("a/sheets", file_name("Zoë Li"))
    sheet.unlink()
    run(f"{WEEK} --into a")
    assert files("a") == before
    sheet.write_text("edited")
    assert "nothing is overwritten" in run(f"{WEEK} --into a", 2)
    monkeypatch.delattr(Problem, "set_for")  # these need no work
    for line in (f"{WEEK}2 --into a", f"{WEEK} --chapters sm --into a", "--into a", "--into ."):
        assert "nothing is overwritten" in run(line, 2)
    assert files("a") == before | {f"sheets/{sheet.name}": "edited"}
    assert "roster.txt" in run("--into roster.txt", 1)


def test_names_stay_text(run):
    names = ["<b>Al</b> & co", "=1+1", "../up", "CON", "a:b", "a?b", "李雷", "x_1^2", "é" * 200]
    roster("\n".join(names))
    run(f"{WEEK} --into a")
    made = [path.name for path in Path("a/sheets").iterdir()]
    assert len({name.lower() for name in made}) == len(names)
    assert all(re.fullmatch(r"(\w+-)+\w{8}\.html", name) and len(name) < 60 for name in made)
    assert not any("<b>Al" in text for name, text in files("a").items() if name != "key.csv")
    assert "x_1^2" in files("a")["key.html"]
    assert {row["student"] for row in answers("a")} == {*names, "'=1+1"} - {"=1+1"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize(
    "text",
    [
        "Doe, Jane\r\n\r\n Zoe\u0308  Li \r\n",
        'Name\n"Doe, Jane"\nZoë Li',
        'id,Name,email\n1,"Doe, Jane",j@x.org\n2,Zoë Li,\n,,\n',
        "Full name;Group\nDoe, Jane;1\nZoë Li;2",
        "ID\tStudent Name\n1\tDoe, Jane\n2\tZoë Li",
    ],
)
def test_rosters(run, text, encoding):
    roster(text, encoding)
    assert read_students("roster.txt") == ["Doe, Jane", "Zoë Li"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" \n", "not 0"),
        ("name,id\n", "not 0"),
        ("\n".join(f"S {k}" for k in range(1001)), "not 1,001"),
        ("Al B\nal  b", "line 2: 'al b' is listed twice"),
        ("First name, Last name\nJane, Doe", "has the columns"),
        ("Name,Surname\nJane,Doe", "has the columns"),
        ("Nom,Groupe\nJane,A", "several columns"),
        ("Jane Doe, 1234", "several columns"),
        ("Jane Doe, j@x.org", "several columns"),
        ("name,id\nDoe, Jane,1", "line 2 needs 2 cells"),
        ("name,id\n,1", "line 2: a name needs"),
        ("Zoë", "save it as UTF-8"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_rosters(run, text, message):
    roster(text, "cp1252")
    assert message in run(f"{WEEK} --into a", 2)
    assert not Path("a").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--students 0", "from 1 to 1,000"),
        ("--students 1001", "from 1 to 1,000"),
        ("--chapters montecarlo", "Did you mean 'monte-carlo'"),
        ("--chapters simulator", "no problem for simulator"),
        ("--seed ''", "--seed is empty"),
    ],
)
def test_bad_options(run, line, message):
    assert message in run(f"{line} --into a", 2)
    assert not Path("a").exists()


def test_the_list_and_a_chapter_with_no_problem(run):
    assert len(run("--list").splitlines()) == len(PROBLEMS)
    printed = run("--students 3 --chapters monte-carlo simulator --into a")
    assert "warning: there is no problem for simulator" in printed
    assert len(files("a/sheets")) == 3
