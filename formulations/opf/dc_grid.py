"""The case's own DC grids in the OPF."""

from dataclasses import replace
from typing import Any

import numpy as np

from optplace.cases.dc import Converter
from optplace.formulations.network import column
from optplace.formulations.opf.converter import Station, add_lcc_lines
from optplace.formulations.opf.grid import GridModel, bounded
from optplace.formulations.opf.held import ROOM, HeldNetwork
from optplace.formulations.opf.part import Part
from optplace.formulations.physics.branch import Power
from optplace.formulations.physics.converter import cable_flow

_UPPER_LIMITS = ("source_vmax", "current_max", "rating_mva")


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
