"""The unified power flow controller."""

from optplace.cases import devices
from optplace.formulations.devices.base import SourceDevice


class Upfc(SourceDevice):
    """A series source within a disc, and a shunt current within a range."""

    record = devices.Upfc
    inputs = ("quadrature", "in-phase", "shunt")
    loss_inputs = ("in-phase", "quadrature", "shunt")
    # In their place, where the record has `converters`.
    converter_inputs = ("m-shunt", "angle-shunt", "m-series", "angle-series")
