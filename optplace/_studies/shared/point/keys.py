"""An operating point as JSON and as tables, row for row with the case."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from optplace._report.table import Column, Table
from optplace._studies.shared.point.controls import control_keys, control_tables, moved_sentence
from optplace._studies.shared.point.dc import dc_keys, dc_tables
from optplace._studies.shared.point.devices import device_keys, device_table
from optplace.cases.catalog import PANDAPOWER_SOURCE
from optplace.cases.devices import B2b
from optplace.cases.sites import Site
from optplace.formulations.network import Floats, Network
from optplace.formulations.point import OperatingPoint, loadings, losses_mw, metered_flows

_BUS = (
    Column("bus", "Bus", "d"),
    Column("vm", "V (pu)", ".4f"),
    Column("va_deg", "Angle (deg)", "z.3f"),
)
_GENERATOR = (
    Column("bus", "Bus", "d"),
    Column("p_mw", "P (MW)", "z.2f"),
    Column("q_mvar", "Q (Mvar)", "z.2f"),
)
_BRANCH = (
    Column("branch", "Branch", "d"),
    Column("from", "From", "d"),
    Column("to", "To", "d"),
    Column("p_from_mw", "P from (MW)", "z.2f"),
    Column("q_from_mvar", "Q from (Mvar)", "z.2f"),
    Column("p_to_mw", "P to (MW)", "z.2f"),
    Column("q_to_mvar", "Q to (Mvar)", "z.2f"),
    Column("loading", "Loading", ".1%"),
)
_ORIGIN = (
    Column("id", "ID"),
    Column("circuit", "Circuit"),
    Column("element", "Element"),
    Column("name", "Name"),
)


def apparent_mva(branch: dict[str, Any]) -> float:
    """The flow at a branch's heavier end."""
    return max(math.hypot(branch[f"p_{e}_mw"], branch[f"q_{e}_mvar"]) for e in ("from", "to"))


def point_keys(
    network: Network, point: OperatingPoint, price: Floats | None = None
) -> dict[str, Any]:
    """The keys of a power flow. What is out of service has zeros."""
    base, line_sides = network.base_mva, _line_sides(network, point)
    units = _with_origins(
        [{"bus": u.bus} for u in network.case.generators], network.case.generators
    )
    output = {"p_mw": base * point.generation.p, "q_mvar": base * point.generation.q}
    return (
        {
            "iterations": point.iterations,
            "losses_mw": losses_mw(network, point),
            "buses": _bus_rows(network, point, price, list(line_sides)),
            "branches": _branch_rows(network, point, line_sides),
            "generators": _rows(units, network.generator_rows, output),
            "devices": [device_keys(device, network.sites) for device in point.devices],
        }
        | dc_keys(network, point)
        | control_keys(network, point)
    )


def point_tables(keys: dict[str, Any], *bus_columns: Column) -> list[Table]:
    """The tables of `point_keys`."""
    name, of_units, of_branches = (
        [column for column in _ORIGIN if keys[table] and column.key in keys[table][0]]
        for table in ("buses", "generators", "branches")
    )
    return [
        device_table(keys["devices"]),
        *control_tables(keys),
        Table("generators", "Generators", [*_GENERATOR, *of_units], keys["generators"]),
        Table("buses", "Buses", [_BUS[0], *name, *_BUS[1:], *bus_columns], keys["buses"]),
        Table("branches", "Branches", [*_BRANCH, *of_branches], keys["branches"]),
        *dc_tables(keys),
    ]


def point_summary(network: Network, keys: dict[str, Any]) -> str:
    """The range of voltages and the highest loading, in a sentence."""
    live = [keys["buses"][row] for row in network.bus_rows]
    low, high = (pick(live, key=lambda bus: bus["vm"]) for pick in (min, max))
    text = (
        f"Voltages run from {low['vm']:.4f} pu (bus {low['bus']}) "
        f"to {high['vm']:.4f} pu (bus {high['bus']})"
    )
    if rated := [branch for branch in keys["branches"] if branch["loading"] is not None]:
        worst = max(rated, key=lambda branch: branch["loading"])
        name = network.sites.end_of(worst["branch"] - 1).name
        text += f", and the highest loading is {worst['loading']:.2%} ({name})"
    return f"{text}.{moved_sentence(keys)}"


def _line_sides(network: Network, point: OperatingPoint) -> dict[int, Site]:
    """Each back-to-back link's site, by the number of the new bus at which its line now ends."""
    links = [state.record for state in point.devices if isinstance(state.record, B2b)]
    highest = max(bus.number for bus in network.case.buses)
    return dict(enumerate(map(network.sites.of, links), start=highest + 1))


def _bus_rows(
    network: Network, point: OperatingPoint, price: Floats | None, line_sides: list[int]
) -> list[dict[str, Any]]:
    buses = network.case.buses
    names = {bus.number: bus.name for bus in buses} | dict.fromkeys(line_sides, "")
    named = any(names.values())
    rows = [{"bus": bus} | ({"name": name} if named else {}) for bus, name in names.items()]
    columns = {"vm": point.vm, "va_deg": np.degrees(point.va)}
    live = [*network.bus_rows, *range(len(buses), len(rows))]
    if network.case.source == PANDAPOWER_SOURCE:  # whose angles lie within 180 degrees
        columns["va_deg"] = np.degrees(np.angle(np.exp(1j * point.va)))
    columns |= {} if price is None else {"price": price}
    nodes = [*range(len(live)), *(network.index[buses[row].number] for row in network.joined_rows)]
    return _rows(rows, live + network.joined_rows, {k: v[nodes] for k, v in columns.items()})


def _with_origins(rows: list[dict[str, Any]], records: Sequence[Any]) -> list[dict[str, Any]]:
    """The rows with what the case's file calls each record, if it calls any."""
    keys = [c.key for c in _ORIGIN if any(getattr(record, c.key, None) for record in records)]
    pairs = zip(rows, records, strict=True)
    return [row | {key: getattr(record, key) for key in keys} for row, record in pairs]


def _branch_rows(
    network: Network, point: OperatingPoint, line_sides: dict[int, Site]
) -> list[dict[str, Any]]:
    branches, base = network.case.branches, network.base_mva
    ends = [
        {"branch": row, "from": branch.from_bus, "to": branch.to_bus}
        for row, branch in enumerate(branches, start=1)
    ]
    for number, site in line_sides.items():
        assert site.branch is not None
        line = ends[site.branch]
        line["from" if line["from"] == site.bus else "to"] = number
    near, far = metered_flows(network, point)
    flows = {
        "p_from_mw": base * near.p,
        "q_from_mvar": base * near.q,
        "p_to_mw": base * far.p,
        "q_to_mvar": base * far.q,
    }
    ends = _with_origins(ends, branches)
    rows = _rows(ends, network.branch_rows, flows | {"loading": loadings(network, point)})
    return [
        row if branch.rating_mva else row | {"loading": None}
        for row, branch in zip(rows, branches, strict=True)
    ]


def _rows(
    rows: list[dict[str, Any]], live: Sequence[int], columns: dict[str, Floats]
) -> list[dict[str, Any]]:
    """The rows with these columns, whose values are those of the `live` rows."""
    for key, values in columns.items():
        spread = np.zeros(len(rows))
        spread[live] = values
        for row, value in zip(rows, spread.tolist(), strict=True):
            row[key] = value
    return rows
