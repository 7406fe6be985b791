"""Inputs of idle devices that the case lacks, for linearisation.

A probe adds its input times the slope of its device's effect at the start. That is exact to first
order, and leaves the operating point and the state matrix untouched.
"""

from collections.abc import Callable, Sequence
from functools import cache

import casadi

from optplace.cases import InputError
from optplace.cases.devices import DEVICES
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.devices.effects import (
    Injection,
    svc_current,
    tcsc_effect,
    upfc_effect,
)
from optplace.formulations.dynamics.devices.placed import Placed
from optplace.formulations.dynamics.grid import Grid
from optplace.formulations.dynamics.names import INPUTS, Name
from optplace.formulations.dynamics.phasor import Phasor, current_of
from optplace.formulations.dynamics.span import BranchPhasors
from optplace.formulations.network import Network
from optplace.formulations.physics.branch import Line, Power
from optplace.formulations.physics.upfc import UpfcSettings

_SERIES: dict[str, Callable[[BranchPhasors, Signal], Injection]] = {
    "in-phase": lambda span, size: upfc_effect(span, UpfcSettings(size, 0.0, 0.0)),
    "quadrature": lambda span, size: upfc_effect(span, UpfcSettings(0.0, size, 0.0)),
    "shunt": lambda span, size: upfc_effect(span, UpfcSettings(0.0, 0.0, size)),
    "reactance": tcsc_effect,
}


def add_probes(grid: Grid, given: Network, probes: Sequence[Name]) -> None:
    """Make each probe an input."""
    taken = {given.sites.of(device).branch for device in given.case.devices} - {None}
    for name in dict.fromkeys(probes):
        site = given.sites.find(DEVICES[INPUTS[name.quantity]].place, name.site)
        if not given.holds(site):
            raise InputError(f"{name}: {site.name} is out of service.")
        if site.branch in taken:
            raise InputError(f"{name}: the line has a device already, and can take only one.")
        at = Placed(grid, given, site)
        if name.quantity in _SERIES:
            _add_series(at, name.quantity)
        elif name.quantity == "susceptance":
            at.node.draw(svc_current(Phasor.of(at.node.start), 1.0) * at.input(name.quantity))
        elif name.quantity == "order" and site.far_bus is not None:
            for node, drawn in ((at.node, 1.0), (grid.node(site.far_bus), -1.0)):
                slope = current_of(Phasor.of(node.start), abs(node.start), Power(drawn, 0.0))
                node.draw(slope * at.input(name.quantity))
        else:
            raise InputError(f"{name} needs a UPFC with `converters` at {site.name}.")


def _add_series(at: Placed, quantity: str) -> None:
    near, far = at.node.start, at.far.start
    slopes = _slopes(quantity)([near.real, near.imag, far.real, far.imag, *at.line])
    parts = (slopes * at.input(quantity)).nonzeros()
    at.add(
        Injection(Phasor(*parts[:2]), Phasor(*parts[2:4]), parts[4], parts[5], Phasor(*parts[6:]))
    )


@cache
def _slopes(quantity: str) -> casadi.Function:
    """From the two voltages and the line's figures to the effect's derivatives at zero."""
    figures, size = casadi.SX.sym("figures", 4 + len(Line._fields)), casadi.SX.sym("size")
    parts = figures.nonzeros()
    near = Phasor(*parts[:2])
    span = BranchPhasors(near, Phasor(*parts[2:4]), Line(*parts[4:]), floored_vm=near.magnitude)
    flat = [
        part
        for field in _SERIES[quantity](span, size)
        for part in ((field.re, field.im) if isinstance(field, Phasor) else (field,))
    ]
    slopes = casadi.substitute(casadi.jacobian(casadi.vertcat(*flat), size), size, casadi.SX(0))
    return casadi.Function("slopes", [figures], [casadi.densify(slopes)])
