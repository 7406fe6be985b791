"""A device with a voltage source in series, in the OPF."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pyomo.core as pyo

from optplace.cases.sites import Site
from optplace.formulations.derivative import partials
from optplace.formulations.devices.base import LineFlows
from optplace.formulations.network import Floats
from optplace.formulations.opf.devices import ControlBenefit, OpfDevice
from optplace.formulations.opf.duals import Duals
from optplace.formulations.physics.branch import Power, Voltage
from optplace.formulations.physics.upfc import (
    UpfcSettings,
    bus_draw,
    converter_loads,
    series_power,
    terminal_voltage,
)
from optplace.formulations.point import DeviceState
from optplace.formulations.sensitivity import SiteArrays


class SeriesSource(OpfDevice):
    """A series source within a disc, and a shunt current within a range."""

    def _declare(self) -> None:
        near, series_max = self.near, self.record.series_max_pu
        # The box lies clear of the disc, so that the two never bind together.
        box = 2 * series_max, 2 * series_max, self.record.shunt_max_pu
        self._settings = UpfcSettings(*(self.setting(-most, most) for most in box))
        flows = self.kind.flows(self.line, near.voltage, self.far.voltage, self._settings, pyo)
        self._terminal_limit = None
        if series_max:
            series_squared = self._settings.in_phase**2 + self._settings.quadrature**2
            self.require(series_squared / series_max**2 <= 1)
            self._terminal_limit = self.require((near.vmin, flows.terminal.magnitude, near.vmax))
        self.connect(flows)
        for load in converter_loads(near.voltage, self._settings, flows.into_near):
            self._fit(load)

    def solved(self, site: Site) -> DeviceState:
        """The device with the settings that the variables hold."""
        found = UpfcSettings(*map(pyo.value, self._settings)).held_by(self.record)
        series_pu = min(found.series_pu, found.series_max_pu)
        return DeviceState(
            replace(found, site=site.name, series_pu=series_pu, size_mvar=self.size_mvar)
        )

    def benefits(
        self, alike: Sequence[Self], sites: SiteArrays, duals: Duals
    ) -> list[ControlBenefit]:
        """What its settings gain at each site, to first order."""
        own, opposite = np.zeros((2, 3, len(sites.near)))
        sharers = np.minimum(np.bincount(sites.near)[sites.near], len(alike))
        movable_limit = duals.voltage_limit[sites.near] / sharers
        terminal_limit = np.zeros(len(sites.near))
        for device in alike:
            if device.site:
                here = sites.position[device.site]
                own[:, here] = list(map(pyo.value, device._settings))
                facing = (sites.branch == sites.branch[here]) & (sites.near != sites.near[here])
                opposite[:, facing] = own[:, [here]]
                movable_limit[here] = 0.0
                terminal_limit[here] = duals.multiplier(device._terminal_limit)
        slope = self._gradient(sites, duals, own, opposite, terminal_limit)
        # An idle device's terminal is at its bus's limit too, so any share of that limit's
        # multiplier may count as the terminal's. The share that promises least bounds best.
        in_phase = slope.in_phase + np.clip(
            -slope.in_phase, np.minimum(movable_limit, 0), np.maximum(movable_limit, 0)
        )
        series_max, shunt_max = self.record.series_max_pu, self.record.shunt_max_pu
        flows = self.kind.flows(sites.line, *duals.voltages(sites), own, np)
        current = np.hypot(*flows.into_near) / flows.terminal.magnitude
        steepest = self._steepest(in_phase, slope.quadrature, flows, duals.va[sites.near])
        if duals.flow_price.any():  # it may pay to turn the current, and an SSSC's source with it
            steepest = np.where(own.any(axis=0), steepest, np.hypot(in_phase, slope.quadrature))
        return [
            ControlBenefit(series_max * steepest, series_max * current),
            ControlBenefit(shunt_max * np.abs(slope.shunt), shunt_max * duals.vm[sites.near]),
        ]

    def _steepest(self, in_phase: Any, quadrature: Any, flows: LineFlows, bus_angle: Any) -> Any:
        """The largest slope in a direction that the source may take."""
        return np.hypot(in_phase, quadrature)

    def _gradient(
        self, sites: SiteArrays, duals: Duals, own: Floats, opposite: Floats, terminal_limit: Any
    ) -> UpfcSettings:
        """The Lagrangian's derivatives by each site's three settings.

        `own` holds the settings now, and `opposite` those of a device at the line's other end.
        """
        near, far = duals.voltages(sites)
        far_settings = UpfcSettings(*opposite)
        far_terminal = terminal_voltage(far, far_settings, np)

        def lagrangian(*settings: Any) -> Any:
            terminal, *flows, drawn = self.kind.flows(sites.line, near, far_terminal, settings, np)
            draws = drawn, bus_draw(far, far_settings, flows[1])
            line = duals.cost_of_line(sites, (terminal, far_terminal), flows, draws)
            return line + terminal_limit * terminal.magnitude

        return UpfcSettings(*partials(lagrangian, list(own)))


class ReactiveSource(SeriesSource):
    """One without a shunt converter, which therefore exchanges no active power."""

    def _declare(self) -> None:
        super()._declare()
        if self.record.series_max_pu:  # without a site the row would read 0 = 0, so it opens
            power = series_power(self.near.voltage, self._settings, self.flows[0])
            self.require((self.placed - 1, power, 1 - self.placed))

    def solved(self, site: Site) -> DeviceState:
        """The device with the source that the variables hold, signed by the current."""
        source = UpfcSettings(*map(pyo.value, self._settings))
        turn = terminal_voltage(Voltage(pyo.value(self.near.voltage.magnitude), 0.0), source, np)
        along = self.kind.direction(Power(*map(pyo.value, self.flows[0])), turn.angle, np)
        sign = math.copysign(1, np.dot(along, source[:2]))
        size, angle = cmath.polar(sign * complex(*source[:2]))
        record = self.record.with_setting(sign * min(size, self.record.series_max_pu))
        found = {"site": site.name, "series_deg": math.degrees(angle), "size_mvar": self.size_mvar}
        return DeviceState(replace(record, **found))

    def _steepest(self, in_phase: Any, quadrature: Any, flows: LineFlows, bus_angle: Any) -> Any:
        along, across = self.kind.direction(flows.into_near, flows.terminal.angle - bus_angle, np)
        return np.abs(in_phase * along + quadrature * across)
