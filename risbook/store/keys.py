"""A link as one line of ASCII, which names it in a results file, and back again."""

import ast
import contextlib
import dataclasses
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from risbook.coding.ldpc import LDPC
from risbook.link import Link, NamedLink
from risbook.physics.channels import Channel
from risbook.physics.constellations import Constellation
from risbook.physics.csi import Aged, Pilots
from risbook.physics.elements import Element
from risbook.schemes.bases.checked import CheckedLink
from risbook.schemes.bases.gate import is_ours
from risbook.schemes.coded import Coded
from risbook.schemes.impaired import Impaired
from risbook.store.fingerprint import fingerprint

_BUILT = (CheckedLink, Impaired, Coded, Channel, Constellation, Element, Aged, Pilots)
_UNREADABLE = (ValueError, TypeError, SyntaxError, RecursionError, MemoryError)
# Fields stand in alphabetical order, but for these.
_PLACES = {"sha256": -3, "elements": -2, "antennas": -1, "link": -4, "code": 1}
_WORDINGS = {
    r"^(?:Impaired|Coded), link=": "",
    r"^(\w+)\(": r"\1 (",
    r"code=LDPC\.wimax\((\d+), '(...)'\)": r"WiMAX \1 at rate \2",
    r"code=LDPC\(sha256='(\w{6})\w*', k=(\d+), n=(\d+)\)": r"LDPC \1 (\3,\2)",
    r"\belements=": "N=",
    r"\bantennas=(\d+)": r"\1 antennas",
    r", channel=Rayleigh\(\)": "",
    r"Measured\(sha256='(\w{6})[^)]*normalise=True\)": r"measured \1",
    r"code='([0-9a-f]{6})[0-9a-f]{6}'": r"code \1",
    "=": " = ",
}


def link_key(link: Link) -> str:
    """Defaults are left out, so that a key outlives a new option. A user's code is digested.

    >>> from risbook import SM, Rician
    >>> link_key(SM(elements=64, antennas=4, channel=Rician(2)))
    'SM(elements=64, antennas=4, channel=Rician(k=2))'
    """
    return canonical(fingerprint(link).encode("ascii", "backslashreplace").decode())


@lru_cache(maxsize=1024)
def canonical(key: str) -> str:
    """The same key, in whichever order its fields were written.

    >>> canonical("GRQSM(feed=None, antennas=4, elements=8, active=2)")
    'GRQSM(elements=8, antennas=4, active=2, feed=None)'
    """
    with contextlib.suppress(*_UNREADABLE):
        tree = ast.parse(key, mode="eval")
        for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
            call.keywords.sort(key=lambda field: (_PLACES.get(str(field.arg), 0), str(field.arg)))
        key = ast.unparse(tree)
    return key.encode("ascii", "backslashreplace").decode()


def link_from_key(key: str, bits: int, receivers: int, frame_uses: int = 0) -> Link:
    """The link itself if the key says all about it, and otherwise a stand-in. Nothing is run."""
    with contextlib.suppress(*_UNREADABLE):
        if isinstance(link := _build(ast.parse(key, mode="eval").body), Link):
            return link
    label = _unwrapped(key).removesuffix(")").replace("(", ", ", 1)
    for pattern, wording in _WORDINGS.items():
        label = re.sub(pattern, wording, label)
    return NamedLink(label, bits, receivers, frame_uses)


def _unwrapped(key: str) -> str:
    """A coded link's key, with the fields of an impaired link inside it taken out to its own."""
    with contextlib.suppress(*_UNREADABLE):
        if key.startswith("Coded(link=Impaired("):
            call: Any = ast.parse(key, mode="eval").body
            call.keywords[:1] = call.keywords[0].value.keywords
            return ast.unparse(call)
    return key


def _build(node: ast.expr) -> Any:
    if isinstance(node, ast.List):
        return [_build(each) for each in node.elts]
    if not isinstance(node, ast.Call):
        return ast.literal_eval(node)
    if ast.unparse(node.func) == "LDPC.wimax":
        return LDPC.wimax(*map(_build, node.args))
    name = getattr(node.func, "id", "")
    kind = {each.__name__: each for each in _ours(*_BUILT)}.get(name)
    if kind is None or not dataclasses.is_dataclass(kind) or node.args:
        raise ValueError(name)
    given = {str(keyword.arg): _build(keyword.value) for keyword in node.keywords}
    if isinstance(given.get("values"), str):  # `States` would open it as a file
        raise ValueError(name)
    return kind(**given)


def _ours(*kinds: type) -> Iterator[type]:
    """These classes and their descendants, as far as the package defines them."""
    for kind in filter(is_ours, kinds):
        yield kind
        yield from _ours(*kind.__subclasses__())
