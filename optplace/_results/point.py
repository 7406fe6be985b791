"""An operating point as JSON and as tables, row for row with the case."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from optplace._results.dc import dc_keys, dc_tables
from optplace._results.devices import device_keys, device_table
from optplace._results.table import Column, Table
from optplace.formulations.network import Floats, Network
from optplace.formulations.point import OperatingPoint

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


def losses_mw(network: Network, point: OperatingPoint) -> float:
    """Generation less load."""
    load = point.load_factor * network.load_at(point.vm[: len(network.buses)]).p.sum()
    return float(point.generation.p.sum() - load) * network.base_mva


def point_keys(
    network: Network, point: OperatingPoint, price: Floats | None = None
) -> dict[str, Any]:
    """The keys of a power flow. What is out of service has zeros."""
    case, base, count = network.case, network.base_mva, len(network.buses)
    buses = {"vm": point.vm[:count], "va_deg": np.degrees(point.va[:count])}
    generators = {"p_mw": base * point.generation.p, "q_mvar": base * point.generation.q}
    flows = (*point.from_flow, *point.to_flow)
    branches = _rows(
        [
            {"branch": row, "from": branch.from_bus, "to": branch.to_bus}
            for row, branch in enumerate(case.branches, start=1)
        ],
        network.branch_rows,
        {column.key: base * flow for column, flow in zip(_BRANCH[3:7], flows, strict=True)}
        | {"loading": base * np.maximum(np.hypot(*point.from_flow), np.hypot(*point.to_flow))},
    )
    line_sides = _line_sides(network, point, branches)
    named = any(bus.name for bus in case.buses)
    if named:
        line_sides = [row | {"name": ""} for row in line_sides]
    for row, branch in zip(branches, case.branches, strict=True):
        row["loading"] = row["loading"] / branch.rating_mva if branch.rating_mva else None
    return {
        "iterations": point.iterations,
        "losses_mw": losses_mw(network, point),
        "buses": _rows(
            [{"bus": bus.number} | ({"name": bus.name} if named else {}) for bus in case.buses],
            network.bus_rows,
            buses if price is None else buses | {"price": price[:count]},
        )
        + [
            row if price is None else row | {"price": float(price[index])}
            for index, row in enumerate(line_sides, start=count)
        ],
        "branches": branches,
        "generators": _rows(
            [{"bus": unit.bus} for unit in case.generators], network.generator_rows, generators
        ),
        "devices": [device_keys(device, network.sites) for device in point.devices],
    } | dc_keys(network, point)


def point_tables(keys: dict[str, Any], *bus_columns: Column) -> list[Table]:
    """The tables of `point_keys`."""
    name = [Column("name", "Name")] if "name" in keys["buses"][0] else []
    return [
        device_table(keys["devices"]),
        Table("generators", "Generators", _GENERATOR, keys["generators"]),
        Table("buses", "Buses", [_BUS[0], *name, *_BUS[1:], *bus_columns], keys["buses"]),
        Table("branches", "Branches", _BRANCH, keys["branches"]),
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
    return text + "."


def _line_sides(
    network: Network, point: OperatingPoint, branches: list[dict[str, Any]]
) -> list[dict[str, Any]]:
    """The new buses of back-to-back links, at which their lines in `branches` are made to end."""
    links = [state.record for state in point.devices if state.record.kind == "b2b"]
    highest = max(bus.number for bus in network.case.buses)
    rows = []
    for offset, site in enumerate(map(network.sites.of, links)):
        assert site.branch is not None
        number, index, line = (
            highest + 1 + offset,
            len(network.buses) + offset,
            branches[site.branch],
        )
        line["from" if line["from"] == site.bus else "to"] = number
        vm, va = float(point.vm[index]), float(point.va[index])
        rows.append({"bus": number, "vm": vm, "va_deg": math.degrees(va)})
    return rows


def _rows(
    rows: list[dict[str, Any]], live: Sequence[int], columns: dict[str, Floats]
) -> list[dict[str, Any]]:
    for key, values in columns.items():
        spread = np.zeros(len(rows))
        spread[live] = values
        for row, value in zip(rows, spread.tolist(), strict=True):
            row[key] = value
    return rows
