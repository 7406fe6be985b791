"""Fills in the figures of a MATPOWER file that are NaN, where a study can do without them."""

from collections.abc import Iterator
from itertools import chain, repeat
from math import isnan
from typing import Any

from optplace.cases.errors import first_few
from optplace.cases.matpower.file import File
from optplace.cases.matpower.table import CONSTANTS, Row

_COLUMNS = {
    table: {name: number - 1 for name, number in CONSTANTS[function].items()}
    for table, function in (("bus", "idx_bus"), ("gen", "idx_gen"), ("branch", "idx_brch"))
}
_BUS, _GEN = _COLUMNS["bus"], _COLUMNS["gen"]
_PQ, _SLACK, _ISOLATED = 1, 3, 4
_MOST_NAMED = 5

_Spare = dict[str, float]  # the columns that a row can do without, and what stands in for each


def fill_gaps(file: File) -> list[str]:
    """Change the file's rows in place. Returns a warning for each column that had gaps."""
    filled: dict[tuple[str, str, float], list[str]] = {}
    spares = {"bus": _buses(file), "gen": _generators(file), "branch": repeat({"RATE_A": 0.0})}
    for table, by_row in spares.items():
        if not _may_have_gaps(file.rows(table)):
            continue
        for number, (row, spare) in enumerate(zip(file.rows(table), by_row, strict=False), 1):
            for name, stand_in in spare.items():
                column = _COLUMNS[table][name]
                if isinstance(value := _at(row.values, column), float) and isnan(value):
                    row.values[column] = stand_in
                    filled.setdefault((table, name, stand_in), []).append(str(number))
    return [
        f"{name} is NaN in mpc.{table}, row {first_few(numbers, _MOST_NAMED)}; "
        f"{stand_in:g} stands in{', which is no limit' * (name == 'RATE_A')}."
        for (table, name, stand_in), numbers in filled.items()
    ]


def _may_have_gaps(rows: list[Row]) -> bool:
    try:
        return any(map(isnan, chain.from_iterable(row.values for row in rows)))
    except TypeError:  # quoted text
        return True


def _buses(file: File) -> Iterator[_Spare]:
    live = {"BUS_AREA": 1.0, "VM": 1.0, "VA": 0.0, "BASE_KV": 0.0}
    isolated = live | dict.fromkeys(("PD", "QD", "GS", "BS"), 0.0)
    for _, values in file.rows("bus"):
        yield isolated if _at(values, _BUS["BUS_TYPE"]) == _ISOLATED else live


def _generators(file: File) -> Iterator[_Spare]:
    """A power flow works out Q where a voltage is held, and the P of a slack bus's first unit."""
    kinds = {_at(row.values, 0): _at(row.values, _BUS["BUS_TYPE"]) for row in file.rows("bus")}
    seen = set()
    for _, values in file.rows("gen"):
        bus, status = _at(values, 0), _at(values, _GEN["GEN_STATUS"])
        kind = kinds.get(bus)
        if kind == _ISOLATED or (isinstance(status, float) and status <= 0):
            yield {"PG": 0.0, "QG": 0.0, "VG": 1.0}
            continue
        if kind == _SLACK and bus not in seen:
            yield {"PG": 0.0, "QG": 0.0}
        else:
            yield {"VG": 1.0} if kind == _PQ else {"QG": 0.0}
        seen.add(bus)


def _at(values: list[Any], column: int) -> Any:
    return values[column] if column < len(values) else None
