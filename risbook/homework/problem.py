"""What a problem is. Its text may hold x_i, x_{ij}, x^2 and x^{-3}, which the pages typeset."""

import hashlib
import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Part:
    """A question and its answer. The tolerance is `within` units, or else `percent` per cent."""

    question: str
    answer: float
    unit: str = ""
    within: float | None = None
    percent: float = 2

    @property
    def tolerance(self) -> float:
        return abs(self.answer) * self.percent / 100 if self.within is None else self.within


def decibels(question: str, answer: float, unit: str = "dB") -> Part:
    return Part(question, answer, unit, within=0.1)


def chance(question: str, answer: float) -> Part:
    """A tail probability magnifies the rounding of its argument, so it gets more room."""
    return Part(question, answer, percent=5)


def exact(question: str, answer: float) -> Part:
    return Part(question, round(answer), within=0)


class Draw:
    """Choices that depend on a key alone. A library's generator may change, and SHA-256 cannot."""

    def __init__(self, *key: str) -> None:
        self._state = json.dumps(key).encode()

    def __call__(self, options: Sequence[T]) -> T:
        self._state = hashlib.sha256(self._state).digest()
        return options[int.from_bytes(self._state) % len(options)]

    def whole(self, low: int, high: int) -> int:
        return self(range(low, high + 1))

    def decimal(self, low: float, high: float, places: int = 1) -> float:
        return self.whole(round(low * 10**places), round(high * 10**places)) / 10**places


#: A problem yields its statement, and then its parts.
Lines: TypeAlias = Iterator[str | Part]


@dataclass(frozen=True)
class Problem:
    chapter: str
    title: str
    pose: Callable[[Draw], Lines]

    @property
    def method(self) -> str:
        return self.pose.__doc__ or ""

    def set_for(self, seed: str, student: str) -> tuple[str, list[Part]]:
        lines = list(self.pose(Draw(seed, student.casefold(), self.pose.__name__)))
        statement = " ".join(line for line in lines if isinstance(line, str))
        return statement, [line for line in lines if isinstance(line, Part)]


def problem(chapter: str, title: str) -> Callable[[Callable[[Draw], Lines]], Problem]:
    """The function's docstring is the key's method. Renaming it changes everybody's numbers."""
    return lambda pose: Problem(chapter, title, pose)
