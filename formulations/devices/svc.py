"""The static var compensator."""

from optplace.cases import devices
from optplace.formulations.devices.base import ShuntDevice
from optplace.formulations.physics.branch import Power, Quantity, shunt_draw


class Svc(ShuntDevice):
    """A susceptance."""

    record = devices.Svc
    inputs = ("susceptance",)

    def draw(self, vm: Quantity, susceptance: Quantity) -> Power:
        """It supplies B |V|^2."""
        return shunt_draw(0.0, susceptance, vm)
