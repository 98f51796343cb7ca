"""Text tables as people and spreadsheets save them."""

import codecs
import csv
import io
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

DELIMITERS = ";\t,| "

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_DASHES = str.maketrans("−–‒‐‑", "-----")


def as_path(name: str, value: Any) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise TypeError(f"{name} must be the path of a file, not {type(value).__name__}")
    if not os.fspath(value):
        raise ValueError(f"{name} must be the path of a file, not an empty string")
    return Path(value).expanduser()


def read_bytes(path: Path, limit: int) -> bytes:
    with path.open("rb") as file:
        too_large = os.fstat(file.fileno()).st_size > limit
        data = b"" if too_large else file.read(limit + 1)
    if too_large or len(data) > limit:
        raise ValueError(f"{path} is larger than the limit of {limit >> 20:,} MB")
    return data


def decode(path: Path, data: bytes, *, guess: bool = True) -> str:
    """The text of a file. Where only numbers and ASCII matter, `guess` its code page."""
    if data.startswith(_WORKBOOKS):
        raise ValueError(f"{path} is a workbook or an archive: save it as CSV")
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None and data[:8].count(0) >= 3:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if not guess:
            raise ValueError(f"{path} has an unknown encoding: save it as UTF-8") from None
        text = data.decode(encoding or "cp1252", errors="replace")
    text = text.replace("\ufeff", "").rstrip("\x1a")  # marks of a file's start and end
    if "\0" in text:
        raise ValueError(f"{path} is not a text file")
    return text


def rows(path: Path, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not blank, with its line number and its trimmed cells."""
    for line, content in enumerate(io.StringIO(text, newline=None), start=1):
        try:
            cells = (
                content.split()
                if delimiter == " "
                else next(csv.reader([content], delimiter=delimiter, skipinitialspace=True), [])
            )
        except csv.Error as error:
            raise ValueError(f"{path}, line {line}: {error}") from None
        cells = [cell.strip() for cell in cells]
        if any(cells):
            yield line, cells


def number(cell: str) -> float | None:
    """A number with a decimal point or a decimal comma, or None if the cell holds none.

    >>> number("−33,5"), number("1.2E-05"), number("2 %"), number("BER")
    (-33.5, 1.2e-05, 0.02, None)
    """
    text = cell.translate(_DASHES).removeprefix("'")
    digits = text.removesuffix("%").strip()
    if not _NUMBER.fullmatch(digits):
        return None
    return float(digits.replace(",", ".")) / (100 if text.endswith("%") else 1)


def to_csv(records: list[dict[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(
        text, list({name: 0 for each in records for name in each}), lineterminator="\n"
    )
    writer.writeheader()
    for record in records:
        # A label that starts like a formula must stay text in a spreadsheet.
        writer.writerow(
            {
                name: f"'{x}" if isinstance(x, str) and x.lstrip().startswith(tuple("=+-@")) else x
                for name, x in record.items()
            }
        )
    return text.getvalue().removesuffix("\n")
