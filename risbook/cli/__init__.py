"""The `risbook` command."""

import os
import sys
import traceback
import warnings
from collections.abc import Sequence
from pathlib import Path

from risbook.cli.parser import parse


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status. A failure is one line on standard error."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
        try:
            options = parse(words)
            options.run(options)
            sys.stdout.flush()
        except KeyboardInterrupt:
            stored = any(word.startswith("--store") for word in words)
            _say("interrupted" + ("; the same command resumes" if stored else ""))
            return 130
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141
        except Exception as error:
            if os.environ.get("RISBOOK_TRACEBACK"):
                raise
            _say(_describe(error, words))
            return 2 if isinstance(error, ValueError | TypeError) else 1
    return 0


def _describe(error: Exception, words: list[str]) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    own = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if any(word.startswith(f"{frame.filename}:") for word in words)
    ]
    place = f"{Path(own[-1].filename).name}, line {own[-1].lineno}: " if own else ""
    plain = isinstance(error, ValueError | TypeError | OSError | ImportError)
    return place + (str(error) if plain else f"{type(error).__name__}: {error}")


def _say(message: str) -> None:
    print("risbook:", " ".join(message.split()), file=sys.stderr)
