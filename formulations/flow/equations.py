"""The power flow's residual and Jacobian."""

from copy import copy
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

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
    end_slopes,
    shunt_draw,
)

_MOST_ROUNDING = 1e-6


class Equations:
    """The power drawn at each bus before generation, and the devices' control errors.

    The unknowns are all angles, all voltages, the DC voltages, then the elements' own.
    An angle is paired with its bus's P, a voltage with its Q, and a DC voltage with its power.
    """

    def __init__(
        self, expansion: Expansion, q_limits: bool, pattern: Pattern | None = None
    ) -> None:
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
        self._plain, self._load_varies = plain, network.load_parts[1:].any()
        self._opened: csr_array | None = None  # the admittance matrix, once a branch is open
        ends = network.from_bus[plain], network.to_bus[plain]
        self._here, self._there = np.concatenate(ends), np.concatenate(ends[::-1])
        rows = zip(*admittances(self.lines, np), strict=True)
        self._y = Admittance(*(np.concatenate([near[plain], far[plain]]) for near, far in rows))
        # Beside a tiny impedance, floating point cannot bring a mismatch below this.
        noise = 2 * np.finfo(float).eps * self._by_bus(np.abs(self._y).sum(axis=0))
        self.rounding = np.zeros(self.size)
        self.rounding[self.va] = self.rounding[self.vm] = np.minimum(noise, _MOST_ROUNDING)
        entries = self._entries()
        if not (pattern and pattern.fits(*entries)):
            pattern = Pattern(*entries, self._elimination_order())
        self.pattern: Pattern = pattern

    def without(self, branch: int) -> "Equations":
        """The equations once a branch with no device is open. They share all else with these."""
        (matrix, places), ends = self._bus_matrix, self._ends_of(branch)
        other, y, opened = copy(self), np.array(self._y), copy(matrix)
        y[:, ends] = 0.0
        opened.data = matrix.data.copy()
        opened.data[places[np.concatenate([ends, len(self._here) + ends])]] = 0.0
        shunts = places[2 * len(self._here) + self._here[ends]]
        opened.data[shunts] -= self.network.end_shunts[..., branch] @ [1, 1j]
        other._y, other._opened = Admittance(*y), opened
        return other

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
        residual[self.va], residual[self.vm] = self._bus_draws(x)
        for element in self._elements:
            np.add.at(residual, element.columns, element.residual(*x[element.columns]))
        return residual

    def jacobian(self, x: Floats) -> Floats:
        """The residual's derivatives, at the rows and columns of `pattern`."""
        by_angle, by_vm, by_far_vm = self.end_slopes(x)
        (shunts,) = partials(self._shunt_draws, [x[self.vm]])
        values = []
        for part in range(2):
            values += [self._by_bus(by_angle[part]), -by_angle[part]]
            values += [self._by_bus(by_vm[part]) + shunts[part], by_far_vm[part]]
        for element in self._elements:
            values += partials(element.residual, list(x[element.columns]))
        return np.concatenate(values)

    def end_slopes(self, x: Floats) -> Floats:
        """[by (the angle across, this end's voltage, the far end's), of (P, Q), branch end]."""
        angle, vm, far_vm = self._at_ends(x)
        return np.array(end_slopes(self._y, Voltage(vm, angle), Voltage(far_vm, 0.0), np))

    def branch_block(self, branch: int, slopes: Floats) -> tuple[Ints, Floats]:
        """The unknowns at a plain branch's buses, and its part of the Jacobian among them."""
        ends = self._ends_of(branch)
        by_angle, by_vm, by_far_vm = slopes[..., ends].reshape(3, 4)
        rows, here, block = np.arange(4), np.array([0, 1, 0, 1]), np.empty((4, 4))
        block[rows, here], block[rows, 1 - here] = by_angle, -by_angle
        block[rows, 2 + here], block[rows, 3 - here] = by_vm, by_far_vm
        return np.concatenate([self._here[ends], self.vm.start + self._here[ends]]), block

    def branch_flows(self, x: Floats) -> tuple[Power, Power]:
        """The power into every branch at its from and its to end, beyond any series device."""
        every = np.empty((2, 2, len(self.network.branches)))
        every[..., self._plain] = np.reshape(self._end_flows(x), (2, 2, len(self._plain)))
        flows = Power(*every[:, 0]), Power(*every[:, 1])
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

    def _bus_draws(self, x: Floats) -> Power:
        vm = x[self.vm]
        if self._opened is None:
            flows, shunts = self._end_flows(x), self._shunt_draws(vm)
            return Power(self._by_bus(flows.p) + shunts.p, self._by_bus(flows.q) + shunts.q)
        # The same in a third of the time, which repays building the matrix only over many flows.
        phasors, network = vm * np.exp(1j * x[self.va]), self.network
        load = network.load_at(vm) if self._load_varies else network.load
        drawn = phasors * np.conj(self._opened @ phasors)
        return Power(drawn.real + load.p, drawn.imag + load.q)

    @cached_property
    def _bus_matrix(self) -> tuple[csr_array, Ints]:
        """The admittance matrix, and where each end's own, each mutual and each shunt term is."""
        y, network, buses = self._y, self.network, np.arange(self.va.stop)
        rows = np.concatenate([self._here, self._here, buses])
        columns = np.concatenate([self._here, self._there, buses])
        g = np.concatenate([y.g_self, y.g_mutual, network.shunt_g])
        b = np.concatenate([y.b_self, y.b_mutual, network.shunt_b])
        order = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[order], np.arange(len(buses) + 1))
        matrix = csr_array(((g + 1j * b)[order], columns[order], starts), (len(buses), len(buses)))
        return matrix, np.argsort(order)

    def _at_ends(self, x: Floats) -> list[Floats]:
        va, vm = x[self.va], x[self.vm]
        return [va[self._here] - va[self._there], vm[self._here], vm[self._there]]

    def _ends_of(self, branch: int) -> Ints:
        return np.array([0, len(self._plain)], np.intp) + int(np.searchsorted(self._plain, branch))

    def _end_flows(self, x: Floats) -> Power:
        angle, vm, far_vm = self._at_ends(x)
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
