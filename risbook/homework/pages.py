"""Sheets and keys, as pages that need no script and no network."""

import re
from html import escape
from string import ascii_lowercase
from typing import TypeAlias

from risbook.files.sheets import to_csv
from risbook.homework.problem import Part, Problem
from risbook.homework.problems import CHAPTERS

#: One student's problems, each with its statement and parts.
Work: TypeAlias = dict[Problem, tuple[str, list[Part]]]

_STYLE = """@page { size: A4; margin: 18mm }
body { font: 11pt/1.4 Georgia, serif; max-width: 174mm; margin: auto; overflow-wrap: anywhere }
@media screen { body { padding: 1em } }
h1 { font-size: 16pt } h2 { font-size: 12pt; margin: 1.2em 0 .3em } p { margin: .4em 0 }
section { break-inside: avoid } sub, sup { line-height: 0 } small { font-size: 9.5pt }
table { border-collapse: collapse; margin: .5em 0; font-size: 10pt; overflow-wrap: normal }
td { border: 1px solid #999; padding: .15em .6em } ol { margin: .3em 0; padding-left: 1.6em }
li { margin: .5em 0 } li div { display: flex; gap: 1em; justify-content: space-between }
li small { flex: 0 0 42mm; text-align: right; border-bottom: 1px solid #999 }"""
_CONVENTIONS = """Unless a problem says otherwise, the book's model holds. Gains are independent
CN(0, 1) and known to the transmitter, elements are ideal, and the feed does not fade. Symbols have
the mean energy E_s = 1, each antenna's noise is CN(0, N_0), and E_s/N_0 is the SNR by way of one
element. Antennas are numbered from 0, with binary labels, and a polarity bit of 0 means +. The
speed of light is 2.998 × 10^8 m/s, and Boltzmann's constant is 1.381 × 10^{-23} J/K.
<br>Use a pencil or a few lines of code, and show your working. The accuracy wanted stands beside
each blank. Carry at least four significant figures until the end."""


def sheet(student: str, work: Work) -> str:
    body = ["<p>Name: " + "_" * 50] if re.fullmatch(r"Student \d+", student) else []
    body.append(f"<p><small>{typeset(_CONVENTIONS)}</small>")
    for number, (problem, (statement, parts)) in enumerate(work.items(), 1):
        items = "".join(
            f"<li><div><span>{typeset(part.question)}</span><small>{_wanted(part)}</small></div>"
            for part in parts
        )
        text = f"{_heading(number, problem)}<div>{typeset(statement)}</div>"
        body.append(f'<section>{text}<ol type="a">{items}</ol></section>')
    return _page(f"Homework for {student}", body)


def key(seed: str, stamp: str, works: dict[str, Work]) -> str:
    problems = list(next(iter(works.values())))
    chapters = " ".join(dict.fromkeys(problem.chapter for problem in problems))
    body = [
        f"<!-- {stamp} --><p>Keep this page and its seed from the students. For a late student, "
        f"run the command again into a new folder, with the seed <code>{escape(seed)}</code> and "
        f"the chapters <code>{chapters}</code>."
    ]
    for number, problem in enumerate(problems, 1):
        body.append(f"<section>{_heading(number, problem)}<p>{typeset(problem.method)}</section>")
    for student, work in works.items():
        rows = "".join(
            f"<tr><td>{number}. {problem.title}" + "".join(map(_answer, ascii_lowercase, parts))
            for number, (problem, (_, parts)) in enumerate(work.items(), 1)
        )
        body.append(f"<section><h2>{escape(student)}</h2><table>{rows}</table></section>")
    return _page("Answer key", body)


def key_table(works: dict[str, Work]) -> str:
    records = [
        {"student": student, "problem": number, "chapter": problem.chapter, "part": letter}
        | dict(zip(("answer", "tolerance"), _rounded(part), strict=True), unit=part.unit)
        for student, work in works.items()
        for number, (problem, (_, parts)) in enumerate(work.items(), 1)
        for letter, part in zip(ascii_lowercase, parts, strict=False)
    ]
    return f"\ufeff{to_csv(records)}\n"  # without the mark, Excel garbles accents


def typeset(text: str) -> str:
    """
    >>> typeset("N_0 = 10^{-3} in 16-QAM")
    'N<sub>0</sub> = 10<sup>−3</sup> in 16-QAM'
    """
    text = re.sub(r"(?<!\w)-(?=[\dj])", "−", " ".join(text.split()))
    for mark, tag in (("_", "sub"), (r"\^", "sup")):
        text = re.sub(mark + r"(?:\{(.*?)\}|(\w))", rf"<{tag}>\1\2</{tag}>", text)
    return re.sub(r"(?<=\d) (?=(dB[mi]?|[GM]Hz|ms?|K)\b)", "\xa0", text)


def _wanted(part: Part) -> str:
    """A relative tolerance stays in per cent, since its size would give the answer away."""
    if part.within is None:
        return f"{part.unit} ±{part.percent:g}%"
    return f"{part.unit} ±{part.within:g}" if part.within else "exact"


def _rounded(part: Part) -> tuple[float, float]:
    return float(f"{part.answer:.5g}"), float(f"{part.tolerance:.3g}")


def _answer(letter: str, part: Part) -> str:
    answer, tolerance = (f"{value:.5g}".replace("-", "−") for value in _rounded(part))
    return f"<td>({letter})\xa0<b>{answer}</b> <small>±\xa0{tolerance}\xa0{part.unit}</small>"


def _heading(number: int, problem: Problem) -> str:
    chapter = CHAPTERS.index(problem.chapter) + 1
    return f"<h2>{number}. {problem.title} <small>(Chapter {chapter})</small></h2>"


def _page(title: str, body: list[str]) -> str:
    head = f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{escape(title)}</title>'
    return "\n".join([head, f"<style>{_STYLE}</style><h1>{escape(title)}</h1>", *body, ""])
