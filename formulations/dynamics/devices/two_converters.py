"""The UPFC as two voltage sources behind reactances, with a DC capacitor between them."""

import cmath
from math import inf

from optplace.cases.devices import TwoConverters
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.devices.injections import (
    behind_source,
    difference,
    source_injection,
)
from optplace.formulations.dynamics.devices.placed import Placed
from optplace.formulations.dynamics.phasor import BranchPhasors, Phasor, power_of
from optplace.formulations.physics.upfc import UpfcSettings


def add_two_converters(at: Placed, record: TwoConverters, start: UpfcSettings) -> None:
    """Sources that start where they give the flows of the ideal UPFC with these settings."""
    blocks, span, fading = at.blocks(), at.span(), at.node.fading
    ideal = behind_source(span, start)
    series_start = ideal.near - span.near + ideal.currents()[0] * Phasor(0.0, record.series_x)
    shunt_start = span.near - source_injection(span, start).shunt_current * Phasor(
        0.0, record.shunt_x
    )

    vdc = blocks.variable("vdc", record.vdc)
    series = _modulation(at, "series", series_start, record.vdc, 0.0) * fading
    shunt = _modulation(at, "shunt", shunt_start, record.vdc, _shunt_turn(at, record, vdc))
    beyond = _behind_reactance(span, series * vdc, record.series_x)
    shunt_current = (span.near - shunt * vdc) * Phasor(0.0, -fading / record.shunt_x)
    # Both sources are in proportion to Vdc, so the power over Vdc is finite at any voltage.
    charging = power_of(shunt, shunt_current).p - power_of(series, beyond.currents()[0]).p
    blocks.integrate(vdc, charging, record.capacitance)
    at.add(difference(span, beyond, shunt_current))
    added = (beyond.near - span.near) * span.near.conjugate * (1 / at.node.vm)
    supplied = -power_of(span.near, shunt_current).q / at.node.vm
    at.grid.upfc_settings[at.site.name] = UpfcSettings(added.re, added.im, supplied)
    _warn_without_infinite_bus(at)


def _warn_without_infinite_bus(at: Placed) -> None:
    network, dae = at.grid.network, at.grid.dae
    names = map(network.sites.generator_name, network.generator_rows)
    if all(f"torque@{name}" in dae.parameter_names for name in names):
        dae.warnings.append(
            f"The converters of the UPFC at {at.site.name} turn at the rated frequency, and no "
            "infinite bus keeps the grid there. The ideal UPFC suits such a grid better."
        )


def _modulation(at: Placed, side: str, start: Phasor, vdc: float, turn: Signal) -> Phasor:
    """A source's voltage for each unit of Vdc: m / 2 at its angle."""
    value = at.grid.dae.value
    size, angle = cmath.polar(complex(value(start.re), value(start.im)))
    return Phasor.polar(
        size / vdc + at.input(f"m-{side}") / 2, angle + turn + at.input(f"angle-{side}")
    )


def _shunt_turn(at: Placed, record: TwoConverters, vdc: Signal) -> Signal:
    """The Vdc regulator's output. A source that leads its bus drains the capacitor."""
    if record.vdc_regulator is None:
        return 0.0
    gains = record.vdc_regulator.kp, record.vdc_regulator.ki
    return at.blocks("upfc").pi("vdc_integral", vdc - record.vdc, gains, 0.0, (-inf, inf))


def _behind_reactance(span: BranchPhasors, source: Phasor, x: float) -> BranchPhasors:
    """The line from its terminal on, after a source and a reactance in series."""
    driven, reactance = span._replace(near=span.near + source), Phasor(0.0, x)
    divisor = Phasor(1.0, 0.0) + span.rows()[0][0] * reactance
    current = driven.currents()[0] * divisor.conjugate * (1 / (divisor.re**2 + divisor.im**2))
    return span._replace(near=driven.near - current * reactance)
