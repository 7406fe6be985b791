"""The ideal UPFC."""

import math

from optplace.cases import InputError
from optplace.cases.devices import Upfc
from optplace.formulations.dynamics.devices.injections import source_injection
from optplace.formulations.dynamics.devices.placed import Placed
from optplace.formulations.dynamics.devices.regulators import Loop, regulating_loops
from optplace.formulations.dynamics.devices.two_converters import add_two_converters
from optplace.formulations.dynamics.phasor import Phasor
from optplace.formulations.dynamics.scalar import fmax
from optplace.formulations.physics.upfc import UpfcSettings
from optplace.formulations.point import DeviceState

_INPUTS = ("in-phase", "quadrature", "shunt")
SHARED_RATING = {"in-phase": "series", "quadrature": "series"}  # the name of their one limit
# How fast a regulator's integral is pulled back while the rating cuts its order.
_UNWINDING_S = 0.02


def add_upfc(at: Placed, record: Upfc, state: DeviceState) -> None:
    """A UPFC that starts with the settings of the power flow."""
    solved = state.record
    assert isinstance(solved, Upfc)
    start = UpfcSettings.of(solved)
    if record.converters and record.regulators:
        raise InputError(
            f"The UPFC at {at.site.name} has both regulators and converters. Only the ideal UPFC "
            "regulates its line; give one of them."
        )
    if record.converters:
        add_two_converters(at, record.converters, start)
    else:
        _add_ideal(at, record, start)


def _add_ideal(at: Placed, record: Upfc, start: UpfcSettings) -> None:
    blocks = at.blocks("upfc")
    settings = UpfcSettings(*map(blocks.variable, _INPUTS, start))
    loops = regulating_loops(at, record, settings)
    orders, integrals = [], {}
    for index, (name, value) in enumerate(zip(_INPUTS, start, strict=True)):
        loop = loops.get(index, Loop(0.0, 0.0, 0.0))
        if loop.ki:
            integrals[index] = blocks.variable(f"{name}_integral", value)
        orders.append(integrals.get(index, value) + loop.kp * loop.error + at.input(name))
    allowed = _within_rating(at, record, UpfcSettings(*orders))
    for index, integral in integrals.items():
        unwinding = (allowed[index] - orders[index]) / _UNWINDING_S
        blocks.integrate(integral, loops[index].ki * loops[index].error + unwinding, 1.0)
    for setting, order in zip(settings, allowed, strict=True):
        blocks.follow(setting, order, record.lag_s)
    at.grid.upfc_settings[at.site.name] = settings
    at.add(source_injection(at.span(), settings))


def _within_rating(at: Placed, record: Upfc, orders: UpfcSettings) -> UpfcSettings:
    """The series voltage is shortened to its circle, and keeps its direction."""
    blocks = at.blocks("upfc")
    shunt = blocks.clip("shunt", orders.shunt, (-record.shunt_max_pu, record.shunt_max_pu))
    if blocks.dae.frozen(blocks.name("series"), 0.0, record.series_max_pu):
        return UpfcSettings(blocks.value(orders.in_phase), blocks.value(orders.quadrature), shunt)
    size = Phasor(orders.in_phase, orders.quadrature).magnitude
    _, most = blocks.dae.limits(blocks.name("series"), size, -math.inf, record.series_max_pu)
    share = most / fmax(size, most)
    return UpfcSettings(share * orders.in_phase, share * orders.quadrature, shunt)
