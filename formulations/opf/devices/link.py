"""What back-to-back and point-to-point links share in the OPF."""

from dataclasses import replace
from typing import Any, TypeVar

import pyomo.core as pyo

from optplace.cases.devices import B2b, Hvdc
from optplace.cases.links import cable_resistance, link_converter, loss_coefficients
from optplace.cases.sites import Site
from optplace.formulations.opf.converter import Station
from optplace.formulations.opf.devices.device import DeviceModel
from optplace.formulations.physics.branch import Power
from optplace.formulations.physics.converter import cable_flow
from optplace.formulations.point import DeviceState, link_state

LinkT = TypeVar("LinkT", B2b, Hvdc)


class LinkModel(DeviceModel[LinkT]):
    """Two stations and the cable between them. A priced link's rating is its size."""

    def solved(self, site: Site) -> DeviceState:
        """The device with the settings that the variables hold."""
        near, far = (Power(*map(pyo.value, station.supplied)) for station in self._stations)
        rating_mva = self.size_mvar or self.record.rating_mva
        record = replace(self.record, site=site.name, rating_mva=rating_mva)
        return link_state(record, near, far, self.base_mva)

    def _join(self, to_vm: Any, to_supplied: Power, spared: Power) -> None:
        """Add both stations, given what the `to` one supplies and the site's bus is spared."""
        slot = self.slot
        self._converter = converter = link_converter(self.record, self.base_mva)
        losses = loss_coefficients(self.record, self.size) if self.price else converter.losses
        # Free in an empty slot too, where it covers the standing losses and feeds no bus.
        supplied = Power(slot.variable(), slot.setting())
        slot.near.draw(Power(-supplied.p - spared.p, -supplied.q - spared.q))
        self._stations = near, far = (
            Station(slot, converter, slot.near.voltage.magnitude, supplied, losses),
            Station(slot, converter, to_vm, to_supplied, losses),
        )
        if resistance := cable_resistance(self.record, self.base_mva):
            from_vm = slot.variable(0.5, start=1.0)
            slot.require(near.dc_draw + cable_flow(from_vm, 1.0, resistance, 1) == 0)
            slot.require(far.dc_draw + cable_flow(1.0, from_vm, resistance, 1) == 0)
        else:
            slot.require(near.dc_draw + far.dc_draw == 0)
        for station in self._stations:
            self._fit(station.supplied.apparent_squared)
            self._fit(station.source.current_squared)
