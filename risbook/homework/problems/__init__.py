"""The problems, in the book's order."""

import warnings
from collections.abc import Sequence
from pathlib import PurePath

from risbook import _arguments
from risbook.homework.problem import Problem
from risbook.homework.problems import foundations, practice, schemes

_ORDER = """first-symbol ris monte-carlo simulator tools ssk sm rqrm-scheme rqrm-analysis
    rqssk-scheme tails rqssk-analysis rqssk-rivals grqsm-scheme grqsm-analysis multicast capacity
    apsk-scheme apsk-analysis psm-scheme psm-analysis psm-rivals exact rare own-idea elements
    pilots budget coded comparison"""
CHAPTERS = _ORDER.split()
_NAMES = vars(foundations) | vars(schemes) | vars(practice)
PROBLEMS = [each for each in _NAMES.values() if isinstance(each, Problem)]


def choose(chapters: Sequence[str] | None) -> list[Problem]:
    """The problems of these chapters, or of all. A week's reading may include one with none."""
    if chapters is None:
        return PROBLEMS
    wanted = [_arguments.option("--chapters", PurePath(name).stem, CHAPTERS) for name in chapters]
    chosen = [each for each in PROBLEMS if each.chapter in wanted]
    if bare := [name for name in wanted if all(each.chapter != name for each in chosen)]:
        message = f"there is no problem for {', '.join(bare)}: see `risbook homework --list`"
        if not chosen:
            raise ValueError(message)
        warnings.warn(message, stacklevel=2)
    return chosen
