"""Run chapters side by side, one a core, and keep them with their outputs for the build."""

import argparse
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode

from risbook.simulation.cores import cores

# Each run takes up to 1 GB.
_MAX_PROCESSES = 4


def execute(notebook: NotebookNode, folder: Path) -> None:
    os.environ["RISBOOK_PROGRESS"] = "0"
    NotebookClient(
        notebook,
        kernel_name="python3",
        timeout=600,
        record_timing=False,
        coalesce_streams=True,
        resources={"metadata": {"path": str(folder)}},
    ).execute()


def _run(path: Path, into: Path) -> str:
    """What went wrong, if anything."""
    notebook = nbformat.read(path, as_version=4)
    try:
        execute(notebook, path.parent)
    except CellExecutionError as error:
        return f"{error}\na cell of {path} failed"
    nbformat.write(notebook, into / path.name)
    print(f"ran {path}", flush=True)
    return ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chapters", nargs="+", type=Path)
    parser.add_argument("--into", type=Path, required=True)
    arguments = parser.parse_args()
    chapters, into = arguments.chapters, arguments.into
    into.mkdir(parents=True, exist_ok=True)
    for path in chapters:
        if not path.is_file():
            parser.error(f"there is no chapter {path}")
        if into.samefile(path.parent):
            parser.error("--into must not be the chapters' own folder")
        (into / path.name).unlink(missing_ok=True)
    with ProcessPoolExecutor(min(cores(), _MAX_PROCESSES)) as pool:
        problems = pool.map(_run, chapters, [into] * len(chapters))
    sys.exit("\n".join(filter(None, problems)) or None)


if __name__ == "__main__":
    main()
