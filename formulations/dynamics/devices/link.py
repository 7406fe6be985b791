"""Links with a modulated power order, and the converters of DC grids."""

from math import inf

import numpy as np

from optplace.cases import InputError
from optplace.cases.devices import B2b, Hvdc
from optplace.cases.links import cable_resistance, link_converter
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.devices.placed import Placed
from optplace.formulations.dynamics.grid import Grid, Node
from optplace.formulations.dynamics.phasor import Phasor
from optplace.formulations.dynamics.scalar import fmax, fmin, sqrt
from optplace.formulations.network import Network
from optplace.formulations.physics.branch import Power
from optplace.formulations.physics.converter import cable_flow, converter_draw
from optplace.formulations.point import DeviceState, OperatingPoint


def add_dc_grids(grid: Grid, given: Network, point: OperatingPoint) -> None:
    """Converters that keep the power flow's P and Q. None of them can form an island."""
    network = grid.network
    formed = ~np.isin(network.island, network.island[network.generator_bus])
    if formed.any():
        raise InputError(
            f"{given.case.name}: only a converter supplies the island of bus "
            f"{network.buses[int(formed.argmax())].number}. A dynamic study needs a generator in "
            "every island."
        )
    for record, p, q in zip(given.dc.converters, *point.converter_supply, strict=True):
        grid.node(record.bus).draw_power(Power(-float(p), -float(q)))
    if buses := ", ".join(str(record.bus) for record in given.dc.converters):
        grid.dae.warnings.append(
            f"The converters at bus {buses} keep the P and Q of the power flow; their controls "
            "and their DC grid are not modelled in time."
        )


def add_link(at: Placed, record: B2b | Hvdc, state: DeviceState) -> None:
    """One converter follows the order, and the other makes up the balance with the losses."""
    solved, base, blocks = state.record, at.grid.network.base_mva, at.blocks("link")
    assert isinstance(solved, B2b | Hvdc)
    assert at.site.far_bus is not None
    if record.from_voltage or record.to_voltage:
        at.grid.dae.warnings.append(
            f"The link at {at.site.name} keeps the reactive powers of the power flow; it does not "
            "hold a voltage in time."
        )
    # `sign` turns the link's power into what the ordered converter supplies to its bus.
    if isinstance(solved, B2b):
        nodes, sign, closed = (at.grid.ends[at.branch][at.end], at.node), 1.0, at.closed
        reactive = solved.q_mvar / base * closed, solved.from_q_mvar / base
        # With its line open, nothing else would fix the voltage on the line's side.
        idle = Phasor.of(nodes[0].start)
        nodes[0].draw((nodes[0].voltage - idle) * (1 - closed))
    else:
        nodes, sign, closed = (at.node, at.grid.node(at.site.far_bus)), -1.0, 1.0
        reactive = solved.from_q_mvar / base, solved.to_q_mvar / base
    most = inf
    if record.rating_mva:
        rating = record.rating_mva / base
        most = fmin(*map(_active_room, (rating, rating), nodes, reactive))
    order = at.setting("link", "order", solved.p_mw / base, record.lag_s, (-most, most))
    ordered = sign * closed * order
    balance = blocks.variable(
        "balance", -blocks.value(ordered) - state.readings["losses_mw"] / base
    )
    supplies = list(map(Power, (ordered, balance), reactive))
    station = link_converter(record, base)
    sent, received = (
        converter_draw(station, node.floored_vm, supply)
        for node, supply in zip(nodes, supplies, strict=True)
    )
    if resistance := cable_resistance(record, base):
        # The balancing converter holds its DC voltage at 1 pu.
        vdc = blocks.variable("vdc", 0.5 + (0.25 - resistance * blocks.value(sent)) ** 0.5)
        at.grid.dae.equate(vdc, sent + cable_flow(vdc, 1.0, resistance, 1))
        sent = cable_flow(1.0, vdc, resistance, 1)
    at.grid.dae.equate(balance, sent + received)
    # A low voltage at either end cuts the transfer at both.
    for node, other, supply in zip(nodes, nodes[::-1], supplies, strict=True):
        node.draw_power(Power(-supply.p * other.fading, -supply.q))


def _active_room(rating: float, node: Node, reactive: Signal) -> Signal:
    """The active power that a converter's ratings of power and current leave."""
    apparent = rating * fmin(node.floored_vm, 1.0)
    return sqrt(fmax(apparent**2 - reactive**2, 1e-12))
