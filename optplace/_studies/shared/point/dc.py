"""The DC side of an operating point as JSON and as tables."""

from typing import Any

import numpy as np

from optplace._report.table import Column, Table
from optplace.formulations.network import Network
from optplace.formulations.physics.branch import Power
from optplace.formulations.physics.converter import cable_flow, converter_draw, source_behind
from optplace.formulations.physics.lcc import lcc_state
from optplace.formulations.point import OperatingPoint

_TABLES = {
    ("converters", "Converters"): (
        Column("bus", "Bus", "d"),
        Column("dc_bus", "DC bus", "d"),
        Column("p_mw", "P (MW)", "z.2f"),
        Column("q_mvar", "Q (Mvar)", "z.2f"),
        Column("source_pu", "Source (pu)", ".4f"),
        Column("current_pu", "Current (pu)", ".4f"),
        Column("losses_mw", "Losses (MW)", "z.3f"),
    ),
    ("dc_buses", "DC buses"): (Column("bus", "Bus", "d"), Column("vm", "V (pu)", ".4f")),
    ("dc_branches", "DC branches"): (
        Column("branch", "Branch", "d"),
        Column("from", "From", "d"),
        Column("to", "To", "d"),
        Column("p_from_mw", "P from (MW)", "z.2f"),
        Column("p_to_mw", "P to (MW)", "z.2f"),
    ),
    ("lcc_converters", "Line-commutated converters"): (
        Column("line", "Line"),
        Column("bus", "Bus", "d"),
        Column("p_mw", "P (MW)", "z.2f"),
        Column("q_mvar", "Q (Mvar)", "z.2f"),
        Column("dc_kv", "DC (kV)", ".1f"),
        Column("scheduled_kv", "Scheduled (kV)", ".1f"),
        Column("angle_deg", "Angle (deg)", ".1f"),
        Column("tap", "Tap", ".4f"),
    ),
}
_NOTICEABLE_MW = 1e-3


def dc_keys(network: Network, point: OperatingPoint) -> dict[str, Any]:
    """The converters, DC buses and cables in service, if the case has any."""
    # Each rectifier, then its inverter. As for a VSC, P and Q enter the AC bus.
    rows = [
        {
            "line": line.name,
            "bus": end.bus,
            "p_mw": -float(state.mva.p),
            "q_mvar": -float(state.mva.q),
            "dc_kv": float(state.dc_kv),
            "scheduled_kv": line.voltage_kv,
            "angle_deg": float(np.degrees(state.angle)),
            "tap": float(state.tap),
        }
        for line, buses in zip(network.dc.lcc_lines, network.dc.lcc_buses, strict=True)
        for end, state in zip(
            line.terminals, lcc_state(line, point.vm[list(buses)], np), strict=True
        )
    ]
    return _vsc_keys(network, point) | ({"lcc_converters": rows} if rows else {})


def _vsc_keys(network: Network, point: OperatingPoint) -> dict[str, Any]:
    dc, base, dc_vm = network.dc, network.base_mva, point.dc_vm.tolist()
    if not dc.converters:
        return {}
    converters = []
    for index, record in enumerate(dc.converters):
        vm = float(point.vm[dc.ac_bus[index]])
        supplied = Power(*(float(part[index]) for part in point.converter_supply))
        source = source_behind(record, vm, supplied)
        converters.append(
            {
                "bus": record.bus,
                "dc_bus": record.dc_bus,
                "p_mw": base * supplied.p,
                "q_mvar": base * supplied.q,
                "source_pu": source.voltage_squared**0.5,
                "current_pu": source.current_squared**0.5,
                "losses_mw": base * (converter_draw(record, vm, supplied) - supplied.p),
            }
        )
    cables = zip(dc.cable_rows, dc.cables, dc.from_bus, dc.to_bus, strict=True)
    return {
        "converters": converters,
        "dc_buses": [{"bus": b.number, "vm": vm} for b, vm in zip(dc.buses, dc_vm, strict=True)],
        "dc_branches": [
            {
                "branch": row + 1,
                "from": cable.from_bus,
                "to": cable.to_bus,
                "p_from_mw": base * cable_flow(dc_vm[start], dc_vm[end], cable.r, cable.poles),
                "p_to_mw": base * cable_flow(dc_vm[end], dc_vm[start], cable.r, cable.poles),
            }
            for row, cable, start, end in cables
        ],
    }


def dc_tables(keys: dict[str, Any]) -> list[Table]:
    """The tables of `dc_keys`."""
    return [
        Table(name, title, columns, keys[name])
        for (name, title), columns in _TABLES.items()
        if name in keys
    ]


def reversal_warnings(network: Network, point: OperatingPoint) -> list[str]:
    """One for each converter that loses a share of the power it draws, but supplies power."""
    return [
        f"The DC line from bus {converter.bus} runs in reverse. Its loss is a share of the power "
        "drawn at that bus, as in MATPOWER, so a reversed line's losses are negative and the "
        "total is too low. Swap the line's ends, or keep its flow from reversing."
        for index, converter in enumerate(network.dc.converters)
        if converter.loss_share > 0
        and network.base_mva * point.converter_supply.p[index] > _NOTICEABLE_MW
    ]
