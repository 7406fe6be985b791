"""The keys of a case file that hold a Case's fields."""

from typing import Any, NamedTuple

from optplace.cases.dc import Converter, DcBranch, DcBus
from optplace.cases.devices import DEVICES
from optplace.cases.dynamics import Controller, Model
from optplace.cases.grid import Branch, Bus, Generator
from optplace.cases.lcc import LccLine

FORMAT = 1


class Table(NamedTuple):
    """Where the records under one key belong."""

    record: type[Any]
    field: str  # of Case
    compact: bool = False  # written one record to a line


def tables() -> dict[str, Table]:
    """Each key's table, with those of all kinds of device declared by now."""
    return {
        "bus": Table(Bus, "buses", compact=True),
        "generator": Table(Generator, "generators", compact=True),
        "branch": Table(Branch, "branches", compact=True),
        "dc_bus": Table(DcBus, "dc_buses", compact=True),
        "dc_branch": Table(DcBranch, "dc_branches", compact=True),
        "model": Table(Model, "models", compact=True),
        "converter": Table(Converter, "converters"),
        "lcc_line": Table(LccLine, "lcc_lines"),
        **{kind: Table(record, "devices") for kind, record in DEVICES.items()},
        "controller": Table(Controller, "controllers"),
    }


# Case's other fields, each with the types that it takes and their name in a message.
SETTINGS: dict[str, tuple[tuple[type, ...], str]] = {
    "name": ((str,), "text in quotes"),
    "description": ((str,), "text in quotes"),
    "source": ((str,), "text in quotes"),
    "base_mva": ((int, float), "a number"),
    "frequency_hz": ((int, float), "a number"),
    "loads": ((str, list), 'a kind such as "power", or a list of two'),
    "warnings": ((list,), "a list of texts"),
}
