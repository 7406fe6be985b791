"""Inputs of idle devices that the case lacks, for linearisation.

A probe adds its input times the slope of its device's injection at the start. That is exact to
first order, and leaves the operating point and the state matrix untouched.
"""

from collections.abc import Sequence
from functools import cache

import casadi

from optplace.cases import InputError
from optplace.formulations.devices import DEVICE_MODELS
from optplace.formulations.devices.base import InLineDevice, SeriesDevice, ShuntDevice
from optplace.formulations.dynamics.devices.injections import (
    Injection,
    drawn_by_shunt,
    series_injection,
    source_injection,
)
from optplace.formulations.dynamics.devices.placed import Placed
from optplace.formulations.dynamics.grid import Grid
from optplace.formulations.dynamics.names import Name, owner_of
from optplace.formulations.dynamics.phasor import BranchPhasors, Phasor, current_of, power_of
from optplace.formulations.network import Network
from optplace.formulations.physics.branch import Line, Power
from optplace.formulations.physics.upfc import UpfcSettings


def add_probes(grid: Grid, given: Network, probes: Sequence[Name]) -> None:
    """Make each probe an input."""
    taken = {given.sites.of(device).branch for device in given.case.devices} - {None}
    for name in dict.fromkeys(probes):
        kind = DEVICE_MODELS[owner_of(name)]
        site = given.sites.find(kind.record.place, name.site)
        if not given.holds(site):
            raise InputError(f"{name}: {site.name} is out of service.")
        if site.branch in taken:
            raise InputError(f"{name}: the line has a device already, and can take only one.")
        at = Placed(grid, given, site)
        if name.quantity not in kind.inputs:
            raise InputError(f"{name} needs a UPFC with `converters` at {site.name}.")
        if isinstance(kind, InLineDevice):
            _add_in_line(at, kind, name.quantity)
        elif isinstance(kind, ShuntDevice):
            at.node.draw(drawn_by_shunt(kind, Phasor.of(at.node.start), at.input(name.quantity)))
        elif site.far_bus is not None:
            for node, drawn in ((at.node, 1.0), (grid.node(site.far_bus), -1.0)):
                slope = current_of(Phasor.of(node.start), abs(node.start), Power(drawn, 0.0))
                node.draw(slope * at.input(name.quantity))


def _add_in_line(at: Placed, kind: InLineDevice, quantity: str) -> None:
    near, far = at.node.start, at.far.start
    slopes = _slopes(kind, quantity)([near.real, near.imag, far.real, far.imag, *at.line])
    parts = (slopes * at.input(quantity)).nonzeros()
    at.add(
        Injection(Phasor(*parts[:2]), Phasor(*parts[2:4]), parts[4], parts[5], Phasor(*parts[6:]))
    )


@cache
def _slopes(kind: InLineDevice, quantity: str) -> casadi.Function:
    """From the two voltages and the line's parameters to the injection's derivatives at zero."""
    parameters, size = casadi.SX.sym("parameters", 4 + len(Line._fields)), casadi.SX.sym("size")
    parts = parameters.nonzeros()
    near = Phasor(*parts[:2])
    span = BranchPhasors(near, Phasor(*parts[2:4]), Line(*parts[4:]), floored_vm=near.magnitude)
    if isinstance(kind, SeriesDevice):
        injection = series_injection(kind, span, size)
    else:
        settings = [size * (name == quantity) for name in kind.loss_inputs]
        source = kind.near_idle(settings, power_of(near, span.currents()[0]), casadi)
        injection = source_injection(span, UpfcSettings(*source))
    flat = [
        part
        for field in injection
        for part in ((field.re, field.im) if isinstance(field, Phasor) else (field,))
    ]
    slopes = casadi.substitute(casadi.jacobian(casadi.vertcat(*flat), size), size, casadi.SX(0))
    return casadi.Function("slopes", [parameters], [casadi.densify(slopes)])
