"""Parses the data in a MATLAB file: assignments of numbers, text and tables. Nothing is run."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from optplace.cases.errors import InputError

_NUMBER = r"""[-+]?(?:(?:[0-9]++(?:\.(?!\.\.)[0-9]*+)?|\.[0-9]++)(?:[eEdD][-+]?[0-9]++)?
              |Inf|inf|NaN|nan)(?=[\s,;\]}%\#]|\.\.\.|\Z)"""
# A run of numbers is one token, so a table's row costs one match.
_TOKEN = re.compile(
    rf"""[^\S\n]*+(?:
        (?P<numbers>{_NUMBER}(?:[ \t,]++{_NUMBER})*+)
      | (?P<newline>\n)
      | %column_names%(?P<columns>.*)
      | (?P<comment>[%\#].*)
      | (?P<continuation>\.\.\..*\n?)
      | (?P<text>'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+")
      | (?P<name>[A-Za-z]\w*+(?:\.[A-Za-z]\w*+)*+)
      | (?P<symbol>.)
      | (?P<end>\Z))""",
    re.VERBOSE,
)
_BLOCK_MARK = re.compile(r"^[ \t]*+[%#]([{}])[ \t]*+$", re.MULTILINE)
_CLOSERS = {"[": "]", "{": "}"}
_SEPARATORS = ("\n", ";", ",", "")


class Row(NamedTuple):
    line: int
    values: list[float | str]


@dataclass
class Table:
    """A matrix or cell array. A lone number or text is a table of one value."""

    line: int
    rows: list[Row] = field(default_factory=list)
    columns: tuple[str, ...] = ()  # from a `%column_names%` comment


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def parse(text: str, origin: str) -> dict[str, Table]:
    """The fields of the struct that a file builds, by name. `origin` names the file in errors."""
    return _Parser(text, origin).read()


class _Parser:
    def __init__(self, text: str, origin: str) -> None:
        self._text, self._origin = text, origin
        self._tokens = _tokenise(_without_block_comments(text, origin))

    def read(self) -> dict[str, Table]:
        tables: dict[str, Table] = {}
        struct = "mpc"
        columns: tuple[str, ...] = ()
        for token in self._tokens:
            if token.kind == "columns":
                columns = tuple(token.text.replace(",", " ").split())
            elif token.text == "function" and not tables:
                struct = self._output_name(token)
            elif token.text == "return":
                break
            elif token.kind == "name" and token.text.startswith(f"{struct}."):
                table = tables[token.text.partition(".")[2]] = self._assigned()
                table.columns, columns = columns, ()
            elif token.text not in (*_SEPARATORS, "end", "endfunction"):
                raise self._refusal(token)
        return tables

    def _output_name(self, start: _Token) -> str:
        names = []
        while (token := next(self._tokens)).text != "=":
            if token.kind == "name":
                names.append(token.text)
            elif token.text not in ("[", "]"):
                raise self._refusal(start, "expected `function mpc = name` (case format 2)")
        if len(names) != 1:
            raise self._refusal(start)
        while next(self._tokens).text not in ("\n", ";", ""):
            pass
        return names[0]

    def _assigned(self) -> Table:
        if (token := next(self._tokens)).text != "=":
            raise self._refusal(token)
        token = next(self._tokens)
        if token.text in _CLOSERS:
            table = self._table(token)
        elif token.kind in ("numbers", "text") and len(values := _values(token)) == 1:
            table = Table(token.line, [Row(token.line, values)])
        else:
            raise self._refusal(token)
        if (token := next(self._tokens)).text not in _SEPARATORS:
            raise self._refusal(token)
        return table

    def _table(self, opener: _Token) -> Table:
        table, closer = Table(opener.line), _CLOSERS[opener.text]
        row = None
        while (token := next(self._tokens)).text != closer:
            if token.kind in ("numbers", "text"):
                if row is None:
                    table.rows.append(row := Row(token.line, []))
                row.values.extend(_values(token))
            elif token.text in (";", "\n"):
                row = None
            elif token.kind == "end":
                raise self._refusal(opener, f"this table has no closing {closer}")
            elif token.text != "," and token.kind != "columns":
                raise self._refusal(token, f"expected a plain number, quoted text or {closer}")
        return table

    def _refusal(self, token: _Token, cause: str = "") -> InputError:
        source = " ".join(self._text.split("\n")[token.line - 1].split())[:120]
        cause = cause or (
            "only assignments of plain values are read, and code is never run "
            "(MATPOWER's savecase writes a case as plain values)"
        )
        return InputError(f"{self._origin}, line {token.line}: {cause}: {source!r}")


def _tokenise(text: str) -> Iterator[_Token]:
    line = 1
    for match in _TOKEN.finditer(text):
        kind = str(match.lastgroup)
        if kind not in ("comment", "continuation") and (match[kind] or kind == "end"):
            yield _Token(kind, match[kind], line)
        if kind in ("newline", "continuation") and match[kind].endswith("\n"):
            line += 1


def _values(token: _Token) -> list[float | str]:
    if token.kind == "text":
        quote = token.text[0]
        return [token.text[1:-1].replace(2 * quote, quote)]
    return list(map(float, token.text.lower().replace("d", "e").replace(",", " ").split()))


def _without_block_comments(text: str, origin: str) -> str:
    """Blank what stands between `%{` and `%}` lines, which nest, keeping the line numbers."""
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
