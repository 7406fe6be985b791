"""Line-commutated DC lines as loads, for studies that have no model of their controls."""

from dataclasses import replace
from typing import Any

import numpy as np

from optplace.cases import Case
from optplace.cases.grid import LOAD_FIELDS
from optplace.formulations.flow.solve import solve_flow
from optplace.formulations.network import Network
from optplace.formulations.physics.lcc import lcc_state


def with_lcc_lines_as_load(case: Case) -> Case:
    """A case with the same power flow, whose lines have become loads that do not scale."""
    if not case.lcc_lines or not (network := Network(case)).dc.lcc_lines:
        return case
    point, buses = solve_flow(network, tolerance=1e-10), list(case.buses)
    for line, ends in zip(network.dc.lcc_lines, network.dc.lcc_buses, strict=True):
        for index, end in zip(ends, lcc_state(line, point.vm[list(ends)], np), strict=True):
            bus, (mw, mvar) = buses[network.bus_rows[index]], end.mva
            fixed: Any = bus.unscaled_load or (0.0,) * len(LOAD_FIELDS)
            fixed = (fixed[0] + mw, fixed[1] + mvar, *fixed[2:])
            buses[network.bus_rows[index]] = replace(
                bus,
                load_mw=bus.load_mw + mw,
                load_mvar=bus.load_mvar + mvar,
                unscaled_load=fixed,
            )
    at = ", ".join(str(end.bus) for line in network.dc.lcc_lines for end in line.terminals)
    note = (
        f"The line-commutated converters at bus {at} are loads with the P and Q of the power "
        "flow; their controls and their DC lines are not modelled in time."
    )
    fallen = [each for each in point.warnings if each.startswith("The DC line")]
    return replace(case, buses=tuple(buses), lcc_lines=(), warnings=(*case.warnings, note, *fallen))
