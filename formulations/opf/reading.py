"""Reads multipliers and the operating point out of a solved model."""

from typing import Any

import numpy as np
import pyomo.core as pyo

from optplace.formulations.network import Floats
from optplace.formulations.nlp.solver import Solution, Solver
from optplace.formulations.opf.duals import Duals
from optplace.formulations.opf.grid import GridModel
from optplace.formulations.opf.movable import MovableDevice
from optplace.formulations.physics.branch import Power
from optplace.formulations.point import OperatingPoint

_AT_LIMIT_PU = 1e-5
# What one device typically does to other branches.
_MOVED_PU, _LITTLE, _TURNED_RADIANS = 0.2, 0.75, 0.2


def read_duals(model: GridModel, solver: Solver, solution: Solution) -> Duals:
    """The multipliers of the solution that the model's variables hold."""
    network, vm = model.network, values_of(model.vm)
    rating = np.zeros((len(network.branches), 2))
    rated = np.array(list(model.rating), dtype=np.intp).reshape(-1, 2)
    rating[*rated.T] = solver.multipliers(solution, model.rating.values())
    for device, branch, ends in _replaced_lines(model):
        rating[branch, ends] = solver.multipliers(solution, device.rating_rows)
    rating /= np.where(network.rating > 0, network.rating, np.inf)[:, None] ** 2
    bound = solver.bound_multipliers(solution, model.vm.values())
    limit = np.where(bound > 0, network.vm_range[:, 1], network.vm_range[:, 0])
    balances = model.p_balance, model.q_balance
    return Duals(
        vm,
        values_of(model.va),
        Power(*(solver.multipliers(solution, rows.values()) for rows in balances)),
        bound * (abs(vm - limit) < _AT_LIMIT_PU),
        rating,
        model.readings.flow_prices(solver, solution),
        lambda row: 0.0 if row is None else solver.multipliers(solution, [row])[0],
    )


def read_point(model: GridModel, iterations: int) -> OperatingPoint:
    """The operating point that the model's variables hold."""
    vm, va = values_of(model.vm), values_of(model.va)
    flows = model.network.flows(vm, va, model.controls.lines())
    for device, branch, ends in _replaced_lines(model):
        for end, flow in zip(ends, device.flows, strict=True):
            flows[end].p[branch], flows[end].q[branch] = map(pyo.value, flow)
        if device.line_side:
            magnitude, angle = map(pyo.value, device.line_side)
            vm, va = np.append(vm, magnitude), np.append(va, angle)
    return OperatingPoint(
        vm,
        va,
        Power(values_of(model.pg), values_of(model.qg)),
        *flows,
        values_of(model.dc_vm),
        Power(values_of(model.converter_p), values_of(model.converter_q)),
        tuple(device.solved(device.site) for device in _placed(model)),
        iterations,
        model.load_factor.value,
        controls=model.controls.solved(),
    )


def read_prices(model: GridModel, duals: Duals) -> Floats:
    """The multiplier of each bus's active power, in the order of an operating point's voltages."""
    split = [
        device.line_side_balance for device, _, _ in _replaced_lines(model) if device.line_side
    ]
    return np.append(duals.price.p, [duals.multiplier(row) for row in split])


def far_from_binding(model: GridModel) -> list[Any]:
    """The branch limits of which the variables' values use little. A device seldom meets them."""
    network, va = model.network, values_of(model.va)
    flows = network.flows(values_of(model.vm), va, model.controls.lines())
    apparent = np.hypot(*np.swapaxes(flows, 0, 1))
    light = apparent + _MOVED_PU < _LITTLE * model.loading.value * network.rating
    across = (va[network.from_bus] - va[network.to_bus])[:, None]
    narrow = np.abs(network.angle_range - across).min(axis=1) > _TURNED_RADIANS
    return [row for (branch, end), row in model.rating.items() if light[end, branch]] + [
        row for branch, row in model.angle_limit.items() if narrow[branch]
    ]


def _placed(model: GridModel) -> list[Any]:
    return [device for device in model.fixed + model.movable if device.site]


def _replaced_lines(model: GridModel) -> list[tuple[MovableDevice, int, list[int]]]:
    """Each device in a line, its branch, and the branch's ends at its near and far terminal."""
    return [
        (device, branch, [0, 1] if at_from_end else [1, 0])
        for device in _placed(model)
        if device.site.branch is not None
        for branch, at_from_end in [model.network.line_at(device.site)]
    ]


def values_of(variables: pyo.Var) -> Floats:
    """What a vector of variables holds."""
    return np.array([variable.value for variable in variables.values()], dtype=float)
