"""Turn a link's fields into options, and the options back into a link."""

import dataclasses
import inspect
import re
from argparse import SUPPRESS, ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Callable
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import risbook
from risbook import _arguments
from risbook.cli import coding, impairments, values
from risbook.files.measured import Measured
from risbook.link import Link
from risbook.physics.channels import Channel
from risbook.physics.constellations import Constellation
from risbook.schemes.bases.checked import CheckedLink

_READERS: dict[Any, tuple[Callable[[str], Any], str]] = {
    int: (values.whole, "N"),
    float: (values.number, "X"),
    str: (str, "TEXT"),
    Constellation: (values.constellation, "NAME"),
    Channel: (str, "MODEL"),
}
_HELP = {
    "elements": "elements of the surface",
    "antennas": "receive antennas",
    "transmit_antennas": "transmit antennas",
    "constellation": "such as qam16 or psk8",
    "channel": f"fading from the surface to the receiver: {values.CHANNELS}",
    "feed": f"fading from the source to the surface: {values.CHANNELS}",
}


def schemes() -> dict[str, type]:
    """Every exported link, by its name on the command line: ReflectPSK is reflect-psk."""
    exported = {name: getattr(risbook, name) for name in risbook.__all__}
    return {
        re.sub(r"(?<=[a-z])(?=[A-Z])", "-", name).lower(): kind
        for name, kind in sorted(exported.items(), key=lambda item: item[0].lower())
        if isinstance(kind, type) and issubclass(kind, CheckedLink) and not inspect.isabstract(kind)
    }


def names_a_scheme(word: str) -> bool:
    return ".py:" in word or _plain(word) in map(_plain, schemes())


def find_scheme(word: str) -> type:
    """A scheme of the package, or FILE.py:CLASS."""
    if word.endswith(".py"):
        raise ValueError(f"name the class as well: {word}:CLASS")
    if ".py:" not in word:
        known = {_plain(name): kind for name, kind in schemes().items()}
        return (
            known.get(_plain(word)) or schemes()[_arguments.option("the scheme", word, schemes())]
        )
    file, _, name = word.rpartition(":")
    kind = values.defined_in(file, name)
    if not (isinstance(kind, type) and issubclass(kind, Link) and dataclasses.is_dataclass(kind)):
        raise ValueError(f"{file} defines no subclass of risbook.Scheme named {name!r}")
    return kind


def summary(kind: type) -> str:
    line = (kind.__doc__ or "").strip().split("\n")[0]
    # A dataclass with no docstring is given its signature as one.
    return "" if line.startswith(f"{kind.__name__}(") else line


def add_fields(parser: ArgumentParser, kind: type) -> None:
    group = parser.add_argument_group("the link")
    described = _documented(kind) | _HELP
    for field, hint, optional in _fields(kind):
        default = field.default
        if field.default_factory is not dataclasses.MISSING:
            default = field.default_factory()
        required = default is dataclasses.MISSING
        settings: dict[str, Any]
        if hint is bool:
            settings = {"action": BooleanOptionalAction}
        elif get_origin(hint) is Literal:
            settings = {"choices": get_args(hint), "type": type(get_args(hint)[0])}
        elif hint in _READERS:
            read, placeholder = _READERS[hint]
            settings = {"type": values.or_none(read) if optional else read, "metavar": placeholder}
        elif required:
            raise TypeError(f"{kind.__name__}.{field.name} cannot be typed: give it a default")
        else:
            continue
        text = described.get(field.name, "").rstrip(".") + ", or none" * (
            optional and hint is Channel
        )
        text += "" if required else f" (default: {getattr(default, 'label', default)})"
        group.add_argument(
            _flag(field.name),
            dest=f"link_{field.name}",
            required=required,
            default=SUPPRESS,
            help=text.strip().replace("%", "%%"),
            **settings,
        )
    if any(hint is Channel for _, hint, _ in _fields(kind)):
        group = parser.add_argument_group("measured channels")
        group.add_argument("--variable", metavar="NAME", help="the array to read from the file")
        group.add_argument("--axes", metavar="ORDER", help="such as antennas,elements,uses")
        group.add_argument(
            "--no-normalise",
            dest="normalise",
            action="store_false",
            help="keep the measured power, and do not scale it to 1",
        )
    impairments.add_options(parser, kind)
    coding.add_options(parser, kind)


def make_link(options: Namespace) -> Link:
    given = {}
    for field, hint, _ in _fields(options.kind):
        if hasattr(options, f"link_{field.name}"):
            value = getattr(options, f"link_{field.name}")
            is_channel = hint is Channel and value is not None
            given[field.name] = (
                values.channel(_flag(field.name), value, options) if is_channel else value
            )
    asked = hasattr(options, "axes") and (options.variable or options.axes or not options.normalise)
    if asked and not any(isinstance(value, Measured) for value in given.values()):
        raise ValueError(
            "--variable, --axes and --no-normalise need a file for the channel or feed"
        )
    return coding.applied(impairments.applied(options.kind(**given), options), options)


def _plain(name: str) -> str:
    return re.sub(r"^ris-|[-_]", "", name.lower())


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _fields(kind: type) -> list[tuple[dataclasses.Field[Any], Any, bool]]:
    """Each field with its type, and whether it may be None."""
    hints = get_type_hints(kind, localns={"rb": risbook, "risbook": risbook, "Literal": Literal})
    found = []
    for field in dataclasses.fields(kind):
        hint = hints[field.name]
        kinds = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
        if field.init:
            found.append((field, next(k for k in kinds if k is not NoneType), NoneType in kinds))
    return found


def _documented(kind: type) -> dict[str, str]:
    """What the Args section of the class's docstring, or a parent's, says of each field."""
    text = "\n".join(inspect.cleandoc(each.__doc__ or "") for each in reversed(kind.__mro__))
    entries = re.findall(r"(?m)^    (\w+): (.+(?:\n        .+)*)", text)
    return {name: re.sub(r'[`"]', "", " ".join(words.split())) for name, words in entries}
