"""MacKay's alist format for a sparse binary matrix.

It gives the numbers of columns and rows, their largest weights, the weight of each column and of
each row, and then one line for each column and each row, with the places of its ones from 1.
"""

import io
import re
from pathlib import Path

import numpy as np
from scipy import sparse

from risbook.files import sheets

MAX_BYTES = 2**25
MAX_SIZE = 2**17
MAX_ONES = 2**21
_SEPARATORS = str.maketrans(",;", "  ")
_NOT_WHOLE = re.compile(r"(?<!\S)(?![0-9]{1,9}(?!\S))\S{1,20}")


def read_alist(path: Path) -> sparse.coo_array:
    lines = _Lines(path, sheets.decode(path, sheets.read_bytes(path, MAX_BYTES)))
    columns, rows = lines.counts("the numbers of columns and rows of a binary matrix", 2, MAX_SIZE)
    if not columns or not rows:
        raise lines.error("the matrix must have a column and a row")
    heaviest = lines.counts("the largest weights of a column and of a row", 2, MAX_SIZE)
    down = lines.counts("the columns' weights", columns, min(heaviest[0], rows))
    if sum(down) > MAX_ONES:
        raise lines.error(f"the matrix has {sum(down):,} ones, and the limit is {MAX_ONES:,}")
    across = lines.counts("the rows' weights", rows, min(heaviest[1], columns))
    if sum(down) != sum(across):
        raise lines.error(
            f"the rows' weights add up to {sum(across):,}, but the columns' to {sum(down):,}"
        )
    listed = [lines.places(f"column {j + 1}", weight, rows) for j, weight in enumerate(down)]
    places = np.concatenate(listed).astype(int) - 1, np.repeat(np.arange(columns), down)
    matrix = sparse.coo_array((np.ones(sum(down), np.uint8), places), (rows, columns))
    by_row = matrix.tocsr()
    for i, weight in enumerate(across):
        expected = by_row.indices[by_row.indptr[i] : by_row.indptr[i + 1]] + 1
        if odd := set(lines.places(f"row {i + 1}", weight, columns)) ^ set(expected.tolist()):
            raise lines.error(f"row {i + 1} and column {min(odd)} disagree on their common entry")
    if lines.peek() is not None:
        raise lines.error(f"there is more after the last of the {rows:,} rows")
    return matrix


class _Lines:
    """The lines that hold numbers, one after another. A # or a % starts a comment."""

    def __init__(self, path: Path, text: str) -> None:
        self._path, self._number = path, 1
        self._rest = enumerate(io.StringIO(text, newline=None), start=1)
        self._next: list[int] | None = None

    def error(self, reason: str) -> ValueError:
        return ValueError(f"{self._path}, line {self._number}: {reason}")

    def peek(self) -> list[int] | None:
        while self._next is None and (found := next(self._rest, None)):
            self._number, line = found
            content = line.partition("#")[0].partition("%")[0].translate(_SEPARATORS)
            if len(words := content.split(maxsplit=MAX_SIZE)) > MAX_SIZE:
                raise self.error(f"it has more than the limit of {MAX_SIZE:,} numbers")
            if wrong := words and _NOT_WHOLE.search(content):
                raise self.error(f"{wrong[0]!r} is not a count or a place, as an alist file needs")
            self._next = list(map(int, words)) or None
        return self._next

    def _take(self, what: str) -> list[int]:
        numbers, self._next = self.peek(), None
        if numbers is None:
            raise self.error(f"the file ends before {what}")
        return numbers

    def counts(self, what: str, count: int, largest: int) -> list[int]:
        """A list that may be wrapped over several lines."""
        numbers = self._take(what)
        first, start = len(numbers), self._number
        while len(numbers) < count:
            numbers += self._take(f"the last of {what}")
        if len(numbers) != count:
            self._number = start
            raise self.error(f"it should hold {what}, which is {count:,} numbers, not {first:,}")
        if max(numbers) > largest:
            self._number = start
            raise self.error(f"{what} may be at most {largest:,}, not {max(numbers):,}")
        return numbers

    def places(self, name: str, weight: int, largest: int) -> list[int]:
        """Zeros only pad a line, and one with no places may be blank."""
        if not weight and any(self.peek() or [1]):
            return []
        places = [place for place in self._take(name) if place]
        if len(places) != weight:
            raise self.error(f"{name} has the weight {weight}, but lists {len(places)} places")
        if max(places, default=0) > largest:
            raise self.error(f"{name} lists {max(places)}, but places run from 1 to {largest}")
        if len(set(places)) < weight:
            raise self.error(f"{name} lists a place twice")
        return places
