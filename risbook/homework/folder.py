"""Write the sheets and their key into a folder, and overwrite nothing."""

import hashlib
import json
import unicodedata
from pathlib import Path

from risbook._progress import progress_bar
from risbook.homework import pages
from risbook.homework.problem import Problem

# File managers leave these in any folder that has been looked at.
_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini"}


def file_name(student: str) -> str:
    """The digest keeps similar names apart, and keeps a name such as Con from being a device.

    >>> file_name("Doe, Jane")[:9]
    'Doe-Jane-'
    """
    letters = "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in student)
    return "-".join([*letters[:40].split(), _digest(student)[:8]]) + ".html"


def write(folder: Path, seed: str, students: list[str], problems: list[Problem]) -> None:
    key, table = folder / "key.html", folder / "key.csv"
    sheets = {name: folder / "sheets" / file_name(name) for name in students}
    # The key is stamped with its request, so that another is refused before any answer is found.
    stamp = _digest(seed, students, [problem.title for problem in problems])
    held = {path for path in folder.rglob("*") if not path.is_dir() and path.name not in _LITTER}
    refusal = ValueError(
        f"--into {folder} already holds other files, and nothing is overwritten: name a new "
        "folder. The same --seed gives each student the same sheet there"
    )
    foreign = held - {key, table, *sheets.values()}
    if held and (foreign or key not in held or stamp.encode() not in key.read_bytes()):
        raise refusal
    (folder / "sheets").mkdir(parents=True, exist_ok=True)
    works = {}
    with progress_bar(True, len(students), "setting", "sheets") as bar:
        for name in students:
            works[name] = {problem: problem.set_for(seed, name) for problem in problems}
            bar.update()
    # The key comes first, so that no sheet is ever left without its seed.
    texts = {key: pages.key(seed, stamp, works), table: pages.key_table(works)}
    texts |= {sheets[name]: pages.sheet(name, work) for name, work in works.items()}
    if any(path.read_bytes() != texts[path].encode() for path in held):
        raise refusal
    for path, text in texts.items():
        if path not in held:
            with path.open("xb") as file:
                file.write(text.encode())


def _digest(*values: object) -> str:
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()
