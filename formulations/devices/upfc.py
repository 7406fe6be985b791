"""The unified power flow controller."""

from typing import Any

from optplace.cases import devices
from optplace.cases.sites import Site, Sites
from optplace.formulations.devices.base import InLineDevice, LineFlows
from optplace.formulations.physics.branch import Line, Voltage, line_flows
from optplace.formulations.physics.upfc import UpfcSettings, bus_draw, terminal_voltage


class Upfc(InLineDevice):
    """A series source within a disc, and a shunt current within a range."""

    record = devices.Upfc
    inputs = ("quadrature", "in-phase", "shunt")
    loss_inputs = ("in-phase", "quadrature", "shunt")
    # In their place, where the record has `converters`.
    converter_inputs = ("m-shunt", "angle-shunt", "m-series", "angle-series")

    def candidates(self, sites: Sites) -> list[Site]:
        """Both ends of each line."""
        return sites.line_ends()

    def flows(self, line: Line, near: Voltage, far: Voltage, settings: Any, m: Any) -> LineFlows:
        """Those behind the source, whose active power the bus supplies too."""
        source = UpfcSettings(*settings)
        terminal = terminal_voltage(near, source, m)
        into_near, into_far = line_flows(line, terminal, far, m)
        return LineFlows(terminal, into_near, into_far, bus_draw(near, source, into_near))
