"""The devices that have one setting."""

from typing import Any

from optplace.cases.devices import VoltageRegulator
from optplace.formulations.devices import DEVICE_MODELS
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.devices.injections import drawn_by_shunt, series_injection
from optplace.formulations.dynamics.devices.placed import Placed
from optplace.formulations.dynamics.devices.regulators import voltage_loop
from optplace.formulations.point import DeviceState


def add_series(at: Placed, record: Any, state: DeviceState) -> None:
    """Any `SeriesDevice`."""
    kind: Any = DEVICE_MODELS[record.kind]
    at.add(series_injection(kind, at.span(), following_order(at, record, record.setting)))


def add_shunt(at: Placed, record: Any, state: DeviceState) -> None:
    """Any `ShuntDevice`. One that regulates keeps to the voltage that it has in the power flow."""
    kind: Any = DEVICE_MODELS[record.kind]
    solved: Any = state.record
    order = solved.setting
    if gains := regulator_of(record):
        loop, blocks = voltage_loop(at, gains, abs(at.node.start)), at.blocks(record.kind)
        integral = blocks.integral("voltage_integral", loop.error, loop.ki, order, record.range)
        order = integral + loop.kp * loop.error
    at.grid.shunt_settings[at.site.name] = setting = following_order(at, record, order)
    at.node.draw(drawn_by_shunt(kind, at.node.voltage, setting))


def regulator_of(record: Any) -> VoltageRegulator | None:
    """A shunt device's regulator, which the order of a voltage implies."""
    usual = VoltageRegulator() if getattr(record, "voltage", None) else None
    return getattr(record, "regulator", None) or usual


def following_order(at: Placed, record: Any, order: Signal) -> Signal:
    """The setting, which follows an order plus its input. A device without an input holds still."""
    for name in DEVICE_MODELS[record.kind].inputs:
        return at.setting(record.kind, name, order, record.lag_s, record.range)
    return order
