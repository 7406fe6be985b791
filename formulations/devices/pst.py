"""The phase-shifting transformer."""

import math

from optplace.cases import devices
from optplace.cases.sites import Site, Sites
from optplace.formulations.devices.base import SeriesDevice
from optplace.formulations.physics.branch import Line, Quantity


class PhaseShifter(SeriesDevice):
    """A shift added to the branch's own. It is mechanical, so it has no input in time."""

    record = devices.Pst
    loss_inputs = ("shift",)
    unit = "degree"

    def candidates(self, sites: Sites) -> list[Site]:
        """Each branch, transformers too."""
        return sites.branches()

    def line(self, line: Line, shift_deg: Quantity) -> Line:
        """A positive shift makes the line's side lag the bus, and so lowers the flow into it."""
        return line._replace(shift=line.shift + math.radians(1) * shift_deg)
