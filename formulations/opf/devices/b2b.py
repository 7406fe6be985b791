"""The back-to-back link in the OPF."""

import pyomo.core as pyo

from optplace.cases.devices import B2b
from optplace.cases.sites import Site, Sites
from optplace.formulations.opf.devices.link import LinkModel
from optplace.formulations.physics.branch import Power, Voltage, line_flows
from optplace.formulations.point import DeviceState


class B2bModel(LinkModel[B2b]):
    """A link that feeds its line from a new bus, which has the limits of the old one."""

    candidates = staticmethod(Sites.line_ends)

    def _declare(self) -> None:
        slot, near, far = self.slot, self.slot.near, self.slot.far
        # As steps from the old bus, so that the line starts with the flow that it had.
        slot.line_side = Voltage(*(old + slot.setting() for old in near.voltage))
        slot.require((near.vmin, slot.line_side.magnitude, near.vmax))
        into_near, into_far = line_flows(slot.line, slot.line_side, far.voltage, pyo)
        supplied = Power(slot.variable(), slot.define(into_near.q))
        slot.start_at(supplied.p, into_near.p)
        slot.line_side_balance = slot.require(into_near.p - supplied.p == 0)
        slot.carry(into_near, into_far, slot.line_side.angle)
        far.draw(into_far)
        self._join(slot.line_side.magnitude, supplied)

    def solved(self, site: Site) -> DeviceState:
        """The device with the settings that the variables hold."""
        _, far = self._supplied_mva()
        return self._state(site, p_mw=far.p, q_mvar=far.q)
