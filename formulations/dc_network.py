"""A case's live DC equipment."""

from collections.abc import Mapping

import numpy as np

from optplace.cases import Case, InputError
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


def _grids(case: Case) -> dict[int, int]:
    index = {bus.number: position for position, bus in enumerate(case.dc_buses)}
    cables = [cable for cable in case.dc_branches if cable.in_service]
    ends = [[index[c.from_bus] for c in cables], [index[c.to_bus] for c in cables]]
    return dict(zip(index, components(len(index), *ends).tolist(), strict=True))
