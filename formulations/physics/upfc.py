"""The ideal UPFC: a series source and a shunt reactive current, joined by a lossless DC link."""

import cmath
import math
from dataclasses import replace
from typing import Any, NamedTuple

from optplace.cases.devices import Sssc, Upfc
from optplace.formulations.physics.branch import Power, Quantity, Voltage


class UpfcSettings(NamedTuple):
    """The series source by its components along the bus's voltage, and the shunt current."""

    in_phase: Quantity
    quadrature: Quantity
    shunt: Quantity

    @classmethod
    def of(cls, record: Upfc | Sssc) -> "UpfcSettings":
        """The settings that a record holds. A source without a direction is idle."""
        if record.series_deg is None:
            return cls(0.0, 0.0, 0.0)
        series = cmath.rect(record.series_pu, math.radians(record.series_deg))
        return cls(series.real, series.imag, float(record.shunt_pu))

    def held_by(self, record: Upfc) -> Upfc:
        """The record with these settings, and no orders."""
        size, angle = cmath.polar(complex(self.in_phase, self.quadrature))
        record = replace(record, p_mw=None, q_mvar=None, voltage=None, shunt_pu=self.shunt)
        return replace(record, series_pu=size, series_deg=math.degrees(angle))


def terminal_voltage(bus: Voltage, settings: UpfcSettings, m: Any) -> Voltage:
    """The voltage on the line's side: the bus's plus the series source."""
    along = bus.magnitude + settings.in_phase
    return Voltage(
        m.sqrt(along**2 + settings.quadrature**2),
        bus.angle + m.atan(settings.quadrature / along),
    )


def bus_draw(bus: Voltage, settings: UpfcSettings, into_line: Power) -> Power:
    """The power that the bus supplies while `into_line` enters the line's terminal."""
    along = bus.magnitude + settings.in_phase
    # Im(V I*) / |V|, from I* = S / U in the frame of V.
    reactive_current = (into_line.q * along - into_line.p * settings.quadrature) / (
        along**2 + settings.quadrature**2
    )
    return Power(into_line.p, bus.magnitude * (reactive_current - settings.shunt))


def series_power(bus: Voltage, settings: UpfcSettings, into_line: Power) -> Quantity:
    """The active power that the series source gives the line: Re(U_T I*), with I* = S / U."""
    along, across = bus.magnitude + settings.in_phase, settings.quadrature
    return (
        into_line.p * (settings.in_phase * along + across**2) - into_line.q * across * bus.magnitude
    ) / (along**2 + across**2)


def converter_loads(
    bus: Voltage, settings: UpfcSettings, into_line: Power
) -> tuple[Quantity, Quantity]:
    """|S| squared of the series converter, and of the shunt converter that feeds it."""
    terminal_squared = (bus.magnitude + settings.in_phase) ** 2 + settings.quadrature**2
    series_squared = settings.in_phase**2 + settings.quadrature**2
    return (
        series_squared * into_line.apparent_squared / terminal_squared,
        series_power(bus, settings, into_line) ** 2 + (bus.magnitude * settings.shunt) ** 2,
    )
