"""A link as one line of ASCII, which names it in a results file, and back again."""

import ast
import dataclasses
import dis
import hashlib
import inspect
import numbers
import textwrap
from collections.abc import Iterator
from functools import cached_property, partial
from types import CodeType, FunctionType
from typing import Any

import numpy as np

import risbook
from risbook.link import Link, NamedLink
from risbook.measured import Measured
from risbook.schemes.literal import is_ours, own_classes

_PLAIN = (type(None), bool, np.bool_, numbers.Number, str, tuple, list, dict, np.ndarray)


def link_key(link: Link) -> str:
    """Defaults are left out, so that a key outlives a new option. A user's code is digested.

    >>> link_key(risbook.SM(elements=64, antennas=4, channel=risbook.Rician(2)))
    'SM(elements=64, antennas=4, channel=Rician(k=2))'
    """
    return _text(link, set()).encode("ascii", "backslashreplace").decode()


def link_from_key(key: str, bits: int, receivers: int) -> Link:
    """The link itself if the key says all about it, and otherwise a stand-in. Nothing is run."""
    try:
        link = _build(ast.parse(key, mode="eval").body)
    except (ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
        link = None
    if isinstance(link, Link):
        return link
    name, _, arguments = key.removesuffix(")").partition("(")
    return NamedLink(f"{name}, {arguments}", bits, receivers)


def _build(node: ast.expr) -> Any:
    if not isinstance(node, ast.Call):
        return ast.literal_eval(node)
    name = getattr(node.func, "id", "")
    kind = getattr(risbook, name) if name in risbook.__all__ else None
    if not (isinstance(kind, type) and dataclasses.is_dataclass(kind)) or node.args:
        raise ValueError(name)
    return kind(**{str(keyword.arg): _build(keyword.value) for keyword in node.keywords})


def _text(value: Any, seen: set[int]) -> str:
    match value:
        case None | str() | Measured():
            return repr(str(value) if isinstance(value, str) else value)
        case bool() | np.bool_():
            return repr(bool(value))
        case numbers.Integral():
            return repr(int(value))
        case numbers.Real():
            return repr(float(value)).removesuffix(".0")
        case numbers.Complex():
            return repr(complex(value))
        case tuple() | list():
            return f"[{', '.join(_text(each, seen) for each in value)}]"
        case dict():
            return _text(list(value.items()), seen)
        case np.ndarray() if not value.dtype.hasobject:
            return f"array({_digest(value.dtype.str, value.shape, value.tobytes())!r})"
        case FunctionType():
            return f"function({_digest(*_function_parts(value, seen))!r})"
        case partial():
            return _text([value.func, value.args, value.keywords], seen)
    if callable(value) and hasattr(value, "__name__"):
        return f"function({value.__name__!r})"
    if not dataclasses.is_dataclass(value):
        raise TypeError(
            f"store cannot name a link that holds a {type(value).__name__}: use numbers, strings, "
            "arrays, functions or dataclasses for its fields"
        )
    kind: type = type(value)
    parts = [
        f"{field.name}={_text(getattr(value, field.name), seen)}"
        for field in dataclasses.fields(value)
        if not (is_ours(kind) and (not field.repr or _is_default(field, value)))
    ]
    if not is_ours(kind):
        parts.append(f"code={_digest(*_class_parts(kind, seen))!r}")
    return f"{kind.__name__}({', '.join(parts)})"


def _is_default(field: dataclasses.Field[Any], owner: Any) -> bool:
    factory = field.default_factory
    return getattr(owner, field.name) == (
        field.default if factory is dataclasses.MISSING else factory()
    )


def _digest(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]


def _class_parts(kind: type, seen: set[int]) -> Iterator[str]:
    """The methods and constants that a user wrote, so that an edit starts new counts."""
    yield next((parent.__name__ for parent in kind.__mro__ if is_ours(parent)), "")
    for parent in own_classes(kind):
        for name, member in sorted(vars(parent).items()):
            if name == "label" or (name.startswith("__") and name != "__post_init__"):
                continue
            if isinstance(member, property | cached_property | staticmethod | classmethod):
                attribute = {property: "fget", cached_property: "func"}.get(type(member))
                member = getattr(member, attribute or "__func__")
            if text := _referenced(member, None, seen):
                yield f"{name}={text}"


def _function_parts(function: FunctionType, seen: set[int]) -> Iterator[str]:
    """Its source without comments, and the constants and neighbouring functions that it uses."""
    if id(function) in seen:
        return
    seen.add(id(function))
    codes = list(_codes(function.__code__))
    try:
        yield ast.unparse(ast.parse(textwrap.dedent(inspect.getsource(function))))
    except (OSError, SyntaxError):  # typed at a prompt, or a lambda inside another statement
        for code in codes:
            constants = [c for c in code.co_consts if not isinstance(c, CodeType | frozenset)]
            yield repr((code.co_code, code.co_names, constants))
    names = sorted({name for code in codes for name in _global_names(code)})
    used = [function.__globals__.get(name) for name in names]
    used += [cell.cell_contents for cell in function.__closure__ or ()]
    used += [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
    yield from (_referenced(value, function.__module__, seen) for value in used)


def _referenced(value: Any, module: str | None, seen: set[int]) -> str:
    """The text of something that code refers to, or nothing if it belongs to a library."""
    value = getattr(value, "py_func", value)  # a numba function
    if isinstance(value, FunctionType):
        ours = value.__module__.partition(".")[0] == "risbook"
        return "" if ours or module not in (None, value.__module__) else _text(value, seen)
    is_instance = dataclasses.is_dataclass(value) and not isinstance(value, type)
    if not (is_instance or isinstance(value, (*_PLAIN, Measured))) or (
        is_instance and id(value) in seen
    ):
        return ""
    if is_instance:
        seen.add(id(value))
    try:
        return _text(value, seen)
    except TypeError:
        return ""


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _global_names(code: CodeType) -> Iterator[str]:
    return (step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL")
