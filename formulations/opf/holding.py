"""What a fixed dispatch holds: all that the power flow holds, and no more."""

from typing import Any

import numpy as np
import pyomo.core as pyo

from optplace.formulations.network import Floats, column
from optplace.formulations.opf.devices import Shunt
from optplace.formulations.opf.grid import GridModel
from optplace.formulations.opf.held import HeldNetwork

_ON_TARGET = 1e-7


def hold_power(model: GridModel) -> None:
    """Generators keep their P, but for one in each island, which takes up the slack."""
    network = model.network
    scheduled = network.per_unit(network.generators, "p_mw")
    output = network.flow.generation.p if isinstance(network, HeldNetwork) else scheduled
    for index in set(range(len(output))) - network.balancing_units:
        _hold(model.pg[index], output[index])


def hold_voltages(model: GridModel) -> None:
    """A plant keeps the voltage that it holds in the power flow, and otherwise its Q."""
    network = model.network
    holding, q = network.regulated_bus >= 0, network.per_unit(network.generators, "q_mvar")
    if isinstance(network, HeldNetwork):
        q, met = network.flow.generation.q, network.flow.vm[network.regulated_bus]
        holding &= np.abs(met - network.set_points[network.regulated_bus]) < _ON_TARGET
        holding &= ~_spent(network, q)
    for index in np.flatnonzero(~holding).tolist():
        _hold(model.qg[index], q[index])
    model.q_sharing = pyo.ConstraintList()
    for bus in np.unique(network.regulated_bus[holding]).tolist():
        _hold(model.vm[bus], network.set_points[bus])
        _share(model, np.flatnonzero(holding & (network.regulated_bus == bus)).tolist())


def hold_converters(model: GridModel, fixed_voltages: bool) -> None:
    """A DC grid's converters keep their controls of P or DC voltage, and of Q or AC voltage."""
    network, dc = model.network, model.network.dc
    if not isinstance(network, HeldNetwork):
        return
    flow, forming = network.flow, network.forming_converters
    grid_of = dc.grid[dc.dc_bus] if dc.converters else np.zeros(0, int)
    for grid in np.unique(grid_of):
        free = [i for i in np.flatnonzero(grid_of == grid).tolist() if i not in forming]
        balancing = [i for i in free if dc.converters[i].dc_voltage] or free[:1]
        for index in free:
            record, bus = dc.converters[index], dc.dc_bus[index]
            if index not in balancing:
                _hold(model.converter_p[index], flow.converter_supply.p[index])
            elif record.droop:
                drawn = model.converter_draw[index] - record.dc_p_mw / network.base_mva
                model.dc.require(record.droop * drawn == model.dc_vm[bus] - record.dc_voltage)
            else:
                _hold(model.dc_vm[bus], flow.dc_vm[bus])
    for index, (record, bus) in enumerate(zip(dc.converters, dc.ac_bus, strict=True)):
        on_target = record.voltage and abs(flow.vm[bus] - record.voltage) < _ON_TARGET
        if not fixed_voltages:
            continue
        if (index in forming or on_target) and model.vm[bus].lb != model.vm[bus].ub:
            _hold(model.vm[bus], flow.vm[bus])
        else:
            _hold(model.converter_q[index], flow.converter_supply.q[index])


def hold_regulating_shunts(model: GridModel) -> None:
    """A shunt device with the order of a voltage keeps it as a plant does, or else its setting."""
    network = model.network
    if not isinstance(network, HeldNetwork):
        return
    for device, state in zip(model.fixed, network.flow.devices, strict=True):
        if isinstance(device, Shunt) and (voltage := getattr(device.record, "voltage", None)):
            solved: Any = state.record
            vm = model.vm[bus := network.index[network.sites.of(state.record).bus]]
            if abs(network.flow.vm[bus] - voltage) < _ON_TARGET and vm.lb != vm.ub:
                _hold(vm, voltage)
            else:
                _hold(device.control, solved.setting)


def _hold(variable: Any, value: float) -> None:
    variable.bounds = (float(value),) * 2
    variable.set_value(float(value))


def _spent(network: HeldNetwork, q: Floats) -> Any:
    """Whether each generator's plant is at a reactive limit, which a slack bus does not keep."""
    bus = network.generator_bus
    limits = (network.per_unit(network.generators, key) for key in ("qmin_mvar", "qmax_mvar"))
    gaps = (np.where(network.holds_voltage, q - limit, 0.0) for limit in limits)
    room = [np.abs(np.bincount(bus, gap))[bus] for gap in gaps]
    return (np.fmin(*room) < _ON_TARGET) & ~network.is_slack[bus]


def _share(model: GridModel, units: list[int]) -> None:
    """The plants that hold one bus supply Q in proportion to their weights."""
    network = model.network
    weights = column([network.generators[unit] for unit in units], "q_share").tolist()
    plants: dict[int, list[int]] = {}
    weight_of = {}
    for unit, weight in zip(units, weights, strict=True):
        plants.setdefault(bus := int(network.generator_bus[unit]), []).append(unit)
        weight_of[bus] = weight
    total = sum(weight_of.values())
    levels = [
        sum(model.qg[unit] for unit in plant) * total / weight_of[bus]
        for bus, plant in plants.items()
    ]
    for level in levels[1:]:
        model.q_sharing.add(level - levels[0] == 0)
