"""Run each chapter on one core with nothing compiled, and report its time and memory (Linux).

With --seed, the chapter's SEED is replaced, which shows that its checks do not lean on one.
"""

import argparse
import os
import re
import tempfile
import time
from pathlib import Path

import nbformat

from tools.execute import execute

_PEAK_MEGABYTES = (
    "import resource; print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)"
)


def measure(path: Path, seed: int | None) -> tuple[float, float]:
    notebook = nbformat.read(path, as_version=4)
    if seed is not None:
        for cell in notebook.cells:
            cell.source = re.sub(r"(?m)^SEED = \d+", f"SEED = {seed}", cell.source)
    notebook.cells.append(nbformat.v4.new_code_cell(_PEAK_MEGABYTES))
    with tempfile.TemporaryDirectory() as empty:
        os.environ["NUMBA_CACHE_DIR"] = empty
        start = time.perf_counter()
        execute(notebook, path.parent)
        return time.perf_counter() - start, float(notebook.cells[-1].outputs[0].text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chapters", nargs="*", type=Path)
    parser.add_argument("--seed", type=int)
    arguments = parser.parse_args()
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    for path in arguments.chapters or sorted(Path("book").glob("*.ipynb")):
        spent, megabytes = measure(path, arguments.seed)
        print(f"{path.name:32} {spent:5.0f} s {megabytes:5.0f} MB", flush=True)


if __name__ == "__main__":
    main()
