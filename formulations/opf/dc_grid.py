"""The case's own DC grids in the OPF."""

from typing import Any

from optplace.formulations.network import column
from optplace.formulations.opf.converter import Station
from optplace.formulations.opf.grid import GridModel, bounded
from optplace.formulations.opf.part import Part
from optplace.formulations.physics.branch import Power
from optplace.formulations.physics.converter import cable_flow


def add_dc_grids(model: GridModel) -> None:
    """Converters, cables and the balance of each DC bus."""
    network, dc = model.network, model.network.dc
    model.dc = part = Part(model)
    model.dc_vm = bounded(*(column(dc.buses, field) for field in ("vmin", "vmax", "vm")))
    model.converter_p, model.converter_q = (
        bounded(network.per_unit(dc.converters, least), network.per_unit(dc.converters, most), 0.0)
        for least, most in (("pmin_mw", "pmax_mw"), ("qmin_mvar", "qmax_mvar"))
    )
    drawn: list[list[Any]] = [[load] for load in network.dc_load.tolist()]
    for index, (record, bus) in enumerate(zip(dc.converters, dc.ac_bus, strict=True)):
        supplied = Power(model.converter_p[index], model.converter_q[index])
        model.drawn[bus].append(Power(-supplied.p, -supplied.q))
        station = Station(part, record, model.vm[bus], supplied, record.losses)
        drawn[dc.dc_bus[index]].append(station.dc_draw)
    for cable, *ends in zip(dc.cables, dc.from_bus, dc.to_bus, strict=True):
        for here, there in (ends, reversed(ends)):
            flow = cable_flow(model.dc_vm[here], model.dc_vm[there], cable.r, cable.poles)
            drawn[here].append(flow)
            if rating := cable.rating_mw / network.base_mva:
                part.require(flow <= rating)  # the sending end carries more
    for powers in drawn:
        part.require(sum(powers) == 0)
