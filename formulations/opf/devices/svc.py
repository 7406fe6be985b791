"""The SVC in the OPF."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Self

import numpy as np
import pyomo.core as pyo

from optplace.cases.devices import Svc
from optplace.cases.sites import Site, Sites
from optplace.formulations.opf.devices.device import ControlBenefit, DeviceModel
from optplace.formulations.opf.duals import Duals
from optplace.formulations.physics.branch import shunt_draw
from optplace.formulations.point import DeviceState
from optplace.formulations.sensitivity import SiteArrays


class SvcModel(DeviceModel[Svc]):
    """A susceptance within a range."""

    candidates = staticmethod(Sites.buses)

    def _declare(self) -> None:
        port, record = self.slot.near, self.record
        self._susceptance = self.slot.setting(record.susceptance_min_pu, record.susceptance_max_pu)
        drawn = shunt_draw(0.0, self._susceptance, port.voltage.magnitude)
        port.draw(drawn)
        self._fit(drawn.q**2)

    def solved(self, site: Site) -> DeviceState:
        """The device with the settings that the variables hold."""
        setting, size = pyo.value(self._susceptance), self.size_mvar
        return DeviceState(
            replace(self.record, site=site.name, susceptance_pu=setting, size_mvar=size)
        )

    @classmethod
    def _levers(
        cls, devices: Sequence[Self], sites: SiteArrays, duals: Duals
    ) -> list[ControlBenefit]:
        record, supplies = devices[0].record, duals.price.q[sites.near] > 0
        best = np.where(supplies, record.susceptance_max_pu, record.susceptance_min_pu)
        drawn = shunt_draw(0.0, best, duals.vm[sites.near])
        return [ControlBenefit(-duals.cost_of(sites.near, drawn), np.abs(drawn.q))]
