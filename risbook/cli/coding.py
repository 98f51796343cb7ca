"""The options that wrap a link in `Coded`."""

import dataclasses
from argparse import ArgumentParser, Namespace
from typing import Any

from risbook.cli import values
from risbook.coding.ldpc import LDPC
from risbook.link import Link
from risbook.schemes.coded import Coded

_CODES = "wimax:LENGTH:RATE, such as wimax:576:1/2, or an alist file"
_OPTIONS: dict[str, dict[str, Any]] = {
    "code": {"metavar": "CODE", "help": f"{_CODES}. A trial is then a codeword"},
    "demapper": {"choices": ["exact", "blind"], "help": "(default: exact)"},
    "iterations": {"type": values.whole, "metavar": "N", "help": "of the decoder (default: 50)"},
    "block": {"type": values.whole, "metavar": "N", "help": "uses in a fading block (default: 1)"},
}


def add_options(parser: ArgumentParser, kind: type) -> None:
    group, own = parser.add_argument_group("coding"), dataclasses.fields(kind)
    for name, settings in _OPTIONS.items():
        if name not in [field.name for field in own]:  # a user's own field keeps its option
            group.add_argument(f"--{name}", **settings)


def applied(link: Link, options: Namespace) -> Link:
    given = {name: getattr(options, name, None) for name in _OPTIONS}
    settings: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    if "code" in settings:
        return Coded(link, _code(settings.pop("code")), **settings)
    if settings:
        raise ValueError(f"--{min(settings)} needs --code")
    return link


def _code(text: str) -> LDPC:
    name, *parts = text.split(":")
    if name.lower() != "wimax":
        turned = {"transposed": True, "untransposed": False}.get(parts[-1] if parts else "")
        path = text if turned is None else text.rpartition(":")[0]
        return LDPC.from_alist(path, transposed=turned)
    if len(parts) != 2:
        raise ValueError(f"--code must be {_CODES}, not {text!r}")
    return values.built("--code", LDPC.wimax, {"n": values.whole, "rate": str}, parts)
