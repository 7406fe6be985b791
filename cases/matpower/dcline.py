"""MATPOWER's `dcline`: two ideal converters on a DC bus of their own."""

from dataclasses import replace
from functools import partial
from math import inf
from typing import Any

from optplace.cases.dc import Converter, DcBus, ideal_converter
from optplace.cases.grid import Bus, Generator
from optplace.cases.matpower.dc_grid import DcGrid
from optplace.cases.matpower.file import File


def add_lines(file: File, grid: DcGrid, base_mva: float, buses: list[Bus]) -> list[Converter]:
    """Add the file's DC lines to the grid. Returns the converters that are in service."""
    if not file.has("dcline"):
        return []
    if file.has("dclinecost") and any(any(row.values[4:]) for row in file.rows("dclinecost")):
        cause = "costs of DC lines are not modelled, and leaving them out would change the answer."
        raise file.error("dclinecost", f"{cause} To go on without them, delete the table.")
    isolated = {bus.number for bus in buses if bus.kind == "isolated"}
    first = max((bus.number for bus in grid.dc_buses), default=0) + 1
    lines = file.records("dcline", lambda values: _ends(values, base_mva), 17)
    live = []
    for index, ends in enumerate(lines):
        in_service = all(end.in_service and end.bus not in isolated for end in ends)
        grid.add("dc_buses", DcBus(number=first + index), "dcline", index)
        for end in ends:
            placed = replace(end, dc_bus=first + index, in_service=in_service)
            grid.add("converters", placed, "dcline", index)
            live += [placed] if in_service else []
    return live


def share_voltages(
    ends: list[Converter], buses: list[Bus], units: list[Generator], warnings: list[str]
) -> tuple[list[Bus], list[Generator]]:
    """As in MATPOWER, generators at a DC line's terminal hold the line's voltage."""
    held = {end.bus: end.voltage for end in ends if end.voltage}
    shared = [unit for unit in units if unit.in_service and unit.bus in held]
    if overruled := sorted({unit.bus for unit in shared if unit.voltage != held[unit.bus]}):
        numbers = ", ".join(map(str, overruled))
        warnings.append(f"mpc.dcline's voltage replaces the generators' at bus {numbers}.")
    regulated = {unit.bus for unit in shared}
    return (
        [replace(b, kind="pv") if b.kind == "pq" and b.number in regulated else b for b in buses],
        [replace(unit, voltage=held[unit.bus]) if unit.bus in held else unit for unit in units],
    )


def _ends(values: list[Any], base_mva: float) -> tuple[Converter, Converter]:
    from_bus, to_bus, status, pf, _pt, qf, qt, vf, vt, pmin, pmax = values[:11]
    qminf, qmaxf, qmint, qmaxt, loss_mw, loss_share = values[11:17]
    end = partial(ideal_converter, dc_bus=0, in_service=status > 0)
    # A limit applies at the end that sends: the from end, unless it is negative.
    sending = end(
        bus=from_bus,
        p_mw=-pf,
        q_mvar=qf,
        voltage=vf if status > 0 else vf or None,
        pmin_mw=-inf if pmax < 0 else -pmax,
        pmax_mw=inf if pmin < 0 else -pmin,
        qmin_mvar=qminf,
        qmax_mvar=qmaxf,
        losses=(loss_mw / base_mva, 0, 0),
        loss_share=loss_share,
    )
    receiving = end(
        bus=to_bus,
        p_mw=pf - loss_mw - loss_share * pf,
        q_mvar=qt,
        voltage=vt if status > 0 else vt or None,
        dc_voltage=1.0,
        pmin_mw=pmin if pmin < 0 else -inf,
        pmax_mw=pmax if pmax < 0 else inf,
        qmin_mvar=qmint,
        qmax_mvar=qmaxt,
    )
    return sending, receiving
