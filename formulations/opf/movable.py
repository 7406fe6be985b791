"""A device that parameters move from site to site.

It has its own copies of the voltages at its site, and parameters of 0 or 1 say which buses
they copy and draw from. So the model grows with the number of devices, and hardly with the
number of sites.
"""

from collections.abc import Sequence
from math import inf
from typing import Any

import numpy as np

from optplace.cases.sites import Site
from optplace.formulations.devices.base import LineFlows
from optplace.formulations.network import Floats
from optplace.formulations.opf.grid import GridModel, within_rating
from optplace.formulations.opf.part import Part
from optplace.formulations.physics.branch import Line, Power, Voltage

# What a device without a site sees: a line that carries nothing.
_NO_LINE = Line(r=0.0, x=1.0)
_ANY = 1e20  # no bound, to Ipopt; unlike infinity, it can be multiplied by zero


class Terminal:
    """Where a device meets one of several buses."""

    def __init__(self, device: "MovableDevice", buses: set[int]) -> None:
        self._device = device
        self.bus: int | None = None
        self.at = {bus: device.parameter(0.0) for bus in sorted(buses)}
        model = device.model
        vm, va = (sum(at * v[bus] for bus, at in self.at.items()) for v in (model.vm, model.va))
        self.voltage = Voltage(device.define(vm + (1 - device.placed)), device.define(va))
        # Adding up a term for every bus would take longer than several of Ipopt's iterations.
        device.start_at(
            self.voltage.magnitude, lambda: self._at_bus(model.vm) + (1 - device.placed.value)
        )
        device.start_at(self.voltage.angle, lambda: self._at_bus(model.va))
        self.vmin, self.vmax = device.parameter(0.0), device.parameter(2.0)

    def _at_bus(self, variables: Any) -> Any:
        return 0.0 if self.bus is None else variables[self.bus].value

    def draw(self, power: Power) -> None:
        """Take power from the bus."""
        p, q = map(self._device.define, power)
        for bus, at in self.at.items():
            self._device.model.drawn[bus].append(Power(at * p, at * q))

    def move(self, bus: int | None) -> None:
        """Connect to a bus, or to none."""
        if self.bus is not None:
            self.at[self.bus].value = 0.0
        self.bus, self.vmin.value, self.vmax.value = bus, 0.0, 2.0
        if bus is not None:
            network = self._device.model.network
            ends = [*network.vm_range[bus].tolist(), *network.vm_limits[bus].tolist()]
            vmin, vmax = min(ends), max(ends)  # a generator's fixed voltage binds only its bus
            self.at[bus].value = 1.0
            self.vmin.value, self.vmax.value = max(vmin, 0.0), min(vmax, 1e3)


class MovableDevice(Part):
    """One device at any of `sites`. At a line's end it stands in for the line."""

    def __init__(self, model: GridModel, sites: Sequence[Site]) -> None:
        super().__init__(model)
        self.site: Site | None = None
        self.placed = self.parameter(0.0)
        network = model.network
        self.near = Terminal(self, {network.index[site.bus] for site in sites})
        self.far = Terminal(
            self, {network.index[s.far_bus] for s in sites if s.far_bus is not None}
        )
        self.at_end: dict[tuple[int, int], Any] = {}  # 1 at the branch and end where it stands
        for site in sites:
            if site.branch is not None:
                branch, at_from_end = network.line_at(site)
                model.plain[branch] = 1.0
                self.at_end[branch, 0 if at_from_end else 1] = self.parameter(0.0)
        self._stored_line = line = Line(*map(self.parameter, _NO_LINE))
        self.line = line._replace(tap=line.tap + model.controls.tap_change(self.at_end))
        self.changed_line, self.terminal = self.line, self.near.voltage  # as the device has them
        self.line_shunt = self.parameter(0.0), self.parameter(0.0)  # g and b at the near end
        self.line_side: Voltage | None = None  # of a new bus, if the device splits its line
        self.line_side_balance: Any = None  # of that bus's active power
        self.flows: tuple[Power, ...] = ()
        self.rating_rows: list[Any] = []
        self._inverse_rating_squared = self.parameter(0.0)
        self._loading_limit, self._rating_is_current = self.parameter(1.0), self.parameter(0.0)
        self._angle_range = self.parameter(-inf), self.parameter(inf)

    def setting(self, lower: float = -_ANY, upper: float = _ANY) -> Any:
        """A new variable, held at zero while the device has no site."""
        return self.variable(lower * self.placed, upper * self.placed)

    def connect(self, flows: LineFlows) -> None:
        """Carry a line's flows, and draw them from its two buses."""
        self.terminal = flows.terminal
        self.carry(
            flows.into_near, flows.into_far, self.near.voltage.angle, flows.terminal.magnitude
        )
        self.near.draw(flows.drawn)
        self.far.draw(flows.into_far)

    def carry(self, near: Power, far: Power, near_angle: Any, near_vm: Any) -> None:
        """Declare the power into the line's two ends, and keep the line's limits."""
        self.flows = (near, far)
        for flow, vm in zip(self.flows, (near_vm, self.far.voltage.magnitude), strict=True):
            per_rating = self._inverse_rating_squared
            if self.model.network.rating_is_current.any():
                per_rating = per_rating / (1 + self._rating_is_current * (vm**2 - 1))
            limit = within_rating(self.model, flow, per_rating, self._loading_limit)
            self.rating_rows.append(self.require(limit))
        least, most = self._angle_range
        self.require((least, near_angle - self.far.voltage.angle, most))

    def empty(self) -> None:
        """Leave the present site."""
        if self.site and self.site.branch is not None:
            branch, at_from_end = self.model.network.line_at(self.site)
            self.model.plain[branch] = 1.0
            self.at_end[branch, 0 if at_from_end else 1].value = 0.0
        self.site, self.placed.value = None, 0.0
        self.near.move(None)
        self.far.move(None)
        self._take_line(_NO_LINE, np.zeros(2), 0.0, np.array([-inf, inf]))
        self._loading_limit.value, self._rating_is_current.value = 1.0, 0.0

    def move(self, site: Site) -> None:
        """Take a device without a site to one."""
        network = self.model.network
        self.site, self.placed.value = site, 1.0
        self.near.move(network.index[site.bus])
        if site.far_bus is not None:
            self.far.move(network.index[site.far_bus])
        if site.branch is not None:
            branch, at_from_end = network.line_at(site)
            self.model.plain[branch] = 0.0
            self.at_end[branch, 0 if at_from_end else 1].value = 1.0
            angles = (
                network.angle_range[branch] if at_from_end else -network.angle_range[branch, ::-1]
            )
            line = network.line_from(branch, at_from_end)
            shunt = network.end_shunts[0 if at_from_end else 1, :, branch]
            self._take_line(line, shunt, network.rating[branch], angles)
            self._loading_limit.value = float(network.loading_limit[branch])
            self._rating_is_current.value = float(network.rating_is_current[branch])

    def _take_line(self, line: Line, shunt: Floats, rating: float, angles: Floats) -> None:
        parameters = (*self._stored_line, *self.line_shunt, *self._angle_range)
        figures = np.concatenate([line, shunt, angles]).tolist()
        for parameter, figure in zip(parameters, figures, strict=True):
            parameter.value = figure
        self._inverse_rating_squared.value = float(rating) ** -2 if rating else 0.0
