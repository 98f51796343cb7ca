"""The options of `risbook homework`, and what it does."""

import secrets
from argparse import ArgumentParser, Namespace

from risbook.files.sheets import as_path


def add_options(parser: ArgumentParser) -> None:
    add, action = parser.add_argument, parser.add_mutually_exclusive_group(required=True)
    action.add_argument("--into", metavar="FOLDER", help="a new folder, for sheets/ and the key")
    action.add_argument("--list", action="store_true", help="list the problems and their chapters")
    text = "a file with one name a line, or a number of anonymous sheets (default: 1)"
    add("--students", default="1", metavar="FILE", help=text)
    text = "the chapters' file names, such as ris ssk (default: all)"
    add("--chapters", nargs="+", action="extend", metavar="NAME", help=text)
    text = "any text. Students can guess a short one (default: a long secret one, which is printed)"
    add("--seed", help=text)
    parser.set_defaults(run=_run)


def _run(options: Namespace) -> None:
    from risbook.homework import folder, problems, roster  # no other command needs them

    chosen = problems.choose(options.chapters)
    if options.list:
        print("\n".join(f"{each.chapter:14} {each.title}" for each in chosen))
        return
    seed = secrets.token_hex(16) if options.seed is None else options.seed.strip()
    if not seed:
        raise ValueError("--seed is empty: leave it out to get a secret one")
    students = roster.read_students(options.students)
    folder.write(as_path("--into", options.into), seed, students, chosen)
    print(f"Sheets: {len(students)}. Problems on each: {len(chosen)}.")
    print("Hand out sheets/, and keep key.html and key.csv to yourself.")
    if options.seed is None:
        print(f"The secret seed, which is also in key.html: {seed}")
