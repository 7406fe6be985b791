"""VSC stations, DC grids and line-commutated lines in the OPF."""

from dataclasses import replace
from math import inf
from typing import Any

import numpy as np
import pyomo.core as pyo

from optplace.cases.dc import Converter
from optplace.formulations.network import column
from optplace.formulations.opf.grid import GridModel, bounded
from optplace.formulations.opf.held import ROOM, HeldNetwork
from optplace.formulations.opf.part import Part
from optplace.formulations.physics.branch import Power
from optplace.formulations.physics.converter import (
    CURRENT_FLOOR,
    cable_flow,
    dc_draw,
    source_behind,
)
from optplace.formulations.physics.lcc import lcc_headroom, lcc_state

# Ipopt needs many iterations to leave the sharp corner that the current has at zero.
_STARTING_CURRENT = 0.3
_UPPER_LIMITS = ("source_vmax", "current_max", "rating_mva")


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


def add_dc_grids(model: GridModel) -> None:
    """Converters, cables and the balance of each DC bus."""
    network, dc = model.network, model.network.dc
    model.dc = part = Part(model)
    add_lcc_lines(part)
    model.dc_vm = bounded(network.dc_vm_range, column(dc.buses, "vm"))
    flow = network.flow if isinstance(network, HeldNetwork) else None
    records = [_with_room(record) for record in dc.converters] if flow else dc.converters
    model.converter_p, model.converter_q = (
        bounded(np.column_stack([network.per_unit(records, key) for key in keys]), start)
        for keys, start in zip(
            (("pmin_mw", "pmax_mw"), ("qmin_mvar", "qmax_mvar")),
            flow.converter_supply if flow else (0.0, 0.0),
            strict=True,
        )
    )
    model.converter_draw = []
    drawn: list[list[Any]] = [[load] for load in network.dc_load.tolist()]
    for index, (record, bus) in enumerate(zip(records, dc.ac_bus, strict=True)):
        supplied = Power(model.converter_p[index], model.converter_q[index])
        model.drawn[bus].append(Power(-supplied.p, -supplied.q))
        station = Station(part, record, model.vm[bus], supplied, record.losses)
        drawn[dc.dc_bus[index]].append(station.dc_draw)
        model.converter_draw.append(station.dc_draw)
    for cable, *ends in zip(dc.cables, dc.from_bus, dc.to_bus, strict=True):
        for here, there in (ends, reversed(ends)):
            sent = cable_flow(model.dc_vm[here], model.dc_vm[there], cable.r, cable.poles)
            drawn[here].append(sent)
            if rating := cable.rating_mw / network.base_mva:
                if flow:
                    was = cable_flow(flow.dc_vm[here], flow.dc_vm[there], cable.r, cable.poles)
                    rating = max(rating, float(was) + ROOM)
                part.require(sent <= rating)  # the sending end carries more
    for powers in drawn:
        part.require(sum(powers) == 0)


def _with_room(converter: Converter) -> Converter:
    """With the limits as the power flow keeps them, which is to within a margin."""
    room = 3 * ROOM
    wider: Any = {key: getattr(converter, key) * (1 + room) for key in _UPPER_LIMITS}
    return replace(converter, source_vmin=converter.source_vmin - room, **wider)
