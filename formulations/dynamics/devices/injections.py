"""What a device adds to the plain network, as functions of voltages and settings."""

from typing import NamedTuple

import casadi

from optplace.formulations.devices.base import SeriesDevice, ShuntDevice
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.phasor import (
    NOTHING,
    BranchPhasors,
    Phasor,
    current_of,
    power_of,
)
from optplace.formulations.dynamics.scalar import fmax
from optplace.formulations.physics.branch import Power, Voltage
from optplace.formulations.physics.upfc import UpfcSettings, bus_draw, terminal_voltage

_LEAST_SHUNT_PU = 0.2  # below it, a shunt device is an admittance


class Injection(NamedTuple):
    """A series device's additions to the currents and active powers that enter its line."""

    near_current: Phasor
    far_current: Phasor
    near_power: Signal
    far_power: Signal
    shunt_current: Phasor  # drawn from the device's bus, besides the line's current


def difference(
    plain: BranchPhasors, changed: BranchPhasors, shunt_current: Phasor = NOTHING
) -> Injection:
    """The effect of a device that changes a line, or the voltage at its terminal."""
    before, after = plain.currents(), changed.currents()
    return Injection(
        after[0] - before[0],
        after[1] - before[1],
        power_of(changed.near, after[0]).p - power_of(plain.near, before[0]).p,
        power_of(plain.far, after[1] - before[1]).p,
        shunt_current,
    )


def behind_source(span: BranchPhasors, settings: UpfcSettings) -> BranchPhasors:
    """The line from a UPFC's terminal on. Below the floor, the source fades with the bus."""
    terminal = terminal_voltage(Voltage(span.floored_vm, 0.0), settings, casadi)
    ratio = Phasor.polar(terminal.magnitude / span.floored_vm, terminal.angle)
    return span._replace(near=span.near * ratio)


def source_injection(span: BranchPhasors, settings: UpfcSettings) -> Injection:
    """The ideal UPFC."""
    beyond = behind_source(span, settings)
    current = beyond.currents()[0]
    drawn = bus_draw(Voltage(span.floored_vm, 0.0), settings, power_of(beyond.near, current))
    passing = power_of(span.near, current)
    shunt = Power(drawn.p - passing.p, drawn.q - passing.q)
    return difference(span, beyond, current_of(span.near, span.floored_vm, shunt))


def series_injection(kind: SeriesDevice, span: BranchPhasors, setting: Signal) -> Injection:
    """Any `SeriesDevice`, which is passive and so needs no fading."""
    return difference(span, span._replace(line=kind.line(span.line, setting)))


def drawn_by_shunt(kind: ShuntDevice, voltage: Phasor, setting: Signal) -> Phasor:
    """What any `ShuntDevice` draws."""
    vm = fmax(voltage.magnitude, _LEAST_SHUNT_PU)
    return current_of(voltage, vm, kind.draw(vm, setting))
