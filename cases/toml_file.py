"""Parses TOML, within a limit on its nesting."""

import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from optplace.cases.errors import InputError

DEEPEST_NESTING = 16

# The groups are atomic, or Python before 3.11.5 matches their possessive repeats wrongly.
_TEXT_OR_COMMENT = re.compile(
    r'"""(?>[^"\\]|\\.|"(?!""))*+"{0,5}'
    r"|'''(?>[^']|'(?!''))*+'{0,5}"
    r'|"(?>[^"\\\n]|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+",
    re.DOTALL,
)
_BRACKET = re.compile(r"[\[\]{}]")
_LONG_KEY = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{DEEPEST_NESTING}}}")
_LINE = re.compile(r"at line (\d+)")


def parse_toml(content: str, path: Path) -> dict[str, Any]:
    """The document in the text of the file at `path`."""
    syntax = _TEXT_OR_COMMENT.sub(lambda text: "_" + "\n" * text[0].count("\n"), content)
    if (position := _too_deep(syntax)) is not None:
        line = syntax.count("\n", 0, position) + 1
        raise InputError(
            f"{path}, line {line}: lists, tables or dotted keys are nested more than "
            f"{DEEPEST_NESTING} deep, which is the limit."
        )
    try:
        return tomllib.loads(content)
    except ValueError as error:
        advice = _advice(str(error), content, syntax)
        raise InputError(f"{path}: not valid TOML: {error}.{advice}") from None


def _too_deep(syntax: str) -> int | None:
    depth = 0
    for bracket in _BRACKET.finditer(syntax):
        depth += 1 if bracket[0] in "[{" else -1
        if depth > DEEPEST_NESTING:
            return bracket.start()
    key = _LONG_KEY.search(syntax)
    return key.start() if key else None


def _advice(error: str, content: str, syntax: str) -> str:
    """Names what a word processor or a Windows path left on the line at fault."""
    index = int(found[1]) - 1 if (found := _LINE.search(error)) else -1
    if odd := next((each for each in syntax.split("\n")[index] if not each.isascii()), None):
        name = unicodedata.name(odd, "unnamed").lower()
        return f" Outside quotes, type plain ASCII in place of {odd!r} ({name})."
    if "\\" in content.split("\n")[index]:
        return " Write a path with / between its folders, or in 'single quotes'."
    return ""
