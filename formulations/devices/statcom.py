"""The static synchronous compensator."""

from optplace.cases import devices
from optplace.formulations.devices.base import ShuntDevice
from optplace.formulations.physics.branch import Power, Quantity


class Statcom(ShuntDevice):
    """A reactive current, which does not fall with the voltage as an SVC's does."""

    record = devices.Statcom
    inputs = ("shunt",)

    def draw(self, vm: Quantity, current: Quantity) -> Power:
        """It supplies |V| I."""
        return Power(0 * vm, -current * vm)
