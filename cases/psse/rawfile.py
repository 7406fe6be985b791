"""A RAW file as rows of named values, section by section."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from optplace.cases.errors import InputError
from optplace.cases.psse.layout import HEADER, VERSIONS, Fields, Section
from optplace.cases.psse.words import number, split, unquoted

_T = TypeVar("_T")
_Lines = Iterator[tuple[int, str]]
_LAST_NEEDED = "transformer"  # a file may stop after any later section
_MOST_NAMED = 10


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

    def make(self, record: Callable[..., _T], **values: Any) -> _T:
        """A case's record, whose faults are this row's."""
        try:
            return record(**values)
        except InputError as error:
            raise self.fault(str(error)) from None


class RawFile:
    """The header, the title and the rows, with notes on what is not modelled."""

    def __init__(self, content: str) -> None:
        lines: _Lines = (
            (line, text)
            for line, text in enumerate(content.split("\n"), start=1)
            if not text.lstrip().startswith("@!")
        )
        self.header = _header(lines)
        self.base_mva: float = self.header["SBASE"]
        titles = (next(lines, (0, ""))[1].strip() for _ in range(2))
        self.title = "; ".join(filter(None, titles))
        self.rows: dict[str, list[Row]] = defaultdict(list)
        self._notes: dict[str, list[str]] = defaultdict(list)
        self._read_sections(each for each in lines if each[1].strip()[:1] not in ("", "/"))
        self.buses = {row["I"]: row for row in self.rows["bus"]}

    def bus(self, row: Row, field: str) -> Row:
        """The bus that a field names. A minus sign only marks a metered end."""
        if (wanted := abs(row[field])) not in self.buses:
            raise row.fault(f"{field}: there is no bus {wanted}.")
        return self.buses[wanted]

    def note(self, what: str, where: object) -> None:
        """Add a place to the warning about `what`."""
        self._notes[what].append(str(where))

    def warnings(self) -> list[str]:
        """One for each kind of note."""
        return [
            f"{what}: {', '.join(places[:_MOST_NAMED])}"
            + (f" and {len(places) - _MOST_NAMED} more." if places[_MOST_NAMED:] else ".")
            for what, places in self._notes.items()
        ]

    def _read_sections(self, lines: _Lines) -> None:
        needed = True
        for name, section in VERSIONS[self.header["REV"]].items():
            for line, text in lines:
                words = _words(line, text)
                if words[0].upper() == "Q":
                    return
                if words[0] == "0":
                    break
                self.rows[name].append(_row(name, section, line, words, lines))
            else:
                if needed or self.rows[name]:
                    raise InputError(f"the file is cut short in its {name} data.")
            needed = needed and name != _LAST_NEEDED
        for line, text in lines:
            if (first := _words(line, text)[0].upper()) == "Q":
                return
            if first != "0":
                raise InputError(f"line {line}: expected Q after the last section.")


def _header(lines: _Lines) -> Row:
    line, text = next(((line, text) for line, text in lines if text.strip()), (0, ""))
    if not text:
        raise InputError("the file is empty.")
    header = Row(line)
    _fill(header, "header", HEADER, line, _words(line, text))
    if header["REV"] not in VERSIONS:
        found = f"is version {header['REV']}" if header["REV"] else "states no version (REV)"
        known = " or ".join(map(str, VERSIONS))
        raise header.fault(f"this RAW file {found}; save it as version {known}.")
    if header["IC"]:
        raise header.fault("IC is not 0, so the file holds changes to a case, not a whole one.")
    if header["SBASE"] <= 0:
        raise header.fault(f"SBASE: expected a positive number; got {header['SBASE']:g}.")
    return header


def _words(line: int, text: str) -> list[str]:
    try:
        return split(text)[0] or [""]
    except InputError as error:
        raise Row(line).fault(str(error)) from None


def _row(name: str, section: Section, line: int, words: list[str], lines: _Lines) -> Row:
    row = Row(line)
    _fill(row, name, section.first, line, words)
    for fields in section.further(row):
        line, text = next(lines, (0, ""))
        if not line:
            raise row.fault(f"the file is cut short in this {name}.")
        _fill(row, name, fields, line, _words(line, text))
    return row


def _fill(row: Row, name: str, fields: Fields, line: int, words: list[str]) -> None:
    given = iter(words)
    for field, default in fields.items():
        word = unquoted(next(given, ""))
        if isinstance(default, str) or not (word or isinstance(default, type)):
            row[field] = word or default
            continue
        whole, value = default is int or isinstance(default, int), number(word)
        if value is None or (whole and not value.is_integer()):
            expected = "a whole number" if whole else "a number"
            got = repr(word[:24]) if word else "nothing"
            raise Row(line).fault(f"{field} of the {name}: expected {expected}; got {got}.")
        row[field] = int(value) if whole else value
