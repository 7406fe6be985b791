"""A RAW record as named values."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from optplace.cases.errors import InputError
from optplace.cases.grid import further_ratings
from optplace.cases.psse.layout import Fields
from optplace.cases.psse.words import number, split, unquoted

_T = TypeVar("_T")
_LARGEST = 1e30  # far above any real figure, and its powers do not overflow
_STARTS = ("VM", "VA", "VMSTAR", "ANSTAR")  # a diverged case holds no numbers in these
_OVERFLOW = re.compile(r"\*+|[+-]?(?:nan|inf|infinity)", re.IGNORECASE)


class Row(dict[str, Any]):
    """A record's values by field, and the line on which it starts."""

    def __init__(self, line: int) -> None:
        super().__init__()
        self.line = line

    def fault(self, cause: str) -> InputError:
        """The error for this record."""
        return InputError(f"line {self.line}: {cause}")

    def code(self, field: str, valid: Sequence[int] = (0, 1)) -> int:
        """A field that takes one of a few values."""
        if self[field] not in valid:
            listing = ", ".join(map(str, valid))
            raise self.fault(f"{field}: expected one of {listing}; got {self[field]}.")
        return int(self[field])

    def positive(self, field: str) -> float:
        """A field that must be above zero."""
        if self[field] <= 0:
            raise self.fault(f"{field}: expected a positive number; got {self[field]:g}.")
        return float(self[field])

    def mvar(self, field: str, mw: float) -> float:
        """What goes with `mw` at the power factor in a field."""
        if not 0 < abs(factor := float(self[field])) <= 1:
            raise self.fault(f"{field}: expected a power factor; got {factor:g}.")
        return mw * math.sqrt(1 - factor**2) / factor

    def ratings(self, currents: bool, winding: int | str = "") -> dict[str, Any]:
        """A branch's fields for the first three ratings, which may be of `currents`."""
        normal = self[f"RATE{winding}"]
        further = further_ratings(normal, *(number(self[f"RATE{n}-{winding}"]) for n in (2, 3)))
        is_current = currents and (normal > 0 or bool(further))
        return {"rating_mva": normal, "rating_is_current": is_current} | further

    def make(self, record: Callable[..., _T], **values: Any) -> _T:
        """A case's record, whose faults are this row's."""
        try:
            return record(**values)
        except InputError as error:
            raise self.fault(str(error)) from None

    def fill(self, name: str, fields: Fields, line: int, words: list[str]) -> "Row":
        """Add the fields of one of the record's lines."""
        given = iter(words)
        for field, default in fields.items():
            word = unquoted(next(given, ""))
            if isinstance(default, str) or not (word or isinstance(default, type)):
                self[field] = word or default
                continue
            whole, value = default is int or isinstance(default, int), number(word)
            if value is None and field in _STARTS and _OVERFLOW.fullmatch(word):
                self[field], self["diverged"] = default, True
                continue
            if value is None or (whole and not value.is_integer()):
                expected = "a whole number" if whole else "a number"
                got = repr(word[:24]) if word else "nothing"
                raise Row(line).fault(f"{field} of the {name}: expected {expected}; got {got}.")
            if whole:
                self[field] = int(value)
            else:
                self[field] = max(-_LARGEST, min(value, _LARGEST)) * (abs(value) > 1 / _LARGEST)
        return self


def words_of(line: int, text: str) -> list[str]:
    """A line's words; at least one. A 0 or a Q that stands alone loses its quotes."""
    try:
        words = split(text)[0] or [""]
    except InputError as error:
        raise Row(line).fault(str(error)) from None
    if not any(words[1:]) and (end := unquoted(words[0])) in ("0", "Q", "q"):
        return [end]
    return words
