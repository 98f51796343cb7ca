"""The format of the results file. Its manual page says what each column means."""

import csv
import io
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from risbook.files import sheets
from risbook.results.counts import Counts
from risbook.store.keys import canonical

#: A row says which format it needs: 2 if it counts codewords, and otherwise 1.
FORMAT = 2
MAX_BYTES = 2**31
HEADER = (
    b"risbook_format,link,method,seed,snr_db,trials,ber,symbol_errors,symbol_squares,bit_errors,"
    b"bit_squares,bits,receivers,stream,batch,best_ppm,check"
)
COLUMNS = HEADER.decode().split(",")

# A spreadsheet rounds a number of more digits, but leaves hexadecimal alone as text.
_MAX_DECIMAL = 10**11
_BITS = len(Counts._fields)  # its place among a row's numbers
_GROUPED = re.compile(r"\d{1,3}([,.'’\s]\d{3})+")


class Row(NamedTuple):
    """The counts of one point, from its first channel use up to `trials`."""

    link: str
    method: str
    seed: int
    snr_db: float
    trials: int
    symbol_errors: float
    symbol_squares: float
    bit_errors: float
    bit_squares: float
    bits: int
    receivers: int
    stream: int
    batch: int
    best_ppm: int
    frame_uses: int = 0

    @property
    def counts(self) -> Counts:
        return Counts(*(getattr(self, name) for name in Counts._fields))

    @property
    def point(self) -> tuple[object, ...]:
        return self.link, self.method, self.seed, self.snr_db

    @property
    def series(self) -> tuple[object, ...]:
        """Rows that share this are earlier and later states of the same count."""
        return *self.point, self.stream, self.batch

    def at(self, snr_db: float, counts: Counts, best_ppm: int) -> "Row":
        """A row of the same run, for another point or a later state."""
        named: Any = counts._asdict() | {"trials": int(counts.trials)}
        return self._replace(snr_db=snr_db, best_ppm=best_ppm, **named)

    def line(self) -> bytes:
        cells, text = self._cells(), io.StringIO()
        ber = self.bit_errors / (self.trials * self.bits * self.receivers)
        csv.writer(text, lineterminator="\n").writerow(
            [*cells[:6], f"{ber:.4e}", *cells[6:], _check(cells)]
        )
        return text.getvalue().encode("ascii")

    def _cells(self) -> list[str]:
        snr = f"{self.snr_db + 0.0:.6f}".rstrip("0").rstrip(".")
        version, bits = (
            ("2", f"{self.bits} in {self.frame_uses}") if self.frame_uses else ("1", str(self.bits))
        )
        sizes = map(_exact, (self.receivers, self.stream, self.batch, self.best_ppm))
        counts = map(_exact, self.counts)
        return [version, self.link, self.method, f"s{self.seed}", snr, *counts, bits, *sizes]


def _exact(value: float) -> str:
    return str(int(value)) if value == int(value) and value < _MAX_DECIMAL else float(value).hex()


def _check(cells: list[str]) -> str:
    return f"c{zlib.crc32('|'.join(cells).encode()):08x}"


def is_results(path: Path) -> bool:
    """Whether a file has our header near its start, in any encoding."""
    with path.open("rb") as file:
        return COLUMNS[0].encode() in file.read(2**16).replace(b"\0", b"").lower()


def is_appendable(data: bytes) -> bool:
    return data.removeprefix(b"\xef\xbb\xbf").startswith((HEADER + b"\n", HEADER + b"\r\n"))


def sound_length(path: Path, data: bytes) -> int:
    """How many bytes stand before a last line that a crash or a full disk has torn."""
    if not is_appendable(data):
        return len(data)
    end = data.rfind(b"\n") + 1
    try:
        list(parse(path, HEADER + b"\n" + data[end:]))
    except ValueError:
        # A whole row that fails its check was edited, and must not vanish without a word.
        return len(data) if re.search(rb",c[0-9a-f]{8}\s*$", data[end:]) else end
    return len(data)


def read(path: Path) -> Iterator[Row]:
    data = sheets.read_bytes(path, MAX_BYTES)
    if HEADER.startswith(data):
        return iter(())
    return parse(path, data[: sound_length(path, data)])


def parse(path: Path, data: bytes) -> Iterator[Row]:
    text = sheets.decode(path, data)
    if not (header := re.search(rf"(?im)^.*{COLUMNS[0]}.*$", text[: 2**16].replace("\r", "\n"))):
        raise ValueError(f"{path} is not a risbook results file: it has no {COLUMNS[0]} column")
    places: list[int] = []
    for line, cells in sheets.rows(path, text, max(";\t,|", key=header[0].count)):
        if COLUMNS[0] in (names := [cell.lower() for cell in cells]):
            if missing := [name for name in COLUMNS if name not in names and name != "ber"]:
                raise ValueError(
                    f"{path}, line {line}: the column {missing[0]} is missing. The file was "
                    "edited, or a newer risbook wrote it"
                )
            places = [names.index(name) for name in COLUMNS if name != "ber"]
        elif places:
            cells += [""] * (max(places) + 1 - len(cells))
            yield _row(f"{path}, line {line}", [cells[place] for place in places])


def _row(place: str, cells: list[str]) -> Row:
    version, link, method, seed, snr, *numbers, check = cells
    if (sheets.number(version) or 0) > FORMAT:
        raise ValueError(f"{place} is in format {version}, which needs a newer risbook")
    try:
        numbers[_BITS], _, uses = numbers[_BITS].partition(" in ")
        trials, a, b, c, d, *sizes = map(_count, [*numbers, uses or "0"])
        decibels = _number(snr)
        row = Row(link, method, int(seed[1:]), decibels, int(trials), a, b, c, d, *map(int, sizes))
        sound = (
            _check(row._cells()) == check
            and min(row.trials, row.bits, row.receivers, row.batch) > 0
        )
    except (ValueError, OverflowError):
        sound = False
    if not sound:
        raise ValueError(
            f"{place} fails its check: it was edited, damaged, or rounded by a spreadsheet. "
            "Delete that line, or go back to the original file"
        )
    return row._replace(link=canonical(link))


def _count(cell: str) -> float:
    if cell.isdigit():
        return float(cell)
    if cell.startswith("0x"):
        return float.fromhex(cell)
    return float(re.sub(r"\D", "", cell)) if _GROUPED.fullmatch(cell) else _number(cell)


def _number(cell: str) -> float:
    if (value := sheets.number(cell)) is None:
        raise ValueError(cell)
    return value
