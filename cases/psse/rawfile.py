"""A RAW file as rows of named values, section by section."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

from optplace.cases.errors import InputError, first_few
from optplace.cases.limits import check_rows
from optplace.cases.psse.header import bus_in_title, read_header, unknown_version, version_of
from optplace.cases.psse.layout import Fields, Section, sections, switched_shunt
from optplace.cases.psse.names import BusNames
from optplace.cases.psse.rows import Row, words_of
from optplace.cases.psse.words import number, unquoted

_Lines = Iterator[tuple[int, list[str]]]
_OFTEN_LEFT_OUT = ("GNE device", "induction machine", "load type", "interface", "interface element")
_SETTINGS = ("GENERAL", "GAUSS", "NEWTON", "ADJUST", "TYSL", "SOLVER", "RATING", "SWDRATNAM")
_THRESHOLD = re.compile(r"THRSHZ ?= ?(\S+)", re.IGNORECASE)
_POINTS_A_LINE = 6
_MOST_NAMED = 10


class RawFile:
    """The header, the title and the rows, with notes on what is not modelled."""

    def __init__(self, content: str) -> None:
        texts = (
            (line, text)
            for line, text in enumerate(content.split("\n"), start=1)
            if not text.lstrip().startswith("@!")
        )
        if not (first := next((each for each in texts if each[1].strip()), None)):
            raise InputError("the file is empty.")
        self.header = read_header(*first)
        self.base_mva: float = self.header["SBASE"]
        titles = [next(texts, (0, "")) for _ in range(2)]
        self.title = "; ".join(filter(None, (text.strip() for _, text in titles)))
        self.switch_rating_unit = "MVA"
        self._names: BusNames | None = None
        self.jumper_threshold = 1e-4  # PSS/E's THRSHZ
        self.rows: dict[str, list[Row]] = defaultdict(list)
        self._notes: dict[str, list[str]] = defaultdict(list)
        lines = ((n, words_of(n, text)) for n, text in texts if text.strip()[:1] not in ("", "/"))
        first_bus = self._read_settings(lines)
        self.version = version_of(self.header, first_bus[1])
        self._read_sections(chain([first_bus], lines))
        self.buses = {row["I"]: row for row in self.rows["bus"]}
        self.tables = {row["I"]: row for row in self.rows["impedance correction"]}
        for line, text in titles:
            if bus_in_title(text) not in (None, *self.buses):
                raise Row(line).fault(
                    "this line is read as a title, but looks like a bus record. Two title lines "
                    "must follow the header, and may be empty."
                )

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
        return [f"{what}: {first_few(at, _MOST_NAMED)}." for what, at in self._notes.items()]

    def _read_settings(self, lines: _Lines) -> tuple[int, list[str]]:
        """Pass the system-wide data, which is optional. Returns the first bus's line."""
        for line, words in lines:
            if self.header["REV"] < 34 or words[0].upper() not in (*_SETTINGS, "0"):
                return line, words
            if [word.upper() for word in words[:2]] == ["SWDRATNAM", "1"] and len(words) > 4:
                self.switch_rating_unit = unquoted(words[4]).upper() or "MVA"
            elif found := _THRESHOLD.search(" ".join(words)):
                if (value := number(found[1])) is None:
                    raise Row(line).fault(f"THRSHZ: expected a number; got {found[1][:24]!r}.")
                self.jumper_threshold = value
        raise InputError("the file is cut short before its bus data.")

    def _read_sections(self, lines: _Lines) -> None:
        for name, section in sections(self.version).items():
            end = self._read_section(name, section, lines)
            if end == "0":
                continue
            if not self.header["REV"]:  # only the count of its sections tells 29 from 28
                raise unknown_version(self.header)
            if not end and (self.rows[name] or name not in _OFTEN_LEFT_OUT):
                raise InputError(
                    f"the file is cut short in its {name} data. If nothing is missing, "
                    "end it with a line that holds Q."
                )
            if not end:
                self.note("The file ends without Q, and may be cut short before", f"{name} data")
            return
        rest = ((line, words[0].upper()) for line, words in lines if words[0] != "0")
        line, first = next(rest, (0, "Q"))
        if first != "Q" and self.version < 34:
            raise Row(line).fault("expected Q after the last section.")
        if first != "Q":
            self.note(
                "Substations' nodes and breakers are not read; buses stay whole, from",
                f"line {line}",
            )

    def _read_section(self, name: str, section: Section, lines: _Lines) -> str:
        """Returns what ends it: "0", "Q", or "" for the end of the file."""
        for line, words in lines:
            if (first := words[0].upper()) in ("0", "Q"):
                return first
            fields = section.first
            if name == "switched shunt" and self.version <= 30:
                fields = switched_shunt(self._shunt_version(line, words))
            row = self._fill(Row(line), name, fields, line, words)
            for further in section.further(row):
                self._fill(row, name, further, *_next(lines, row, name))
            if "diverged" in row:
                self.note("Stored voltages that are not numbers start flat, on lines", line)
            if name == "impedance correction":
                row["points"] = self._points(row, words[1:], lines)
            self.rows[name].append(row)
            check_rows(f"The {name} data", len(self.rows[name]), buses=name == "bus")
        return ""

    def _fill(self, row: Row, name: str, fields: Fields, line: int, words: list[str]) -> Row:
        if name != "bus":
            self._names = self._names or BusNames(self.rows["bus"])
            words = self._names.numbered(name, fields, line, words)
        return row.fill(name, fields, line, words)

    def _shunt_version(self, line: int, words: list[str]) -> int:
        """Files of 29 and 30 come in both forms, which the place of the quoted RMIDNT tells."""
        for version, word in zip((29, 30), words[5:], strict=False):
            if word.startswith(("'", '"')):
                return version
        if not self.header["REV"]:
            raise unknown_version(self.header)
        if self.version == 29 and "." in "".join(words[5:6]):
            raise Row(line).fault("RMIDNT of the switched shunt: expected a name in quotes.")
        return self.version

    def _points(self, row: Row, words: list[str], lines: _Lines) -> list[tuple[float, complex]]:
        """A table's (T, F). From version 34, F is complex and a point of zeros ends the table."""
        name = "impedance correction table"
        points: list[tuple[float, complex]] = []
        fields = dict.fromkeys(("T", "F", "Im(F)") if self.version > 33 else "TF", 0.0)
        line, width = row.line, len(fields)
        while True:
            for start in range(0, len(words), width):
                point = Row(line).fill(name, fields, line, words[start : start + width])
                if not (factor := complex(point["F"], point.get("Im(F)", 0))):
                    return points
                points.append((point["T"], factor))
            if self.version <= 33:
                return points
            if len(words) % width:
                raise Row(line).fault(f"expected T, Re(F) and Im(F) for each point of the {name}.")
            if len(words) < width * _POINTS_A_LINE:
                return points
            line, words = _next(lines, row, name)


def _next(lines: _Lines, row: Row, name: str) -> tuple[int, list[str]]:
    if not (found := next(lines, None)):
        raise row.fault(f"the file is cut short in this {name}.")
    return found
