"""Back-to-back and point-to-point links in the OPF."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pyomo.core as pyo

from optplace.cases.links import cable_resistance, link_converter, loss_coefficients
from optplace.cases.sites import Site
from optplace.formulations.network import Floats
from optplace.formulations.opf.dc_grid import Station
from optplace.formulations.opf.devices import ControlBenefit, OpfDevice
from optplace.formulations.opf.duals import Duals
from optplace.formulations.opf.price import largest_size_mvar
from optplace.formulations.physics.branch import Power, Voltage, line_flows, shunt_draw
from optplace.formulations.physics.converter import cable_flow, converter_draw
from optplace.formulations.point import DeviceState, link_state
from optplace.formulations.sensitivity import SiteArrays

# Shares of the rating at which a converter's gain is sampled: closer near full power.
_P_SHARES = np.sin(np.linspace(0, np.pi / 2, 25))
_Q_SHARES = np.linspace(-1, 1, 21)


class _Link(OpfDevice):
    """Two stations and the cable between them. A priced link's rating is its size."""

    def solved(self, site: Site) -> DeviceState:
        """The device with the settings that the variables hold."""
        near, far = (Power(*map(pyo.value, station.supplied)) for station in self._stations)
        rating_mva = self.size_mvar or self.record.rating_mva
        record = replace(self.record, site=site.name, rating_mva=rating_mva)
        return link_state(record, near, far, self.base_mva)

    def _join(self, to_vm: Any, to_supplied: Power, spared: Power) -> None:
        """Add both stations, given what the `to` one supplies and the site's bus is spared."""
        self._converter = converter = link_converter(self.record, self.base_mva)
        losses = loss_coefficients(self.record, self.size) if self.price else converter.losses
        # Free without a site too, where it covers the standing losses and feeds no bus.
        supplied = Power(self.variable(), self.setting())
        self.near.draw(Power(-supplied.p - spared.p, -supplied.q - spared.q))
        self._stations = near, far = (
            Station(self, converter, self.near.voltage.magnitude, supplied, losses),
            Station(self, converter, to_vm, to_supplied, losses),
        )
        if resistance := cable_resistance(self.record, self.base_mva):
            from_vm = self.variable(0.5, start=1.0)
            self.require(near.dc_draw + cable_flow(from_vm, 1.0, resistance, 1) == 0)
            self.require(far.dc_draw + cable_flow(1.0, from_vm, resistance, 1) == 0)
        else:
            self.require(near.dc_draw + far.dc_draw == 0)
        for station in self._stations:
            self._fit(station.supplied.apparent_squared)
            self._fit(station.source.current_squared)


class BackToBackLink(_Link):
    """A link that feeds its line from a new bus, which has the limits of the old one."""

    def _declare(self) -> None:
        near, far = self.near, self.far
        # As steps from the old bus, so that the line starts with the flow that it had.
        self.line_side = Voltage(*(old + self.setting() for old in near.voltage))
        self.require((near.vmin, self.line_side.magnitude, near.vmax))
        into_near, into_far = line_flows(self.line, self.line_side, far.voltage, pyo)
        # The line takes its own shunt, such as a reactor, from the old bus to the new one.
        spared = shunt_draw(*self.line_shunt, near.voltage.magnitude)
        shunt = shunt_draw(*self.line_shunt, self.line_side.magnitude)
        supplied = Power(self.variable(), self.define(into_near.q + shunt.q))
        self.start_at(supplied.p, into_near.p + shunt.p)
        self.line_side_balance = self.require(into_near.p + shunt.p - supplied.p == 0)
        self.carry(into_near, into_far, self.line_side.angle, self.line_side.magnitude)
        far.draw(into_far)
        self._join(self.line_side.magnitude, supplied, spared)


class PointToPointLink(_Link):
    """A link between two buses."""

    def _declare(self) -> None:
        supplied = Power(self.setting(), self.setting())
        self.far.draw(Power(-supplied.p, -supplied.q))
        self._join(self.far.voltage.magnitude, supplied, Power(0, 0))

    def benefits(
        self, alike: Sequence[Self], sites: SiteArrays, duals: Duals
    ) -> list[ControlBenefit]:
        """What its settings gain at each site, to first order."""
        rating = largest_size_mvar(self.record) / self.base_mva
        spread = np.abs(duals.price.p[sites.near] - duals.price.p[sites.far])
        at_bus = self._station_gains(rating, duals)
        gains = rating * _P_SHARES[:, None] * spread + at_bus[:, sites.near] + at_bus[:, sites.far]
        benefit = ControlBenefit(gains.max(axis=0), np.full(len(spread), rating))
        for device in alike:
            if site := device.site:
                benefit.gain[sites.position[site]] = device._gain_as_set(duals)
                if device.price:
                    benefit.size[sites.position[site]] = pyo.value(device.size)
        return [benefit]

    def _station_gains(self, rating: float, duals: Duals) -> Floats:
        """[P, bus]: the most that a station's Q earns, less its losses, beside that much P."""
        p = rating * _P_SHARES[:, None, None]
        supplied = Power(p, np.sqrt(np.maximum(rating**2 - p**2, 0)) * _Q_SHARES[:, None])
        losses = converter_draw(self._converter, duals.vm, supplied) - p
        return np.asarray((duals.price.q * supplied.q - duals.price.p * losses).max(axis=1))

    def _gain_as_set(self, duals: Duals) -> float:
        """What the Lagrangian would lose without this link, whose limits involve bus voltages."""
        gain = 0.0
        for terminal, station in zip((self.near, self.far), self._stations, strict=True):
            assert terminal.bus is not None
            gain += duals.cost_of(terminal.bus, Power(*map(pyo.value, station.supplied)))
            rise = pyo.value(station.source.voltage_squared) - duals.vm[terminal.bus] ** 2
            gain -= duals.multiplier(station.voltage_limit) * rise
            current_squared = pyo.value(station.source.current_squared)
            gain -= duals.multiplier(station.current_limit) * current_squared
        return gain
