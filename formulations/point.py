"""A solved steady state."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optplace.cases import Case
from optplace.cases.devices import B2b, Device, Hvdc, Sssc, Upfc
from optplace.cases.profile import with_load
from optplace.cases.scenarios import scale_loads
from optplace.formulations.controls import Control, with_settings
from optplace.formulations.devices import DEVICE_MODELS
from optplace.formulations.network import Floats, Network, column
from optplace.formulations.physics.branch import Power, Voltage, shunt_draw
from optplace.formulations.physics.converter import converter_draw
from optplace.formulations.physics.upfc import UpfcSettings, terminal_voltage

_SAME_PU = 1e-7


@dataclass(frozen=True)
class DeviceState:
    """A device with its settings as solved and no other orders, and what else is known of it."""

    record: Device
    readings: dict[str, float] = field(default_factory=dict)


def shunt_state(record: Any, vm: float, base_mva: float) -> DeviceState:
    """A shunt device, with the reactive power that it supplies at this voltage."""
    kind: Any = DEVICE_MODELS[record.kind]
    return DeviceState(record, {"q_mvar": -base_mva * float(kind.draw(vm, record.setting).q)})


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
    controls: tuple[Control, ...] = ()  # the taps and shunts that could move, as they ended
    shed: dict[int, float] = field(default_factory=dict)  # the share of a bus's load not served


def metered_flows(network: Network, point: OperatingPoint) -> tuple[Power, Power]:
    """The power into each branch at its from and its to end, as answers give it."""
    if not network.metered_shunts.any():  # as in most cases, and this runs for every outage
        return point.from_flow, point.to_flow
    ends = (point.from_flow, point.to_flow), (network.from_bus, network.to_bus)
    near, far = (
        Power(*np.add(flow, shunt_draw(g, b, point.vm[bus])))
        for flow, bus, (g, b) in zip(*ends, network.metered_shunts, strict=True)
    )
    return near, far


def loadings(network: Network, point: OperatingPoint) -> Floats:
    """Each branch's flow at its heavier end over its rating, or 0 if it has none."""
    vm = point.vm[np.array([network.from_bus, network.to_bus])]
    line_sides = iter(point.vm[len(network.buses) :])
    for record in (state.record for state in point.devices):
        if isinstance(record, Upfc | Sssc | B2b):
            branch, at_from_end = network.line_at(network.sites.of(record))
            terminal = 0 if at_from_end else 1, branch
            if isinstance(record, B2b):
                vm[terminal] = next(line_sides)
            else:
                bus = Voltage(vm[terminal], 0.0)
                vm[terminal] = terminal_voltage(bus, UpfcSettings.of(record), np).magnitude
    apparent = np.array([np.hypot(*flow) for flow in metered_flows(network, point)])
    heavier = (apparent / np.where(network.rating_is_current, vm, 1.0)).max(axis=0)
    return np.asarray(heavier / np.where(network.rating > 0, network.rating, np.inf))


def highest_loading(network: Network, point: OperatingPoint) -> float:
    """The largest of the `loadings`."""
    return float(loadings(network, point).max(initial=0.0))


def losses_mw(network: Network, point: OperatingPoint) -> float:
    """Generation less load."""
    load = network.total_load(vm := point.vm[: len(network.buses)], point.load_factor)
    if point.shed:
        load -= network.load_at(vm).p[list(point.shed)] @ list(point.shed.values())
    return float(point.generation.p.sum() - load) * network.base_mva


def with_voltages_and_output(network: Network, point: OperatingPoint) -> Case:
    """The network's case with this point stored in it, and its orders as they were."""
    case, base = with_settings(network.case, point.controls), network.base_mva
    buses, units = list(case.buses), list(case.generators)
    for row, vm, va in zip(network.bus_rows, point.vm, np.degrees(point.va), strict=False):
        buses[row] = replace(buses[row], vm=vm, va_deg=va)
    for row in network.joined_rows:
        node = buses[network.bus_rows[network.index[buses[row].number]]]
        buses[row] = replace(buses[row], vm=node.vm, va_deg=node.va_deg)
    for row, p, q in zip(network.generator_rows, *point.generation, strict=True):
        units[row] = replace(units[row], p_mw=base * p, q_mvar=base * q)
    dc_buses = list(case.dc_buses)
    for row, vm in zip(network.dc.bus_rows, point.dc_vm, strict=True):
        dc_buses[row] = replace(dc_buses[row], vm=vm)
    return replace(
        case, buses=tuple(buses), generators=tuple(units), dc_buses=tuple(dc_buses), moving=()
    )


def dispatched(network: Network, point: OperatingPoint) -> Case:
    """The case whose power flow is this point: every order is set to what was found."""
    case, base, dc = with_voltages_and_output(network, point), network.base_mva, network.dc
    units, converters = list(case.generators), list(case.converters)
    local = _sharing_otherwise(network, point)
    held = np.where(
        local | (network.regulated_bus < 0), network.generator_bus, network.regulated_bus
    )
    for row, bus, is_local in zip(network.generator_rows, held, local, strict=True):
        regulated = None if is_local else units[row].regulated_bus
        units[row] = replace(units[row], voltage=point.vm[bus], regulated_bus=regulated)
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
    buses = list(case.buses)
    for bus, share in point.shed.items():
        buses[network.bus_rows[bus]] = with_load(buses[network.bus_rows[bus]], 1 - share)
    return replace(
        scale_loads(replace(case, buses=tuple(buses)), point.load_factor),
        generators=tuple(units),
        converters=tuple(converters),
        devices=tuple(state.record for state in point.devices),
    )


def _sharing_otherwise(network: Network, point: OperatingPoint) -> NDArray[np.bool_]:
    """The generators whose plants hold one bus together, and not in a power flow's shares."""
    own, held = network.generator_bus, network.regulated_bus
    levels = np.bincount(own, point.generation.q)[own] / column(network.generators, "q_share")
    otherwise = np.zeros(len(own), bool)
    for bus in np.unique(held[(held >= 0) & (held != own)]):
        shares = levels[held == bus] * network.generators[np.argmax(held == bus)].q_share
        otherwise[held == bus] = np.ptp(shares) > _SAME_PU
    return otherwise
