"""Find shown code that needs a name from folded code: python -m tools.folds book/NAME.ipynb ..."""

import ast
import dis
import sys
from collections.abc import Iterable, Iterator
from types import CodeType

import nbformat
from nbformat import NotebookNode

_CHANGES = {"add", "append", "extend", "insert", "pop", "setdefault", "update"}
_SHOWN, _FOLDED = "shown code", "a folded cell"


def is_folded(cell: NotebookNode) -> bool:
    return "hide-input" in cell.metadata.get("tags", [])


def sections(cells: Iterable[NotebookNode]) -> Iterator[tuple[int, NotebookNode, str]]:
    """Each code cell with its number, and the solution that it belongs to, if any."""
    section = _SHOWN
    for number, cell in enumerate(cells):
        last = cell.source.rpartition("{solution-end}")[2]
        if cell.cell_type == "code":
            yield number, cell, section
        elif "{solution-start}" in last:
            section = f"the solution of {last.split('{solution-start}')[1].split()[0]}"
        elif last != cell.source:
            section = _SHOWN


def close_folds(cells: Iterable[NotebookNode]) -> None:
    """Mark what JupyterLab should fold, since it reads neither our tags nor a solution's ends."""
    for _, cell, section in sections(cells):
        cell.metadata.pop("jupyter", None)
        if section != _SHOWN:
            cell.metadata["jupyter"] = {"outputs_hidden": True, "source_hidden": True}
        elif is_folded(cell):
            cell.metadata["jupyter"] = {"source_hidden": True}


def hidden_needs(cells: Iterable[NotebookNode]) -> list[str]:
    """Each name that a shown cell reads, but which was last set where its reader did not see it.

    A solution is a fold too, so its names serve that solution alone.
    """
    set_in: dict[str, str] = {}
    called_with: dict[str, set[str]] = {}
    problems = []
    for number, cell, section in sections(cells):
        place = _FOLDED if is_folded(cell) else section
        for name, sets, needs in _steps(compile(cell.source, "cell", "exec")):
            if sets:
                set_in[name], called_with[name] = place, needs
            elif place != _FOLDED:
                problems += [
                    f"cell {number} needs `{each}` from {set_in[each]}"
                    for each in sorted(_with_needs(name, called_with))
                    if set_in.get(each, _SHOWN) not in (_SHOWN, section)
                ]
        if place != _SHOWN:
            set_in |= {name: place for name in _changed(cell.source) if name in called_with}
    return list(dict.fromkeys(problems))


def _steps(code: CodeType) -> Iterator[tuple[str, bool, set[str]]]:
    """A cell's names in order: each one, whether it is set, and what calling it would read."""
    inner: set[str] = set()
    deferred: set[str] = set()
    for step in dis.get_instructions(code):
        if isinstance(step.argval, CodeType):
            names = set(_globals(step.argval))
            if step.argval.co_name.endswith(("comp>", "expr>")):
                yield from ((name, False, set()) for name in names)
            else:
                inner |= names
                deferred |= names
        elif step.opname == "LOAD_NAME":
            yield step.argval, False, set()
        elif step.opname == "STORE_NAME":
            yield step.argval, True, inner
            inner = set()
    yield from ((name, False, set()) for name in deferred)


def _globals(code: CodeType) -> Iterator[str]:
    steps = list(dis.get_instructions(code))
    own = {step.argval for step in steps if step.opname == "STORE_NAME"}
    for step in steps:
        if isinstance(step.argval, CodeType):
            yield from _globals(step.argval)
        elif step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval not in own:
            yield step.argval


def _with_needs(name: str, called_with: dict[str, set[str]]) -> set[str]:
    found, waiting = set(), [name]
    while waiting:
        found.add(each := waiting.pop())
        waiting += called_with.get(each, set()) - found
    return found


def _changed(source: str) -> Iterator[str]:
    """The containers that a cell changes in place, outside its functions."""
    waiting: list[ast.AST] = [ast.parse(source)]
    while waiting:
        match node := waiting.pop():
            case ast.FunctionDef() | ast.Lambda():
                continue
            case ast.Subscript(ast.Name(name), _, ast.Store()):
                yield name
            case ast.Expr(ast.Call(ast.Attribute(ast.Name(name), method))) if method in _CHANGES:
                yield name
        waiting += ast.iter_child_nodes(node)


if __name__ == "__main__":
    found = [
        f"{path}: {problem}"
        for path in sys.argv[1:]
        for problem in hidden_needs(nbformat.read(path, as_version=4).cells)
    ]
    sys.exit("\n".join(found) or None)
