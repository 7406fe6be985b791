"""A solved steady state."""

from dataclasses import dataclass, field, replace

import numpy as np

from optplace.cases import Case
from optplace.cases.devices import B2b, Device, Hvdc
from optplace.cases.scenarios import scale_loads
from optplace.formulations.network import Floats, Network
from optplace.formulations.physics.branch import Power
from optplace.formulations.physics.converter import converter_draw


@dataclass(frozen=True)
class DeviceState:
    """A device with its settings as solved and no other orders, and what else is known of it."""

    record: Device
    readings: dict[str, float] = field(default_factory=dict)


def link_state(link: B2b | Hvdc, near: Power, far: Power, base_mva: float) -> DeviceState:
    """A link whose `from` and `to` converters supply these powers."""
    link = replace(link, from_q_mvar=base_mva * near.q, from_voltage=None, to_voltage=None)
    if isinstance(link, B2b):
        link = replace(link, p_mw=base_mva * far.p, q_mvar=base_mva * far.q)
    else:
        link = replace(link, p_mw=-base_mva * near.p, to_q_mvar=base_mva * far.q)
    return DeviceState(link, {"losses_mw": max(-base_mva * (near.p + far.p), 0.0)})


@dataclass(frozen=True)
class OperatingPoint:
    """Per-unit arrays over a Network's equipment.

    `vm` and `va` go on with the line-side bus of each back-to-back link, in the order of `devices`.
    """

    vm: Floats
    va: Floats
    generation: Power
    from_flow: Power  # beyond a series device: at the line's own terminal
    to_flow: Power
    dc_vm: Floats
    converter_supply: Power  # into the AC buses
    devices: tuple[DeviceState, ...]
    iterations: int
    load_factor: float = 1.0
    warnings: tuple[str, ...] = ()  # orders that were given up


def with_voltages_and_output(network: Network, point: OperatingPoint) -> Case:
    """The network's case with this point stored in it, and its orders as they were."""
    case, base = network.case, network.base_mva
    buses, units = list(case.buses), list(case.generators)
    for row, vm, va in zip(network.bus_rows, point.vm, np.degrees(point.va), strict=False):
        buses[row] = replace(buses[row], vm=vm, va_deg=va)
    for row, p, q in zip(network.generator_rows, *point.generation, strict=True):
        units[row] = replace(units[row], p_mw=base * p, q_mvar=base * q)
    dc_buses = list(case.dc_buses)
    for row, vm in zip(network.dc.bus_rows, point.dc_vm, strict=True):
        dc_buses[row] = replace(dc_buses[row], vm=vm)
    return replace(case, buses=tuple(buses), generators=tuple(units), dc_buses=tuple(dc_buses))


def dispatched(network: Network, point: OperatingPoint) -> Case:
    """The case whose power flow is this point: every order is set to what was found."""
    case, base, dc = with_voltages_and_output(network, point), network.base_mva, network.dc
    units, converters = list(case.generators), list(case.converters)
    held = np.where(network.regulated_bus < 0, network.generator_bus, network.regulated_bus)
    for row, bus in zip(network.generator_rows, held, strict=True):
        units[row] = replace(units[row], voltage=point.vm[bus])
    for index, row in enumerate(dc.converter_rows):
        converter, vm = converters[row], point.vm[dc.ac_bus[index]]
        supplied = Power(*(part[index] for part in point.converter_supply))
        converters[row] = replace(
            converter,
            p_mw=base * supplied.p,
            q_mvar=base * supplied.q,
            voltage=None,
            dc_voltage=converter.dc_voltage and point.dc_vm[dc.dc_bus[index]],
            dc_p_mw=base * converter_draw(converter, vm, supplied) if converter.droop else 0.0,
        )
    return replace(
        scale_loads(case, point.load_factor),
        generators=tuple(units),
        converters=tuple(converters),
        devices=tuple(state.record for state in point.devices),
    )
