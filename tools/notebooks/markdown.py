"""Turn the MyST that the chapters use into Markdown that any notebook viewer shows."""

import posixpath
import re
from collections.abc import Callable

from tools.notebooks.labels import Book

#: Headings whose sections start folded. Each stands alone in its cell.
SOLUTION, NOTES = "#### Solution", "## Notes on the paper"
_BREAK = "\0"
_DIRECTIVE = re.compile(r"(?ms)^```\{([\w:-]+)\} *([^\n]*)\n((?::\w+:[^\n]*\n)*)(.*?)^```$")
_ROLE = re.compile(r"\{([\w:]+)\}`([^`]*)`")
_LINK = re.compile(r"\[((?:[^\[\]]|\[[^\]]*\])*)\]\(([\w./-]+?)(\.ipynb|\.md)?(#[\w-]*)?\)")


class Translator:
    """For one page. `address` gives the link to a file in `book/`, or None if there is none."""

    def __init__(self, book: Book, page: str, address: Callable[[str], str | None]) -> None:
        self._book, self._page, self._address = book, page, address
        self.cited: set[str] = set()

    def cells(self, source: str) -> list[str]:
        """A cell's text, which folded headings may split."""
        text = re.sub(r"(?m)^\([\w-]+\)=\n", "", source)
        text = re.sub(r"\s*\$\$ \(([\w-]+)\)", self._tag, _DIRECTIVE.sub(self._block, text))
        text = re.sub(r"(?m)^(.+)\n: ", r"- **\1.** ", text)
        text = re.sub(rf"(?m)^{NOTES}$", _BREAK + NOTES + _BREAK, text)
        return [each.strip() for each in self.inline(text).split(_BREAK) if each.strip()]

    def inline(self, text: str) -> str:
        return _ROLE.sub(self._role, _LINK.sub(self._link, text))

    def _tag(self, found: re.Match[str]) -> str:
        return f" \\tag{{{self._book.targets[found[1]].text[1:-1]}}}\n$$"

    def _block(self, found: re.Match[str]) -> str:
        kind, title, options, body = found.groups()
        if kind.startswith("solution-"):
            return _BREAK + SOLUTION * (kind == "solution-start") + _BREAK
        if label := re.search(r":label: (\S+)", options):
            title = self._book.targets[label[1]].text + f" ({title})" * bool(title)
        if kind == "exercise":
            return f"### {title}\n\n{body.strip()}"
        if not (label or kind in ("admonition", "note", "warning")):
            raise ValueError(f"{self._page}: the copies for students cannot show {{{kind}}}")
        # Not a block quote, whose marks some viewers would typeset inside an equation.
        return f"***\n\n**{title or kind.capitalize()}**\n\n{body.strip()}\n\n***"

    def _role(self, found: re.Match[str]) -> str:
        role, content = found.groups()
        if role.startswith("cite:"):
            keys = [key.strip() for key in content.split(",")]
            self.cited.update(keys)
            works = list(map(self._book.cited, keys))
            if role == "cite:t":
                return ", ".join(f"{authors} ({year})" for authors, year in works)
            return f"({'; '.join(f'{authors}, {year}' for authors, year in works)})"
        if role not in ("eq", "ref", "numref", "prf:ref"):
            raise ValueError(f"{self._page}: the copies for students cannot show {{{role}}}")
        words, _, label = content.removesuffix(">").rpartition("<")
        return self._to_label(words.strip(), label)

    def _to_label(self, words: str, label: str) -> str:
        target = self._book.targets[label]
        if target.page == self._page:
            return words or target.text
        return self._linked(words or target.text, f"{target.page}.ipynb")

    def _link(self, found: re.Match[str]) -> str:
        words, name, ending, anchor = found.groups()
        if not ending:
            return self._to_label(words, name) if name in self._book.targets else found[0]
        path = posixpath.normpath(posixpath.join(posixpath.dirname(self._page), name))
        return self._linked(words, path + ending, anchor or "")

    def _linked(self, words: str, file: str, anchor: str = "") -> str:
        address = self._address(file)
        return words if address is None else f"[{words}]({address}{anchor})"
