"""VSC stations and line-commutated DC lines in the OPF."""

from math import inf
from typing import Any

import pyomo.core as pyo

from optplace.cases.dc import Converter
from optplace.formulations.opf.part import Part
from optplace.formulations.physics.branch import Power
from optplace.formulations.physics.converter import CURRENT_FLOOR, dc_draw, source_behind
from optplace.formulations.physics.lcc import lcc_headroom, lcc_state

# Ipopt needs many iterations to leave the sharp corner that the current has at zero.
_STARTING_CURRENT = 0.3


class Station:
    """The limits and losses of a converter that supplies a power at the voltage `vm`."""

    def __init__(
        self, part: Part, record: Converter, vm: Any, supplied: Power, losses: Any
    ) -> None:
        self.supplied = supplied
        self.source = source = source_behind(record, vm, supplied)
        self.voltage_limit = self.current_limit = None
        if record.source_vmin > 0 or record.source_vmax < inf:
            limits = max(record.source_vmin, 0) ** 2, record.source_vmax**2
            self.voltage_limit = part.require((limits[0], source.voltage_squared, limits[1]))
        if record.current_max < inf:
            self.current_limit = part.require(source.current_squared <= record.current_max**2)
        if record.rating_mva < inf:
            rating = record.rating_mva / part.model.network.base_mva
            part.require(supplied.apparent_squared <= rating**2)
        current = 0.0
        if record.losses[1]:
            # An equality: where losses cost nothing, an inequality would let them be made up.
            current = part.variable(CURRENT_FLOOR / 2)
            part.start_at(current, (source.current_squared + _STARTING_CURRENT**2) ** 0.5)
            part.require(source.floored_current_squared / current - current == 0)
        self.dc_draw = dc_draw(source, current, supplied, losses, record.loss_share)


def add_lcc_lines(part: Part) -> None:
    """Each line keeps its orders, and draws what follows from its buses' voltages."""
    model, network = part.model, part.model.network
    for line, buses in zip(network.dc.lcc_lines, network.dc.lcc_buses, strict=True):
        vm = [model.vm[bus] for bus in buses]
        for bus, end in zip(buses, lcc_state(line, vm, pyo, part.define), strict=True):
            model.drawn[bus].append(Power(*(mva / network.base_mva for mva in end.mva)))
        for room in lcc_headroom(line, vm)[1:]:
            part.require(room >= 0)
