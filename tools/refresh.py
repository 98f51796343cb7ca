"""Run chapters and store their new outputs: python -m tools.refresh book/NAME.ipynb ..."""

import argparse
import sys
from pathlib import Path

import nbformat
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode

from tools.execute import execute
from tools.folds import close_folds

_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "file_extension": ".py", "pygments_lexer": "ipython3"},
}


def strip(notebook: NotebookNode) -> None:
    """Leave out pictures and the sliders' frames, to keep diffs small. The build draws them."""
    notebook.metadata = nbformat.from_dict(_METADATA)
    close_folds(notebook.cells)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            for part in (data, output.get("metadata", {})):
                part.pop("image/png", None)
            if data.get("text/plain", "").startswith("<Sliders"):
                data.pop("text/html", None)


def refresh(path: Path) -> None:
    """Rewrite the file only if every cell ran."""
    notebook = nbformat.read(path, as_version=4)
    execute(notebook, path.parent)
    strip(notebook)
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
