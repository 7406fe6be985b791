"""The power flow's residual and Jacobian."""

from typing import Any

import numpy as np

from optplace.formulations.derivative import partials
from optplace.formulations.devices import by_family
from optplace.formulations.flow.converter import CableElement
from optplace.formulations.flow.devices import (
    ELEMENTS,
    ShuntElement,
    UpfcElement,
    with_series_device,
)
from optplace.formulations.flow.element import Element, Regulator
from optplace.formulations.flow.expansion import Expansion
from optplace.formulations.flow.lcc import LccElement
from optplace.formulations.flow.pattern import Pattern, sparse_order
from optplace.formulations.flow.remote import RemoteControl, remotely_held
from optplace.formulations.flow.stations import converter_elements
from optplace.formulations.network import Floats, Ints, column
from optplace.formulations.physics.branch import (
    Admittance,
    Line,
    Power,
    Voltage,
    admittances,
    end_flow,
    line_flows,
    shunt_draw,
)

_MOST_ROUNDING = 1e-6


class Equations:
    """The power drawn at each bus before generation, and the devices' control errors.

    The unknowns are all angles, all voltages, the DC voltages, then the elements' own.
    An angle is paired with its bus's P, a voltage with its Q, and a DC voltage with its power.
    """

    def __init__(self, expansion: Expansion, q_limits: bool) -> None:
        self.network = network = expansion.network
        buses, dc = len(network.buses), network.dc
        self.va, self.vm = slice(buses), slice(buses, 2 * buses)
        self.dc_vm = slice(2 * buses, 2 * buses + len(dc.buses))
        self.converters = converter_elements(
            network, expansion.converter_names, self.dc_vm.start, self.dc_vm.stop, q_limits
        )
        self.size: int = self.dc_vm.stop + 2 * len(self.converters)
        self.lines = Line(*map(np.copy, network.lines))
        self.devices: dict[int, ShuntElement | UpfcElement] = {}  # by their place in the case
        # A case lists its links last, so the devices that remain come first among the names.
        for row, (device, name) in enumerate(
            zip(network.case.devices, expansion.device_names, strict=False)
        ):
            if element := by_family(ELEMENTS, device.kind):
                self.devices[row] = element(network, device, name, self.size)
                self.size += len(self.devices[row].start)
            else:
                with_series_device(network, self.lines, device)
        self.upfcs = [each for each in self.devices.values() if isinstance(each, UpfcElement)]
        self.remotes = [
            RemoteControl(network, bus, q_limits, self.size + offset)
            for offset, bus in enumerate(remotely_held(network).tolist())
        ]
        self.size += len(self.remotes)
        cables = [
            CableElement(cable, [self.dc_vm.start + bus for bus in ends])
            for cable, *ends in zip(dc.cables, dc.from_bus, dc.to_bus, strict=True)
        ]
        self._regulators: list[Regulator] = [
            *self.converters,
            *self.devices.values(),
            *self.remotes,
        ]
        self.lcc_lines = [
            LccElement(line, network.base_mva, [buses + ends[0], buses + ends[1], *ends])
            for line, ends in zip(dc.lcc_lines, dc.lcc_buses, strict=True)
        ]
        self._elements: list[Element] = [*self._regulators, *cables, *self.lcc_lines]
        # Both ends of all plain branches, as one array.
        plain = np.delete(np.arange(len(network.branches)), [upfc.branch for upfc in self.upfcs])
        ends = network.from_bus[plain], network.to_bus[plain]
        self._here, self._there = np.concatenate(ends), np.concatenate(ends[::-1])
        rows = zip(*admittances(self.lines, np), strict=True)
        self._y = Admittance(*(np.concatenate([near[plain], far[plain]]) for near, far in rows))
        # Beside a tiny impedance, floating point cannot bring a mismatch below this.
        noise = 2 * np.finfo(float).eps * self._by_bus(np.abs(self._y).sum(axis=0))
        self.rounding = np.zeros(self.size)
        self.rounding[self.va] = self.rounding[self.vm] = np.minimum(noise, _MOST_ROUNDING)
        self.pattern = Pattern(*self._entries(), self._elimination_order())

    def stored(self) -> Floats:
        """The unknowns as the case stores them."""
        x, network = np.zeros(self.size), self.network
        vm = column(network.buses, "vm")
        x[self.va], x[self.vm] = np.radians(column(network.buses, "va_deg")), np.where(vm, vm, 1.0)
        x[self.dc_vm] = column(network.dc.buses, "vm")
        for device in self._regulators:
            x[device.own_columns] = device.start
        return x

    def residual(self, x: Floats) -> Floats:
        """Every equation's value, as if no generator ran."""
        residual = np.zeros(self.size)
        residual[self.dc_vm] = self.network.dc_load
        flows, shunts = self._end_flows(*self._at_ends(x)), self._shunt_draws(x[self.vm])
        for rows, flow, shunt in zip((self.va, self.vm), flows, shunts, strict=True):
            residual[rows] += self._by_bus(flow) + shunt
        for element in self._elements:
            np.add.at(residual, element.columns, element.residual(*x[element.columns]))
        return residual

    def jacobian(self, x: Floats) -> Floats:
        """The residual's derivatives, at the rows and columns of `pattern`."""
        by_angle, by_vm, by_far_vm = partials(self._end_flows, self._at_ends(x))
        (shunts,) = partials(self._shunt_draws, [x[self.vm]])
        values = []
        for part in range(2):
            values += [self._by_bus(by_angle[part]), -by_angle[part]]
            values += [self._by_bus(by_vm[part]) + shunts[part], by_far_vm[part]]
        for element in self._elements:
            values += partials(element.residual, list(x[element.columns]))
        return np.concatenate(values)

    def branch_flows(self, x: Floats) -> tuple[Power, Power]:
        """The power into every branch at its from and its to end, beyond any series device."""
        ends = self.network.from_bus, self.network.to_bus
        near, far = (Voltage(x[self.vm][end], x[self.va][end]) for end in ends)
        flows = line_flows(self.lines, near, far, np)
        for upfc in self.upfcs:
            sides = flows if upfc.at_from_end else flows[::-1]
            for side, flow in zip(sides, upfc.flows(*x[upfc.columns])[1:3], strict=True):
                side.p[upfc.branch], side.q[upfc.branch] = flow
        return flows

    def obstacle(self, x: Floats) -> str | None:
        """The first device that a solution takes beyond its limits, in words."""
        for device in self._regulators:
            if cause := device.obstacle(x):
                return f"{device.name} cannot hold its order: {cause}."
        return next(filter(None, (line.obstacle(x) for line in self.lcc_lines)), None)

    def _at_ends(self, x: Floats) -> list[Floats]:
        va, vm = x[self.va], x[self.vm]
        return [va[self._here] - va[self._there], vm[self._here], vm[self._there]]

    def _end_flows(self, angle: Any, vm: Any, far_vm: Any) -> Power:
        return end_flow(self._y, Voltage(vm, angle), Voltage(far_vm, 0.0), np)

    def _shunt_draws(self, vm: Any) -> Power:
        """Of shunts and loads together."""
        shunt = shunt_draw(self.network.shunt_g, self.network.shunt_b, vm)
        load = self.network.load_at(vm)
        return Power(shunt.p + load.p, shunt.q + load.q)

    def _by_bus(self, at_ends: Floats) -> Floats:
        return np.asarray(np.bincount(self._here, at_ends, self.va.stop), float)

    def _entries(self) -> tuple[Ints, Ints]:
        """The row and the column of each value of `jacobian`."""
        buses = np.arange(self.va.stop)
        rows: list[Ints] = []
        columns: list[Ints] = []
        for first_row in (0, self.vm.start):
            for first_column in (0, self.vm.start):
                rows += [first_row + buses, first_row + self._here]
                columns += [first_column + buses, first_column + self._there]
        for element in self._elements:
            rows.append(np.tile(element.columns, len(element.columns)))
            columns.append(np.repeat(element.columns, len(element.columns)))
        return np.concatenate(rows), np.concatenate(columns)

    def _elimination_order(self) -> Ints:
        """Bus by bus, in an order that keeps the factors sparse, and then the devices."""
        buses = sparse_order(self.va.stop, self._here, self._there)
        paired = np.column_stack([buses, self.vm.start + buses]).ravel()
        return np.concatenate([paired, np.arange(self.vm.stop, self.size)])
