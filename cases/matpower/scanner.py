"""Splits MATLAB text into tokens."""

import re
from typing import NamedTuple

from optplace.cases.errors import InputError

_UNSIGNED = r"(?:[0-9]++(?:\.(?![*/^]|\.\.)[0-9]*+)?|\.[0-9]++)(?:[eEdD][-+]?[0-9]++)?"
_PLAIN = rf"[-+]?(?:{_UNSIGNED}|Inf|inf|NaN|nan)"
# A group that repeats possessively is atomic too, or Python before 3.11.5 matches it wrongly.
_PLAIN_ROW = re.compile(
    rf"({_PLAIN}(?>(?:[ \t]*+,[ \t]*+|[ \t]++){_PLAIN}){{0,9999}}+)[ \t]*+(?:;\n?|(?=[\n\]}}%#]))"
)
_TOKEN = re.compile(
    rf"""(?P<gap>(?>[^\S\n]++|\.\.\..*\n?|(?!%column_names%)[%\#].*)*+)(?:
        (?P<number>{_UNSIGNED})
      | %column_names%(?P<columns>.*)
      | (?P<text>'(?>[^'\n]|'')*+'|"(?>[^"\n]|"")*+")
      | (?P<name>[A-Za-z]\w*+(?>\.[A-Za-z]\w*+)*+)
      | (?P<symbol>\.[*/^]|.|\n)
      | (?P<end>\Z))""",
    re.VERBOSE,
)
_BLOCK_MARK = re.compile(r"^[ \t]*+[%#]([{}])[ \t]*+$", re.MULTILINE)
_NOT_UNDERSTOOD = (
    "only tables and plain arithmetic are read, and code is never run "
    "(MATPOWER's savecase writes a case as plain values)"
)


class Token(NamedTuple):
    kind: str
    text: str
    line: int
    spaced: bool  # from the token before it


class Scanner:
    """A cursor over a file's tokens. `next` is the one that `take` will return."""

    def __init__(self, text: str, origin: str) -> None:
        self._text, self._origin = _without_block_comments(text, origin), origin
        self._start = self._end = 0
        self._line = 1
        self.columns: tuple[str, ...] = ()  # the latest `%column_names%`
        self.next = self._scan()

    def take(self) -> Token:
        token, self.next = self.next, self._scan()
        return token

    def accept(self, text: str) -> bool:
        if found := self.next.text == text:
            self.take()
        return found

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise self.refusal()

    def plain_row(self) -> list[float] | None:
        """Take a row that is all plain numbers in one match, since large files are little else."""
        if not (match := _PLAIN_ROW.match(self._text, self._start)):
            return None
        self._end = match.end()
        self._line += match[0].endswith("\n")
        self.next = self._scan()
        return numbers(match[1])

    def at_signed_value(self) -> bool:
        """Whether `next` is a sign as in `[1 -2]`, which is two values where `[1 - 2]` is one."""
        tight = not self._text[self._end : self._end + 1].isspace()
        tight &= not self._text.startswith("...", self._end)
        return self.next.text in ("+", "-") and self.next.spaced and tight

    def refusal(self, cause: str = _NOT_UNDERSTOOD, line: int = 0) -> InputError:
        line = line or self.next.line
        source = " ".join(self._text.split("\n", line)[line - 1][:1000].split())[:120]
        return InputError(f"{self._origin}, line {line}: {cause}: {source!r}")

    def _scan(self) -> Token:
        while True:
            match = _TOKEN.match(self._text, self._end)
            assert match is not None
            kind = str(match.lastgroup)
            self._start, self._end = match.span(kind)
            line = self._line + match["gap"].count("\n")
            self._line = line + (match[kind] == "\n")
            if kind != "columns":
                return Token(kind, match[kind], line, bool(match["gap"]))
            self.columns = tuple(match[kind].replace(",", " ").split())


def numbers(text: str) -> list[float]:
    """The plain numbers in a piece of text, with MATLAB's `1d3` for `1e3`."""
    return list(map(float, text.lower().replace("d", "e").replace(",", " ").split()))


def _without_block_comments(text: str, origin: str) -> str:
    """Blank what stands between `%{` and `%}` lines, which nest, keeping the line numbers."""
    if "%{" not in text and "#{" not in text:
        return text
    pieces, depth, start = [], 0, 0
    for mark in _BLOCK_MARK.finditer(text):
        if mark[1] == "{":
            if depth == 0:
                pieces.append(text[start : mark.start()])
                start = mark.start()
            depth += 1
        elif depth:
            depth -= 1
            if depth == 0:
                pieces.append("\n" * text.count("\n", start, mark.end()))
                start = mark.end()
    if depth:
        line = text.count("\n", 0, start) + 1
        raise InputError(f"{origin}, line {line}: this block comment has no closing %}}.")
    return "".join(pieces) + text[start:]
