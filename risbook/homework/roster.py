"""The students' names, from a count or a file."""

import re
import unicodedata
from pathlib import Path

from risbook import _arguments
from risbook.files import sheets

MAX_STUDENTS = 1000
_MAX_BYTES = 2**20
_MAX_LENGTH = 200
_WHOLE_NAME = re.compile(r"((full|student)[ _]?)?names?", re.IGNORECASE)
_PART_NAME = re.compile(r"(first|last|given|family|sur|fore)[ _]?names?|first", re.IGNORECASE)
_HEADING = re.compile(rf"{_PART_NAME.pattern}|students?|id|e-?mail", re.IGNORECASE)
# A name's comma has a space after it, and no bare number or address beside it.
_COLUMNS = re.compile(r"[\t;|]|,(?! )|^\d+,|, \d+(,|$)|,.*@|@.*,")
_ADVICE = 'give one name a line, or a table with whole names in one column headed "name"'


def read_students(given: str) -> list[str]:
    if re.fullmatch(r"[-+]?\d+", given):
        count = _arguments.integer("--students", int(given), 1, MAX_STUDENTS)
        return [f"Student {k + 1}" for k in range(count)]
    path = sheets.as_path("--students", given)
    text = sheets.decode(path, sheets.read_bytes(path, _MAX_BYTES), guess=False)
    names: dict[str, str] = {}
    for line, cell in _cells(path, text):
        # Spacing and the encoding of accents must not change a student's numbers.
        name = unicodedata.normalize("NFC", " ".join(cell.split()))
        if not 0 < len(name) <= _MAX_LENGTH:
            raise ValueError(f"{path}, line {line}: a name needs 1 to {_MAX_LENGTH} characters")
        if name.casefold() in names:
            raise ValueError(
                f"{path}, line {line}: {name!r} is listed twice. Add an initial to one"
            )
        names[name.casefold()] = name
    if not 1 <= len(names) <= MAX_STUDENTS:
        raise ValueError(f"{path} must list 1 to {MAX_STUDENTS:,} students, not {len(names):,}")
    return list(names.values())


def _cells(path: Path, text: str) -> list[tuple[int, str]]:
    """Each name with its line number. Whatever might be a table is read by heading, or refused."""
    lines = [(k, line.strip()) for k, line in enumerate(text.splitlines(), 1) if line.strip()]
    for delimiter in "\t;," if lines else "":
        (_, head), *body = list(sheets.rows(path, text, delimiter)) or [(0, [])]
        named = [k for k, cell in enumerate(head) if _WHOLE_NAME.fullmatch(cell)]
        if len(head) < 2 or not (named or any(map(_HEADING.fullmatch, head))):
            continue
        if len(named) != 1 or any(map(_PART_NAME.fullmatch, head)):
            raise ValueError(f"{path} has the columns {', '.join(head)}: {_ADVICE}")
        if uneven := [line for line, cells in body if len(cells) != len(head)]:
            raise ValueError(
                f"{path}, line {uneven[0]} needs {len(head)} cells: quote a name that has a comma"
            )
        return [(line, cells[named[0]]) for line, cells in body]
    found = []
    for line, content in lines:
        quoted = re.fullmatch(r'"((?:[^"]|"")*)"', content)
        if not quoted and (_COLUMNS.search(content) or '",' in content):
            raise ValueError(f"{path}, line {line} seems to have several columns: {_ADVICE}")
        found.append((line, quoted[1].replace('""', '"') if quoted else content))
    headed = found and any(each.fullmatch(found[0][1]) for each in (_WHOLE_NAME, _HEADING))
    return found[1:] if headed else found
