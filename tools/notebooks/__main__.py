"""Write plain copies of the chapters and labs, without running them."""

import argparse
from pathlib import Path

from tools.notebooks.copies import write_copies
from tools.notebooks.labels import Book
from tools.repository import find_repository

ROOT = Path(__file__).parents[2]

parser = argparse.ArgumentParser(prog="python -m tools.notebooks", description=__doc__)
parser.add_argument("folder", type=Path, help="a new folder")
folder = parser.parse_args().folder
if folder.exists():
    parser.error(f"{folder} exists, and may hold someone's work: name a new folder")
write_copies(Book(ROOT), folder, find_repository(ROOT))
