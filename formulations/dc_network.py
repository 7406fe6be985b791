"""A case's live DC equipment."""

from collections.abc import Mapping

import numpy as np

from optplace.cases import Case, InputError
from optplace.cases.lcc import LccLine
from optplace.formulations.errors import CutOff
from optplace.formulations.graph import components


class DcNetwork:
    """DC buses, cables and converters that are in service, each numbered from zero.

    `grid` numbers the connected DC grids. One that no converter reaches is left out.
    """

    def __init__(self, case: Case, ac_index: Mapping[int, int]) -> None:
        self.converter_rows = [
            row for row, c in enumerate(case.converters) if c.in_service and c.bus in ac_index
        ]
        self.converters = [case.converters[row] for row in self.converter_rows]
        grid_of = _grids(case)
        fed = {grid_of[converter.dc_bus] for converter in self.converters}
        self.bus_rows = [row for row, bus in enumerate(case.dc_buses) if grid_of[bus.number] in fed]
        self.buses = [case.dc_buses[row] for row in self.bus_rows]
        index = {bus.number: position for position, bus in enumerate(self.buses)}
        self.cable_rows = [
            row for row, c in enumerate(case.dc_branches) if c.in_service and c.from_bus in index
        ]
        self.cables = [case.dc_branches[row] for row in self.cable_rows]
        self.grid = np.unique([grid_of[number] for number in index], return_inverse=True)[1]
        self.ac_bus = [ac_index[converter.bus] for converter in self.converters]
        self.dc_bus = [index[converter.dc_bus] for converter in self.converters]
        self.from_bus = [index[cable.from_bus] for cable in self.cables]
        self.to_bus = [index[cable.to_bus] for cable in self.cables]
        if cut_off := [b.number for b in case.dc_buses if b.load_mw and b.number not in index]:
            raise InputError(f"{case.name}: no converter reaches the load at DC bus {cut_off[0]}.")
        self.lcc_lines = _running_lcc_lines(case, ac_index)
        self.lcc_buses = [
            (ac_index[line.rectifier.bus], ac_index[line.inverter.bus]) for line in self.lcc_lines
        ]


def lcc_name(line: LccLine) -> str:
    """A line-commutated line, in a message."""
    return f"the DC line from bus {line.rectifier.bus} to bus {line.inverter.bus}"


def _running_lcc_lines(case: Case, ac_index: Mapping[int, int]) -> list[LccLine]:
    """Those that carry current. Their bridges commutate on a voltage that others must supply."""
    lines = [line for line in case.lcc_lines if line.in_service and (line.p_mw or line.current_ka)]
    isolated = {bus.number for bus in case.buses if bus.kind == "isolated"} if lines else set()
    lines = [line for line in lines if not any(end.bus in isolated for end in line.terminals)]
    for line in lines:
        if dead := [end.bus for end in line.terminals if end.bus not in ac_index]:
            raise CutOff(
                f"{case.name}: no generator in service reaches {lcc_name(line)} at bus {dead[0]}."
            )
    return lines


def _grids(case: Case) -> dict[int, int]:
    index = {bus.number: position for position, bus in enumerate(case.dc_buses)}
    cables = [cable for cable in case.dc_branches if cable.in_service]
    ends = [[index[c.from_bus] for c in cables], [index[c.to_bus] for c in cables]]
    return dict(zip(index, components(len(index), *ends).tolist(), strict=True))
