"""The UPFC in the OPF."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pyomo.core as pyo

from optplace.cases.devices import Upfc
from optplace.cases.sites import Site, Sites
from optplace.formulations.derivative import partials
from optplace.formulations.network import Floats
from optplace.formulations.opf.devices.device import ControlBenefit, DeviceModel
from optplace.formulations.opf.duals import Duals
from optplace.formulations.physics.branch import line_flows
from optplace.formulations.physics.upfc import (
    UpfcSettings,
    bus_draw,
    converter_loads,
    terminal_voltage,
)
from optplace.formulations.point import DeviceState
from optplace.formulations.sensitivity import SiteArrays


class UpfcModel(DeviceModel[Upfc]):
    """A series source within a disc, and a shunt current within a range."""

    candidates = staticmethod(Sites.line_ends)

    def _declare(self) -> None:
        slot, series_max = self.slot, self.record.series_max_pu
        near, far = slot.near, slot.far
        # The box lies clear of the disc, so that the two never bind together.
        self._settings = UpfcSettings(
            slot.setting(-2 * series_max, 2 * series_max),
            slot.setting(-2 * series_max, 2 * series_max),
            slot.setting(-self.record.shunt_max_pu, self.record.shunt_max_pu),
        )
        terminal = terminal_voltage(near.voltage, self._settings, pyo)
        self._terminal_limit = None
        if series_max:
            series_squared = self._settings.in_phase**2 + self._settings.quadrature**2
            slot.require(series_squared / series_max**2 <= 1)
            self._terminal_limit = slot.require((near.vmin, terminal.magnitude, near.vmax))
        into_near, into_far = line_flows(slot.line, terminal, far.voltage, pyo)
        slot.carry(into_near, into_far, near.voltage.angle, terminal.magnitude)
        near.draw(bus_draw(near.voltage, self._settings, into_near))
        far.draw(into_far)
        for load in converter_loads(near.voltage, self._settings, into_near):
            self._fit(load)

    def solved(self, site: Site) -> DeviceState:
        """The device with the settings that the variables hold."""
        found = UpfcSettings(*map(pyo.value, self._settings)).held_by(self.record)
        series_pu = min(found.series_pu, found.series_max_pu)
        return DeviceState(
            replace(found, site=site.name, series_pu=series_pu, size_mvar=self.size_mvar)
        )

    @classmethod
    def _levers(
        cls, devices: Sequence[Self], sites: SiteArrays, duals: Duals
    ) -> list[ControlBenefit]:
        own, opposite = np.zeros((2, 3, len(sites.near)))
        sharers = np.minimum(np.bincount(sites.near)[sites.near], len(devices))
        movable_limit = duals.voltage_limit[sites.near] / sharers
        terminal_limit = np.zeros(len(sites.near))
        for device in devices:
            if site := device.slot.site:
                here = sites.position[site]
                own[:, here] = list(map(pyo.value, device._settings))
                facing = (sites.branch == sites.branch[here]) & (sites.near != sites.near[here])
                opposite[:, facing] = own[:, [here]]
                movable_limit[here] = 0.0
                terminal_limit[here] = duals.multiplier(device._terminal_limit)
        slope = UpfcSettings(*_lagrangian_slopes(sites, duals, own, opposite, terminal_limit))
        # An idle UPFC's terminal is at its bus's limit too, so any share of that limit's
        # multiplier may count as the terminal's. The share that promises least bounds best.
        in_phase = slope.in_phase + np.clip(
            -slope.in_phase, np.minimum(movable_limit, 0), np.maximum(movable_limit, 0)
        )
        series_max, shunt_max = devices[0].record.series_max_pu, devices[0].record.shunt_max_pu
        near, far = duals.voltages(sites)
        terminal = terminal_voltage(near, UpfcSettings(*own), np)
        current = np.hypot(*line_flows(sites.line, terminal, far, np)[0]) / terminal.magnitude
        return [
            ControlBenefit(series_max * np.hypot(in_phase, slope.quadrature), series_max * current),
            ControlBenefit(shunt_max * np.abs(slope.shunt), shunt_max * near.magnitude),
        ]


def _lagrangian_slopes(
    sites: SiteArrays, duals: Duals, own: Floats, opposite: Floats, terminal_limit: Any
) -> list[Floats]:
    """The Lagrangian's derivatives by each site's three settings.

    `own` holds the settings now, and `opposite` those of a UPFC at the line's other end.
    """
    near, far = duals.voltages(sites)
    far_settings = UpfcSettings(*opposite)
    far_terminal = terminal_voltage(far, far_settings, np)

    def lagrangian(*values: Any) -> Any:
        settings = UpfcSettings(*values)
        terminal = terminal_voltage(near, settings, np)
        into_near, into_far = line_flows(sites.line, terminal, far_terminal, np)
        draws = bus_draw(near, settings, into_near), bus_draw(far, far_settings, into_far)
        line = duals.cost_of_line(sites, (terminal, far_terminal), (into_near, into_far), draws)
        return line + terminal_limit * terminal.magnitude

    return partials(lagrangian, list(own))
