"""Reads a case file, and joins it to the files that it names."""

import reprlib
from collections.abc import Callable, Iterator
from dataclasses import is_dataclass, replace
from math import isnan
from pathlib import Path
from typing import Any

from optplace.cases.case import Case
from optplace.cases.casefile.controls import SwitchedShuntRow, TapChangerRow, with_controls
from optplace.cases.casefile.costs import Offer, with_costs
from optplace.cases.casefile.layout import FORMAT, SETTINGS, tables
from optplace.cases.dc import DcBus
from optplace.cases.dynamics import Model
from optplace.cases.errors import InputError, RecordError, located, unknown
from optplace.cases.grid import Bus
from optplace.cases.limits import check_rows
from optplace.cases.paths import find_file
from optplace.cases.text import read_text
from optplace.cases.toml_file import parse_toml

_PATHS = {
    "network": "a case's name or path",
    "dynamics": "a DYR file's path",
    "costs": "a CSV file's path",
}


def read(
    path: Path,
    load_network: Callable[[str, bool], Case],
    load_models: Callable[[str], tuple[Model, ...]],
) -> Case:
    """The case in a `.toml` file. The two functions find what its `network` and `dynamics` name.

    `load_network` is also told whether the network's own models are wanted.
    """
    text = read_text(path)
    document = parse_toml(text.content, path)
    guess = text.warnings(value for value in _leaves(document) if isinstance(value, str))
    try:
        _check_keys(document)
        inherits = "dynamics" not in document
        network = load_network(document["network"], inherits) if "network" in document else None
        values: dict[str, Any] = _settings(document, network)
        if not values.get("name", "").strip():
            values["name"] = path.stem
        values["warnings"] += tuple(guess)
        values["files"] = (*(network.files if network else ()), path.resolve())
        if inherits:
            case = _assemble(document, network, values)
        else:
            case = _assemble(document, network and replace(network, models=()), values)
            case = replace(case, models=load_models(document["dynamics"]) + case.models)
        taps = _records(document, "tap_changer", TapChangerRow)
        case = with_controls(case, taps, _records(document, "switched_shunt", SwitchedShuntRow))
        if "costs" in document:
            case = _with_cost_file(case, document["costs"], path.resolve().parent)
        return with_costs(case, _records(document, "cost", Offer))
    except InputError as error:
        raise InputError(" ".join([f"{path}: {error}", *guess])) from None


def _leaves(value: object) -> Iterator[object]:
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _leaves(item)
    else:
        yield value


def _with_cost_file(case: Case, name: str, folder: Path) -> Case:
    from optplace.cases.casefile.costs_csv import read_offers

    path = find_file(name, folder, (".csv", ".tsv", ".txt"))
    offers, warnings = read_offers(path)
    case = replace(case, warnings=(*case.warnings, *warnings), files=(*case.files, path.resolve()))
    return with_costs(case, offers)


def _check_keys(document: dict[str, Any]) -> None:
    for key, value in document.items():
        if any(type(leaf) is int and leaf.bit_length() > 63 for leaf in _leaves(value)):
            raise InputError(f"{key}: a whole number has more than TOML's 64 bits.")
    version = document.get("format")
    if type(version) is int and version > FORMAT:
        raise InputError(f"format {version} is newer than this optplace reads; upgrade optplace.")
    valid = ["format", *_PATHS, *SETTINGS, *tables(), "cost", "tap_changer", "switched_shunt"]
    if stray := [key for key in document if key not in valid]:
        raise unknown("key", stray[0], valid)
    if type(version) is not int or version != FORMAT:
        found = "" if version is None else f"; got {reprlib.repr(version)}"
        raise InputError(f"a case file starts with `format = {FORMAT}`{found}.")
    if "network" not in document and "bus" not in document:
        raise InputError('expected `network = "..."`, or a `bus` table.')
    for key, expected in _PATHS.items():
        if not isinstance(name := document.get(key, ""), str) or "\0" in name:
            raise InputError(f"{key}: expected {expected} in quotes.")


def _settings(document: dict[str, Any], network: Case | None) -> dict[str, Any]:
    own = {key: document[key] for key in SETTINGS if key in document}
    for key, value in own.items():
        types, expected = SETTINGS[key]
        if type(value) not in types:
            raise InputError(f"{key}: expected {expected}; got {reprlib.repr(value)}.")
    own["warnings"] = tuple(map(str, own.get("warnings", ())))
    if "loads" in own:
        kinds = own["loads"].split(",") if isinstance(own["loads"], str) else own["loads"]
        own["loads"] = tuple(str(kind).strip().lower() for kind in kinds) * (
            2 if len(kinds) == 1 else 1
        )
    if network is None:
        return own
    if own.get("base_mva", network.base_mva) != network.base_mva:
        raise InputError(f"base_mva cannot differ from the network's, {network.base_mva:g}.")
    inherited = {key: getattr(network, key) for key in SETTINGS if key != "name"}
    return inherited | own | {"warnings": network.warnings + own["warnings"]}


def _assemble(document: dict[str, Any], network: Case | None, values: dict[str, Any]) -> Case:
    records: dict[str, Any] = {
        table.field: list(getattr(network, table.field, ())) for table in tables().values()
    }
    places: dict[tuple[str, int], str] = {}
    for key, table in tables().items():
        for place, made in _records(document, key, table.record):
            places[table.field, len(records[table.field])] = place
            records[table.field].append(made)
    try:
        return Case(**values, **records)
    except RecordError as error:
        place = places.get((error.table, error.index), "network")
        raise InputError(f"{place}: {error.cause}") from None


def _records(document: dict[str, Any], key: str, cls: type[Any]) -> Iterator[tuple[str, Any]]:
    """Each record of a table, after its place in the file."""
    rows = document.get(key, [])
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        raise InputError(f"{key}: expected a list of tables, each headed [[{key}]].")
    check_rows(key, len(rows), buses=cls is Bus)
    for number, row in enumerate(rows, start=1):
        place = f"{key} row {number}"
        with located(place):
            yield place, _record(cls, row)


def _is_nan(value: object) -> bool:
    return isinstance(value, float) and isnan(value)


def _record(cls: type[Any], row: dict[str, Any]) -> object:
    if cls in (Bus, DcBus):  # a stored voltage is only a first guess
        row = {k: v for k, v in row.items() if not (k in ("vm", "va_deg") and _is_nan(v))}
    made = cls(**row)
    for key, value in row.items():
        if _has_flag_for_number(value, getattr(made, key)):
            raise InputError(f"{key}: expected a number; got {reprlib.repr(value).lower()}.")
    return made


def _has_flag_for_number(given: object, made: Any) -> bool:
    """Whether `true` or `false` was taken for 1 or 0, here or in a record inside."""
    if isinstance(given, dict) and is_dataclass(made):
        return any(_has_flag_for_number(item, getattr(made, key)) for key, item in given.items())
    if isinstance(given, list) and isinstance(made, tuple):
        return any(map(_has_flag_for_number, given, made))
    return bool in map(type, _leaves(given)) and not isinstance(made, bool)
