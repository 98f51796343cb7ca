"""Each folder of the package imports only from those before it."""

import ast
import importlib
import pickle
from pathlib import Path

import pytest

import risbook as rb
from risbook._moved import MOVED

ROOT = Path(rb.__file__).parent
ORDER = [
    *[
        "_types",
        "_arguments",
        "_moved",
        "_progress",
        "physics",
        "link",
        "results",
        "files",
        "kernels",
    ],
    *["theory", "rare", "coding", "schemes", "store", "simulation", "__init__"],
    *["homework", "cli", "__main__", "teaching"],
]


def imports(path):
    """The full names of the package's modules, or of the things in them, that a file imports."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names if each.name.startswith("risbook"))
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("risbook"):
            yield from (f"{node.module}.{each.name}" for each in node.names)


def layer(name):
    first = [*name.split("."), ""][1]
    return first if first in ORDER else "__init__"


EDGES = {
    (path.relative_to(ROOT).parts[0].removesuffix(".py"), name)
    for path in ROOT.rglob("*.py")
    for name in imports(path)
}


def test_nothing_imports_from_a_later_folder():
    assert [(a, b) for a, b in EDGES if ORDER.index(layer(b)) > ORDER.index(a)] == []


def test_theory_and_simulation_share_no_code():
    apart = {("theory", "kernels"), ("rare", "theory"), ("simulation", "theory")}
    assert [(a, b) for a, b in EDGES if (a, layer(b)) in apart] == []


def test_the_package_uses_no_old_path():
    assert [b for _, b in EDGES if b in MOVED or b.rpartition(".")[0] in MOVED] == []


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_an_old_path_gives_the_module_itself(old, new):
    module = importlib.import_module(old)
    assert module is importlib.import_module(new)
    assert module.__spec__.name == new


@pytest.mark.parametrize(
    "name", ["spatial.SSK", "spatial.SM", "grqsm.PartitionedRQSSK", "reflect.ReflectQAPSK"]
)
def test_a_scheme_is_still_in_the_file_that_it_shared(name):
    module, scheme = name.split(".")
    assert pickle.loads(f"crisbook.schemes.{module}\n{scheme}\n.".encode()) is getattr(rb, scheme)


def test_a_pickle_with_old_paths_loads():
    link = rb.SM(elements=8, antennas=2, channel=rb.Rician(1))
    old = pickle.dumps(link, protocol=0).replace(b"risbook.physics.", b"risbook.")
    assert b"risbook.channels" in old
    assert pickle.loads(old) == link
