"""The point-to-point link in the OPF."""

from collections.abc import Sequence
from typing import Self

import numpy as np
import pyomo.core as pyo

from optplace.cases.devices import Hvdc
from optplace.cases.sites import Sites
from optplace.formulations.network import Floats
from optplace.formulations.opf.devices.device import ControlBenefit
from optplace.formulations.opf.devices.link import LinkModel
from optplace.formulations.opf.duals import Duals
from optplace.formulations.opf.price import largest_size_mvar
from optplace.formulations.physics.branch import Power
from optplace.formulations.physics.converter import converter_draw
from optplace.formulations.sensitivity import SiteArrays

# Shares of the rating at which a converter's gain is sampled: closer near full power.
_P_SHARES = np.sin(np.linspace(0, np.pi / 2, 25))
_Q_SHARES = np.linspace(-1, 1, 21)


class HvdcModel(LinkModel[Hvdc]):
    """A link between two buses."""

    candidates = staticmethod(Sites.pairs)

    def _declare(self) -> None:
        slot = self.slot
        supplied = Power(slot.setting(), slot.setting())
        slot.far.draw(Power(-supplied.p, -supplied.q))
        self._join(slot.far.voltage.magnitude, supplied, Power(0, 0))

    @classmethod
    def _levers(
        cls, devices: Sequence[Self], sites: SiteArrays, duals: Duals
    ) -> list[ControlBenefit]:
        first = devices[0]
        rating = largest_size_mvar(first.record) / first.base_mva
        spread = np.abs(duals.price.p[sites.near] - duals.price.p[sites.far])
        at_bus = first._station_gains(rating, duals)
        gains = rating * _P_SHARES[:, None] * spread + at_bus[:, sites.near] + at_bus[:, sites.far]
        lever = ControlBenefit(gains.max(axis=0), np.full(len(spread), rating))
        for device in devices:
            if site := device.slot.site:
                lever.gain[sites.position[site]] = device._gain_as_set(duals)
                if device.price:
                    lever.size[sites.position[site]] = pyo.value(device.size)
        return [lever]

    def _station_gains(self, rating: float, duals: Duals) -> Floats:
        """[P, bus]: the most that a station's Q earns, less its losses, beside that much P."""
        p = rating * _P_SHARES[:, None, None]
        supplied = Power(p, np.sqrt(np.maximum(rating**2 - p**2, 0)) * _Q_SHARES[:, None])
        losses = converter_draw(self._converter, duals.vm, supplied) - p
        return np.asarray((duals.price.q * supplied.q - duals.price.p * losses).max(axis=1))

    def _gain_as_set(self, duals: Duals) -> float:
        """What the Lagrangian would lose without this link, whose limits involve bus voltages."""
        gain = 0.0
        for port, station in zip((self.slot.near, self.slot.far), self._stations, strict=True):
            assert port.bus is not None
            gain += duals.cost_of(port.bus, Power(*map(pyo.value, station.supplied)))
            rise = pyo.value(station.source.voltage_squared) - duals.vm[port.bus] ** 2
            gain -= duals.multiplier(station.voltage_limit) * rise
            current_squared = pyo.value(station.source.current_squared)
            gain -= duals.multiplier(station.current_limit) * current_squared
        return gain
