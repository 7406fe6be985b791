"""VSC-HVDC links: two converters, each as in `physics.converter`."""

from optplace.cases import devices
from optplace.cases.sites import Site, Sites
from optplace.formulations.devices.base import DeviceModel


class Link(DeviceModel):
    """Its input is the order of its active power."""

    inputs = ("order",)
    loss_inputs = ()
    usual_signal = "frequency"


class PointToPoint(Link):
    """A new path between two buses."""

    record = devices.Hvdc

    def candidates(self, sites: Sites) -> list[Site]:
        """Buses that are a few branches apart."""
        return sites.pairs()


class BackToBack(Link):
    """It feeds a line from a new bus, so it changes the flows even when idle."""

    record = devices.B2b

    def candidates(self, sites: Sites) -> list[Site]:
        """Both ends of each line."""
        return sites.line_ends()
