"""Kessel and Glavitsch's index of the distance to voltage collapse.

L = |V - V0| / |V|, where V0 is the voltage that the generators would give a bus without any load.
V0 is a variable that the network's linear equations fix, which keeps the model sparse.
"""

from typing import Any

import numpy as np
import pyomo.core as pyo

from optplace.cases import InputError
from optplace.formulations.opf.grid import GridModel
from optplace.formulations.opf.part import Part
from optplace.formulations.physics.branch import Admittance, Voltage, admittances

Pair = tuple[Any, Any]  # a complex number, since Pyomo has none


def largest_l_index(model: GridModel) -> Any:
    """A variable that no load bus's index exceeds. Shunt devices and links count as loads."""
    network, part = model.network, Part(model)
    sources = {
        *network.generator_bus[network.regulated_bus >= 0].tolist(),
        *network.references.tolist(),
    }
    if not (loads := [bus for bus in range(len(network.buses)) if bus not in sources]):
        raise InputError(f"{network.case.name} has no bus without a generator, so no L-index.")
    voltages = [_parts(Voltage(model.vm[bus], model.va[bus])) for bus in model.vm]
    no_load = list(voltages)
    for bus in loads:
        re, im = (part.variable(start=pyo.value(each)) for each in voltages[bus])
        no_load[bus] = re, im
    index = part.variable(0, 1e3, start=0.5)
    currents = _currents(model, no_load)
    squares = []
    for bus in loads:
        for terms in zip(*currents[bus], strict=True):
            part.require(sum(terms) == 0)
        drop = sum((v - v0) ** 2 for v, v0 in zip(voltages[bus], no_load[bus], strict=True))
        squares.append(drop / model.vm[bus] ** 2)
        part.require(squares[-1] - index**2 <= 0)
    model.ceilings.append((index, lambda _: max(map(pyo.value, squares)) ** 0.5))
    return index


def _currents(model: GridModel, voltages: list[Pair]) -> list[list[Pair]]:
    """What leaves each bus at these voltages."""
    network, replaceable = model.network, set(model.plain.keys())
    shunts = zip(network.shunt_g.tolist(), network.shunt_b.tolist(), strict=True)
    currents = [[_times(shunt, v)] for shunt, v in zip(shunts, voltages, strict=True)]
    for bus, added in model.controls.added_b:
        currents[bus].append(_times((0, added), voltages[bus]))
    ends = network.from_bus.tolist(), network.to_bus.tolist()
    for end, rows in enumerate(admittances(network.lines, np)):
        for branch, row in enumerate(np.column_stack(rows).tolist()):
            here, there = ends[end][branch], ends[1 - end][branch]
            y = model.controls.admittance(branch, end, row)
            current = _into(y, voltages[here], voltages[there])
            share = model.plain[branch] if branch in replaceable else 1
            currents[here].append((share * current[0], share * current[1]))
    for device in (*model.fixed, *model.movable):
        if device.flows:
            terminals = device.near, device.far
            for terminal, current in zip(terminals, _through(device, voltages), strict=True):
                for bus, at in terminal.at.items():
                    currents[bus].append((at * current[0], at * current[1]))
    return currents


def _through(device: Any, voltages: list[Pair]) -> tuple[Pair, Pair]:
    """The currents from the two buses of a line whose device keeps its ratio of voltages."""
    near, far = (
        tuple(sum(at * voltages[bus][part] for bus, at in end.at.items()) for part in (0, 1))
        for end in (device.near, device.far)
    )
    near_row, far_row = admittances(device.changed_line, pyo)
    if device.line_side:  # a converter, which is a source
        return (0, 0), _into(far_row, far, _parts(device.line_side))
    bus, terminal = device.near.voltage, device.terminal
    ratio = _parts(Voltage(terminal.magnitude / bus.magnitude, terminal.angle - bus.angle))
    near = _times(ratio, near)
    return _times((ratio[0], -ratio[1]), _into(near_row, near, far)), _into(far_row, far, near)


def _into(y: Admittance, here: Any, there: Any) -> Pair:
    own, mutual = _times(y[:2], here), _times(y[2:], there)
    return own[0] + mutual[0], own[1] + mutual[1]


def _times(a: Any, b: Any) -> Pair:
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]


def _parts(voltage: Voltage) -> Pair:
    return voltage.magnitude * pyo.cos(voltage.angle), voltage.magnitude * pyo.sin(voltage.angle)
