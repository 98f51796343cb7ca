"""Run chapters and store their new outputs: python -m tools.refresh book/NAME.ipynb ..."""

import argparse
import os
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode

_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "file_extension": ".py", "pygments_lexer": "ipython3"},
}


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


def refresh(path: Path) -> None:
    """Rewrite the file only if every cell ran. Pictures are left out, to keep diffs small."""
    notebook = nbformat.read(path, as_version=4)
    execute(notebook, path.parent)
    notebook.metadata = nbformat.from_dict(_METADATA)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            output.get("data", {}).pop("image/png", None)
    nbformat.write(notebook, path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chapters", nargs="+", type=Path)
    for path in parser.parse_args().chapters:
        if not path.is_file():
            parser.error(f"there is no chapter {path}")
        try:
            refresh(path)
        except CellExecutionError as error:
            sys.exit(f"{error}\n{path} is unchanged, because a cell failed")
        print(f"refreshed {path}")


if __name__ == "__main__":
    main()
