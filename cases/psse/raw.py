"""A RAW file as a case."""

from collections import defaultdict
from pathlib import Path
from typing import Any

from optplace.cases.case import Case
from optplace.cases.dc import Converter, DcBranch, DcBus
from optplace.cases.devices import Statcom
from optplace.cases.errors import InputError, RecordError
from optplace.cases.grid import Branch, Bus, Generator
from optplace.cases.lcc import LccLine
from optplace.cases.psse.bridges import lcc_lines
from optplace.cases.psse.converters import converters, statcoms
from optplace.cases.psse.equipment import buses, generators, lines
from optplace.cases.psse.rawfile import RawFile
from optplace.cases.psse.repeats import note_repeats
from optplace.cases.psse.rows import Row
from optplace.cases.psse.transformers import transformers
from optplace.cases.text import Text, read_text

_CONVERTERS = (buses, generators, lines, transformers, converters, statcoms, lcc_lines)
_TABLES: dict[type, str] = {
    Bus: "buses",
    Generator: "generators",
    Branch: "branches",
    DcBus: "dc_buses",
    DcBranch: "dc_branches",
    Converter: "converters",
    Statcom: "devices",
    LccLine: "lcc_lines",
}
# Equipment that carries power and is not modelled, with the field that is 0 if it is switched off.
_REFUSED = {
    "multi-terminal DC line": "MDC",
    "GNE device": None,
    "induction machine": "STAT",
}
_BUS_FIELDS = {
    **dict.fromkeys(("load", "fixed shunt", "switched shunt", "generator"), ("I",)),
    **dict.fromkeys(("branch", "switch", "transformer", "FACTS device"), ("I", "J", "K")),
    "two-terminal DC line": ("IP1", "IP2"),
    "VSC DC line": ("IBUS1", "IBUS2"),
}


def read(path: Path) -> Case:
    """The network in a `.raw` file."""
    text = read_text(path)
    try:
        return _case(path.stem, text)
    except ArithmeticError:
        raise InputError(f"{path}: its figures are too far out of range to convert.") from None
    except InputError as error:
        separator = "," if str(error).startswith("line ") else ":"
        raise InputError(f"{path}{separator} {error}") from None


def _case(name: str, text: Text) -> Case:
    raw = RawFile(text.content)
    if not raw.header["IC"]:
        return _converted(name, text, raw)
    changes = "IC is not 0, so the file holds changes to a case, and it is not a whole grid"
    swing = {number for number, bus in raw.buses.items() if bus["IDE"] == 3}
    if not any(row["I"] in swing for row in raw.rows["generator"]):
        raise raw.header.fault(f"{changes}: it has no swing bus with a generator.")
    raw.note(
        "The file is read as a whole grid, though IC marks it as changes to one",
        f"line {raw.header.line}",
    )
    try:
        return _converted(name, text, raw)
    except InputError as error:
        raise raw.header.fault(f"{changes}: {error}") from None


def _converted(name: str, text: Text, raw: RawFile) -> Case:
    if raw.rows["generator"] and not any(row["I"] in raw.buses for row in raw.rows["generator"]):
        _trim_extract(raw)
    _account_for_the_rest(raw)
    note_repeats(raw)
    records: dict[str, Any] = {table: [] for table in _TABLES.values()}
    rows: dict[str, list[Row]] = defaultdict(list)
    for convert in _CONVERTERS:
        for row, record in convert(raw):
            records[_TABLES[type(record)]].append(record)
            rows[_TABLES[type(record)]].append(row)
    guesses = text.warnings([raw.title, *(bus.name for bus in records["buses"])])
    try:
        return Case(
            name=name,
            description=raw.title,
            base_mva=raw.base_mva,
            frequency_hz=raw.header["BASFRQ"] or 60.0,
            warnings=(*guesses, *raw.warnings()),
            **records,
        )
    except RecordError as error:
        raise rows[error.table][error.index].fault(error.cause) from None


def _trim_extract(raw: RawFile) -> None:
    """With no generator at any of its buses, a file has no power flow that an omission changes."""
    if any(bus["IDE"] == 3 for bus in raw.buses.values()):
        return
    what = "The file is an extract with no power flow. Records that reach beyond it are left out"
    for section in (*_BUS_FIELDS, *_REFUSED):
        kept = []
        for row in raw.rows[section]:
            named = [abs(row[field]) for field in _BUS_FIELDS.get(section, ()) if row.get(field)]
            if named and all(bus in raw.buses for bus in named):
                kept.append(row)
            else:
                raw.note(what, f"line {row.line}")
        raw.rows[section] = kept


def _account_for_the_rest(raw: RawFile) -> None:
    for section, switch in _REFUSED.items():
        for row in raw.rows[section]:
            name = row.get("NAME") or f"at bus {row.get('I')}"
            if switch is None or row[switch]:
                remedy = f"set its {switch} to 0" if switch else "delete it"
                raise row.fault(
                    f"the {section} {name} is not modelled, and leaving it out would change the "
                    f"answer. To go on without it, {remedy}."
                )
            raw.note(f"{section[0].upper()}{section[1:]}s that are switched off are left out", name)
    for row in raw.rows["voltage droop control"]:
        if row["STATUS"]:
            raw.note("Generators hold VS in place of their voltage droop control", row["NAME"])
    for row in raw.rows["interface"]:
        raw.note("The limits of interfaces are not enforced", row["NAME"])
    for row in raw.rows["area"]:
        if row["ISW"]:
            raw.note("Scheduled interchange is not enforced, for areas", row["I"])
    for row in raw.rows["inter-area transfer"]:
        raw.note("Transfers between areas are not enforced", f"{row['ARFROM']}-{row['ARTO']}")
