"""The TCSC in the OPF."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pyomo.core as pyo

from optplace.cases.devices import Tcsc
from optplace.cases.sites import Site, Sites
from optplace.formulations.derivative import partials
from optplace.formulations.opf.devices.device import ControlBenefit, DeviceModel
from optplace.formulations.opf.duals import Duals
from optplace.formulations.physics.branch import compensated, line_flows, series_current_squared
from optplace.formulations.point import DeviceState
from optplace.formulations.sensitivity import SiteArrays


class TcscModel(DeviceModel[Tcsc]):
    """A share of the line's reactance within a range. Its end of the line makes no difference."""

    candidates = staticmethod(Sites.lines)

    def _declare(self) -> None:
        slot, near, far = self.slot, self.slot.near, self.slot.far
        self._compensation = slot.setting(
            self.record.compensation_min, self.record.compensation_max
        )
        line = compensated(slot.line, self._compensation)
        into_near, into_far = line_flows(line, near.voltage, far.voltage, pyo)
        slot.carry(into_near, into_far, near.voltage.angle)
        near.draw(into_near)
        far.draw(into_far)
        current_squared = series_current_squared(line, near.voltage, far.voltage, pyo)
        self._fit((self._compensation * slot.line.x * current_squared) ** 2)

    def solved(self, site: Site) -> DeviceState:
        """The device with the settings that the variables hold."""
        setting, size = pyo.value(self._compensation), self.size_mvar
        return DeviceState(
            replace(self.record, site=site.name, compensation=setting, size_mvar=size)
        )

    @classmethod
    def _levers(
        cls, devices: Sequence[Self], sites: SiteArrays, duals: Duals
    ) -> list[ControlBenefit]:
        near, far = duals.voltages(sites)

        def lagrangian(boost: Any) -> Any:
            flows = line_flows(compensated(sites.line, _boost(boost)), near, far, np)
            return duals.cost_of_line(sites, (near, far), flows, flows)

        # The tangent is taken in the admittance, in which flows are linear. One in the reactance
        # would promise a third of what -0.7 gives, and the Lagrangian's own curve at these
        # voltages charges for a current that the network, once it responds, never carries.
        now = np.zeros(len(sites.near))
        for device in devices:
            if site := device.slot.site:
                now[sites.position[site]] = pyo.value(device._compensation)
        (slope,) = partials(lagrangian, [_boost(now)])
        record = devices[0].record
        best = _boost(np.where(slope < 0, record.compensation_min, record.compensation_max))
        current_squared = series_current_squared(sites.line, near, far, np)
        return [ControlBenefit(-slope * best, np.abs(best * sites.line.x) * current_squared)]


def _boost(compensation: Any) -> Any:
    """The share by which a compensation raises a reactance's admittance. It is its own inverse."""
    return -compensation / (1 + compensation)
