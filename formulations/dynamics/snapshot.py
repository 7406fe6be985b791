"""An equilibrium under load growth, as a case whose power flow it is."""

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from optplace.cases import Case, Generator
from optplace.cases.devices import Device, Upfc
from optplace.cases.grid import LOAD_FIELDS
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.devices.compensators import regulator_of
from optplace.formulations.dynamics.growth import Growth
from optplace.formulations.dynamics.phasor import NOTHING, Phasor
from optplace.formulations.physics.upfc import UpfcSettings
from optplace.formulations.point import dispatched

# Gives the values of expressions at the equilibrium.
Read = Callable[[Sequence[Signal]], list[float]]

_SPARE_MVAR = 1e-3  # keeps the power flow's rounding off a limit that was moved


def snapshot(growth: Growth, read: Read) -> tuple[Case, list[str]]:
    """The case, and warnings about limits that had to give way."""
    system, grid, network = growth.system, growth.system.grid, growth.system.network
    case, base = dispatched(network, system.point), network.base_mva

    def values(phasors: Sequence[Phasor]) -> list[complex]:
        parts = read([part for each in phasors for part in (each.re, each.im)])
        return list(map(complex, parts[::2], parts[1::2]))

    voltages = values([node.voltage for node in growth.nodes])
    currents = values([system.loads.get(node, NOTHING) for node in growth.nodes])
    buses = list(case.buses)
    for row, voltage, current in zip(network.bus_rows, voltages, currents, strict=True):
        load = base * voltage * current.conjugate()
        figures = dict.fromkeys(LOAD_FIELDS, 0.0) | {"load_mw": load.real, "load_mvar": load.imag}
        figures |= {"vm": abs(voltage), "va_deg": math.degrees(cmath.phase(voltage))}
        buses[row] = replace(buses[row], **figures)  # type: ignore[arg-type]

    names = [network.sites.generator_name(row) for row in network.generator_rows]
    currents = values([grid.generator_draw[name] for name in names])
    units, beyond = list(case.generators), []
    for name, row, bus, current in zip(
        names, network.generator_rows, network.generator_bus, currents, strict=True
    ):
        output = -base * voltages[bus] * current.conjugate()
        if not units[row].qmin_mvar <= output.imag <= units[row].qmax_mvar:
            beyond.append(name)
        units[row] = _generator(units[row], output, abs(voltages[bus]))
    widened = (
        f"In the saved case the reactive limits of the generator at {', '.join(beyond)} are "
        "widened to its output: in time, only its exciter's limits hold it."
    )

    devices = tuple(
        _upfc(growth, read, given)
        if isinstance(given, Upfc)
        else _regulated(growth, read, given) or solved
        for given, solved in zip(network.devices, case.devices, strict=True)
    )
    case = replace(case, buses=tuple(buses), generators=tuple(units), devices=devices)
    return case, [widened] * bool(beyond)


def _generator(unit: Generator, output: complex, vm: float) -> Generator:
    return replace(
        unit,
        p_mw=output.real,
        q_mvar=output.imag,
        voltage=vm,
        regulated_bus=None,
        qmin_mvar=min(unit.qmin_mvar, output.imag - _SPARE_MVAR),
        qmax_mvar=max(unit.qmax_mvar, output.imag + _SPARE_MVAR),
    )


def _regulated(growth: Growth, read: Read, given: Any) -> Device | None:
    """A shunt device that regulates, with its present setting."""
    if not (regulator := regulator_of(given)):
        return None
    site = growth.system.network.sites.of(given).name
    (setting,) = read([growth.system.grid.shunt_settings[site]])
    found: Device = replace(given.with_setting(setting), regulator=regulator)
    return found


def _upfc(growth: Growth, read: Read, given: Upfc) -> Device:
    """With its present settings. Only regulators keep it to its orders."""
    site = growth.system.network.sites.of(given).name
    held = UpfcSettings(*read(growth.system.grid.upfc_settings[site])).held_by(given)
    upfc = given if given.regulators else held
    if upfc.p_mw is None and upfc.q_mvar is None:
        upfc = replace(upfc, series_pu=held.series_pu, series_deg=held.series_deg)
    if upfc.voltage is None:
        upfc = replace(upfc, shunt_pu=held.shunt_pu)
    if upfc.converters:  # no rating holds them in time
        dae = growth.dae
        (vdc,) = read([dae.x.symbols[dae.x.names.index(f"vdc@{site}")]])
        upfc = replace(
            upfc,
            converters=replace(upfc.converters, vdc=vdc),
            series_max_pu=max(upfc.series_max_pu, held.series_pu),
            shunt_max_pu=max(upfc.shunt_max_pu, abs(held.shunt_pu)),
        )
    return upfc
