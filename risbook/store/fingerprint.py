"""Text that changes when a value does, or the code that a user wrote for it."""

import ast
import contextlib
import dataclasses
import dis
import hashlib
import inspect
import linecache
import numbers
import os
import textwrap
from collections.abc import Iterator
from functools import cached_property, partial
from tokenize import TokenError
from types import CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from risbook.coding.ldpc import LDPC
from risbook.files.measured import Measured
from risbook.files.states import States
from risbook.physics.channels import Channel
from risbook.physics.elements import Element
from risbook.schemes.bases.gate import is_ours, original, overridden, own_classes, own_names
from risbook.schemes.bases.surface import redefines_channel

_DUNDERS = ("__post_init__", "__call__", "__init__")
# A key stands in every row of a results file, so a longer table is digested.
_LISTED_STATES = 32
_PLAIN = (type(None), bool, np.bool_, numbers.Number, str, np.ndarray, Measured, LDPC)
# Release 0.1.0 ignored these overrides, wholly or in part. The keys of such a class differ from
# those that it wrote, so that its wrong counts are never resumed or pooled.
_ONCE_IGNORED = {
    "Rayleigh Rician": {"draw"},
    "Constellation PSK QAM ShapedQAM": {"nearest"},
    "Multicast ReflectPSK ReflectAPSK ReflectQAPSK": {"reflection", "block_gains"},
    "PSM ZFPSM": {"reflection", "precoding", "gains"},
}


def fingerprint(value: Any) -> str:
    return _text(value, set())


def _text(value: Any, seen: set[int]) -> str:
    match value:
        case None | str():
            return repr(None if value is None else str(value))
        case Measured() | LDPC() if not overridden(value):
            return repr(value)
        case States() if type(value) is States and len(value.values) > _LISTED_STATES:
            return f"States(choose={value.choose!r}, values={_text(np.array(value.values), seen)})"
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
    if callable(value) and (inner := _contents(value, "")):
        return _text(inner, seen)
    if callable(value) and hasattr(value, "__name__"):
        return f"function({value.__name__!r})"
    if not (dataclasses.is_dataclass(value) or isinstance(value, Channel | Element)):
        raise TypeError(
            f"store cannot name a link that holds a {type(value).__name__}: use numbers, strings, "
            "arrays, functions or dataclasses for its fields and attributes"
        )
    kind: type = type(value)
    parts = [
        f"{field.name}={_text(getattr(value, field.name), seen)}"
        for field in (dataclasses.fields(value) if dataclasses.is_dataclass(value) else ())
        if not (is_ours(kind) and (not field.repr or _is_default(field, value)))
        and not (field.metadata.get("added") and _is_unused(field, value))
    ]
    if not is_ours(kind) or overridden(value):
        parts.append(f"code={_digest(*_class_parts(kind, seen), *_object_parts(value, seen))!r}")
    return f"{kind.__name__}({', '.join(parts)})"


def _object_parts(value: Any, seen: set[int]) -> Iterator[str]:
    """What the fields and the code of a user's object leave unsaid."""
    kind, parent = type(value), original(value).__name__
    if any(
        parent in ours.split() and overridden(value) & _ONCE_IGNORED[ours] for ours in _ONCE_IGNORED
    ):
        yield "followed"
    if redefines_channel(value) and not value._has_own_channel:  # that release ignored it too
        yield "channel"
    derived: dict[str, Any] = {}  # what follows from the fields, and so needs no place in a key
    if "__post_init__" in own_names(kind):
        with contextlib.suppress(TypeError, ValueError):
            derived = _attributes(dataclasses.replace(value))
    module = kind.__module__
    for name, held in sorted(_attributes(value).items()):
        text = _referenced(held, module, set())
        if name not in derived or text != _referenced(derived[name], module, set()):
            # `_text` refuses a library's object, which `_referenced` passes over.
            yield f"{name}={text if _written_in(type(held), module) else _text(held, seen)}"


def _attributes(value: Any) -> dict[str, Any]:
    """What an object holds beside its fields and its cached properties."""
    state: Any = object.__getstate__(value)
    plain, slots = state if isinstance(state, tuple) else (state, {})
    return {
        name: held
        for name, held in ((plain or {}) | slots).items()
        if name not in getattr(value, "__dataclass_fields__", ())
        and not isinstance(getattr(type(value), name, None), cached_property)
    }


def _is_unused(field: dataclasses.Field[Any], link: Any) -> bool:
    return _is_default(field, link) or link._has_own_channel


def _is_default(field: dataclasses.Field[Any], owner: Any) -> bool:
    factory = field.default_factory
    return getattr(owner, field.name) == (
        field.default if factory is dataclasses.MISSING else factory()
    )


def _digest(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]


def _class_parts(kind: type, seen: set[int]) -> Iterator[str]:
    """The methods and constants that a user wrote, so that an edit starts new counts."""
    seen.add(id(kind))
    yield next((parent.__name__ for parent in kind.__mro__ if is_ours(parent)), "")
    for parent in own_classes(kind):
        for name, member in sorted(vars(parent).items()):
            if name in ("label", "_abc_impl") or (name.startswith("__") and name not in _DUNDERS):
                continue
            if isinstance(member, property | cached_property | staticmethod | classmethod):
                attribute = {property: "fget", cached_property: "func"}.get(type(member))
                member = getattr(member, attribute or "__func__")
            if name == "__init__" and dataclasses.is_dataclass(parent):
                continue  # Python wrote it
            module = member.__module__ if isinstance(member, FunctionType) else parent.__module__
            if text := _referenced(member, module, seen):
                yield f"{name}={text}"


def _function_parts(function: FunctionType, seen: set[int]) -> Iterator[str]:
    """Its source without comments, and the constants and neighbouring functions that it uses."""
    if id(function) in seen:
        return
    seen.add(id(function))
    codes = list(_codes(function.__code__))
    try:
        yield ast.unparse(ast.parse(textwrap.dedent(_running_source(function))))
    except (OSError, SyntaxError, TokenError):  # edited, typed at a prompt, or an inner lambda
        for code in codes:
            constants = [c for c in code.co_consts if not isinstance(c, CodeType)]
            ordered = [sorted(map(repr, c)) if isinstance(c, frozenset) else c for c in constants]
            yield repr((code.co_code, code.co_names, ordered))
    names = sorted({name for code in codes for name in _global_names(code)})
    used = [function.__globals__.get(name) for name in names]
    used += [cell.cell_contents for cell in function.__closure__ or ()]
    used += [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
    yield from (_referenced(value, function.__module__, seen) for value in used)


def _running_source(function: FunctionType) -> str:
    """A function's source, if its file still compiles to the code that runs.

    The source is preferred to the bytecode because it outlives a new version of Python.
    """
    source, code = inspect.getsource(function), inspect.unwrap(function).__code__
    if os.path.isfile(path := code.co_filename):  # a notebook's cell has none, and cannot change
        compiled = compile("".join(linecache.getlines(path)), path, "exec", dont_inherit=True)
        if code not in _codes(compiled):
            raise OSError(f"{path} has changed since it was imported")
    return source


def _referenced(value: Any, module: str, seen: set[int]) -> str:
    """The text of something that code in `module` uses, or nothing if it is a library's."""
    if id(value) in seen:
        return ""
    parts: Any
    match value:
        case FunctionType() | type() if not _written_in(value, module):
            return ""
        case FunctionType():
            parts = _function_parts(value, seen)
        case type():
            parts = _class_parts(value, seen)
        case set() | frozenset():
            parts = sorted(_referenced(each, module, seen) for each in value)
        case ModuleType():
            return ""
        case np.ndarray() if value.dtype.hasobject:
            parts = [_referenced(value.tolist(), module, seen)]
        case _ if isinstance(value, _PLAIN) or _is_our_value(value):
            return _text(value, seen)
        case _ if (contents := _contents(value, module)) is not None:
            seen.add(id(value))  # against cycles
            parts = [_referenced(each, module, seen) for each in contents]
            seen.discard(id(value))
        case _:
            return str(getattr(value, "__name__", ""))
    return _digest(*parts)


def _contents(value: Any, module: str) -> list[Any] | None:
    """What a container, a wrapped function or an object of the user's own class is made of."""
    if isinstance(value, tuple | list):
        return list(value)
    if isinstance(value, dict):
        return [*value, *value.values()]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    for name in ("py_func", "pyfunc", "__wrapped__"):  # numba, np.vectorize and functools
        if hasattr(value, name):
            return [getattr(value, name)]
    if isinstance(value, SimpleNamespace) or _written_in(type(value), module):
        return [type(value), getattr(value, "__dict__", None)]
    return None


def _written_in(value: Any, module: str) -> bool:
    return not is_ours(value) and value.__module__ == module


def _is_our_value(value: Any) -> bool:
    return dataclasses.is_dataclass(value) and is_ours(type(value))


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _global_names(code: CodeType) -> Iterator[str]:
    return (step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL")
