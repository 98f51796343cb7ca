"""A link as one line of ASCII, which names it in a results file, and back again."""

import ast
import dataclasses
import re
from typing import Any

import risbook
from risbook.link import Link, NamedLink
from risbook.store.fingerprint import fingerprint

_WORDINGS = {
    r"\belements=": "N=",
    r"\bantennas=(\d+)": r"\1 antennas",
    r", channel=Rayleigh\(\)": "",
    r"Measured\(sha256='(\w{6})[^)]*normalise=True\)": r"measured \1",
    r"code='(\w{6})\w*'": r"code \1",
    "=": " = ",
}


def link_key(link: Link) -> str:
    """Defaults are left out, so that a key outlives a new option. A user's code is digested.

    >>> link_key(risbook.SM(elements=64, antennas=4, channel=risbook.Rician(2)))
    'SM(elements=64, antennas=4, channel=Rician(k=2))'
    """
    return fingerprint(link).encode("ascii", "backslashreplace").decode()


def link_from_key(key: str, bits: int, receivers: int) -> Link:
    """The link itself if the key says all about it, and otherwise a stand-in. Nothing is run."""
    try:
        link = _build(ast.parse(key, mode="eval").body)
    except (ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
        link = None
    if isinstance(link, Link):
        return link
    label = key.removesuffix(")").replace("(", ", ", 1)
    for pattern, wording in _WORDINGS.items():
        label = re.sub(pattern, wording, label)
    return NamedLink(label, bits, receivers)


def _build(node: ast.expr) -> Any:
    if not isinstance(node, ast.Call):
        return ast.literal_eval(node)
    name = getattr(node.func, "id", "")
    kind = getattr(risbook, name) if name in risbook.__all__ else None
    if not (isinstance(kind, type) and dataclasses.is_dataclass(kind)) or node.args:
        raise ValueError(name)
    return kind(**{str(keyword.arg): _build(keyword.value) for keyword in node.keywords})
