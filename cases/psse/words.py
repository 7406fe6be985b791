"""PSS/E's free format: values parted by commas or blanks, up to a slash."""

import math
import re

from optplace.cases.errors import InputError

# A quote closes only before a separator, so that 'O'HARE' is one name.
_QUOTED = r"""(?:'.{0,99}?'|".{0,99}?")(?=[\s,/]|$)|"[^"]*"|'[^']*'|'.*"""
_DOUBLED = r"'[^',]+(?:''[^',]+)+'(?=\s*,)"  # as in 'KINGS'' LYNN'
_WORD = re.compile(rf"\s*(?:(/)|({_DOUBLED}|{_QUOTED}|[^\s,/']+|(?=,))\s*,?)")
# Fortran may write an exponent with D, or with its sign alone.
_NUMBER = re.compile(
    r"([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[ED]([+-]?\d+)|([+-]\d+))?", re.IGNORECASE | re.ASCII
)


def split(line: str) -> tuple[list[str], bool]:
    """A line's words with their quotes, "" for each one left out; and whether a slash ends them."""
    if not any(mark in line for mark in "'\"/,"):
        return line.split(), False
    words: list[str] = []
    for match in _WORD.finditer(line.rstrip()):
        if match[1]:
            return words, True
        word = match[2]
        if word.startswith(("'", '"')) and not word[1:].endswith(word[0]):
            raise InputError(f"the quote in {word[:24]} is not closed.")
        words.append(word)
    return words, False


def unquoted(word: str) -> str:
    """A name or an ID without its quotes and padding."""
    return (word[1:-1] if word.startswith(("'", '"')) else word).strip()


def number(word: str) -> float | None:
    """The value of a finite number, also with Fortran's exponents; None for anything else."""
    if not (parts := _NUMBER.fullmatch(word)) or (parts[3] and "." not in parts[1]):
        return None
    value = float(f"{parts[1]}e{parts[2] or parts[3] or 0}")
    return value if math.isfinite(value) else None
