"""The back-to-back link in the OPF."""

import pyomo.core as pyo

from optplace.cases.devices import B2b
from optplace.cases.sites import Sites
from optplace.formulations.opf.devices.link import LinkModel
from optplace.formulations.physics.branch import Power, Voltage, line_flows, shunt_draw


class B2bModel(LinkModel[B2b]):
    """A link that feeds its line from a new bus, which has the limits of the old one."""

    candidates = staticmethod(Sites.line_ends)

    def _declare(self) -> None:
        slot, near, far = self.slot, self.slot.near, self.slot.far
        # As steps from the old bus, so that the line starts with the flow that it had.
        slot.line_side = Voltage(*(old + slot.setting() for old in near.voltage))
        slot.require((near.vmin, slot.line_side.magnitude, near.vmax))
        into_near, into_far = line_flows(slot.line, slot.line_side, far.voltage, pyo)
        # The line takes its own shunt, such as a reactor, from the old bus to the new one.
        spared = shunt_draw(*slot.line_shunt, near.voltage.magnitude)
        shunt = shunt_draw(*slot.line_shunt, slot.line_side.magnitude)
        supplied = Power(slot.variable(), slot.define(into_near.q + shunt.q))
        slot.start_at(supplied.p, into_near.p + shunt.p)
        slot.line_side_balance = slot.require(into_near.p + shunt.p - supplied.p == 0)
        slot.carry(into_near, into_far, slot.line_side.angle)
        far.draw(into_far)
        self._join(slot.line_side.magnitude, supplied, spared)
