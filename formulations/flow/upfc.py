"""The UPFC in the power flow."""

from dataclasses import replace
from typing import Any

import numpy as np

from optplace.cases.devices import Upfc
from optplace.formulations.flow.element import ON_LIMIT, Bound, Regulator
from optplace.formulations.network import Floats, Network
from optplace.formulations.physics.branch import Line, Power, Voltage, line_flows
from optplace.formulations.physics.upfc import UpfcSettings, bus_draw, terminal_voltage


def upfc_flows(
    line: Line, near: Voltage, far: Voltage, settings: UpfcSettings
) -> tuple[Power, Power, Power]:
    """The power that the UPFC's bus supplies, and that enters the line at either end."""
    into_near, into_far = line_flows(line, terminal_voltage(near, settings, np), far, np)
    return bus_draw(near, settings, into_near), into_near, into_far


class UpfcElement(Regulator):
    """A UPFC with its line. An order of P frees the quadrature voltage, one of Q the in-phase."""

    def __init__(self, network: Network, record: Upfc, name: str, first_column: int) -> None:
        site, buses = network.sites.of(record), len(network.buses)
        assert site.far_bus is not None
        self.record, self.name, self._base = record, name, network.base_mva
        self.branch, self.at_from_end = network.line_at(site)
        self._line = network.line_from(self.branch, self.at_from_end)
        self.bus, far = network.index[site.bus], network.index[site.far_bus]
        self.order, self.voltage = record.shunt_pu, record.voltage
        self.start: UpfcSettings = UpfcSettings.of(record)
        self.own_columns = list(range(first_column, first_column + len(self.start)))
        self.columns = [buses + self.bus, self.bus, buses + far, far, *self.own_columns]

    @property
    def holds_flow(self) -> bool:
        """Whether the series source follows an order of P or Q."""
        return self.record.p_mw is not None or self.record.q_mvar is not None

    def flows(self, *values: Any) -> tuple[Power, Power, Power]:
        """`upfc_flows` at the columns' values."""
        near, far = Voltage(*values[:2]), Voltage(*values[2:4])
        return upfc_flows(self._line, near, far, UpfcSettings(*values[4:]))

    def residual(self, *values: Any) -> list[Any]:
        """The draws at both buses, then the errors of the three settings."""
        drawn, into_near, into_far = self.flows(*values)
        settings, p_mw, q_mvar = UpfcSettings(*values[4:]), self.record.p_mw, self.record.q_mvar
        in_phase = settings.in_phase - self.start.in_phase
        quadrature = settings.quadrature - self.start.quadrature
        return [
            *drawn[::-1],
            *into_far[::-1],
            in_phase if q_mvar is None else into_near.q - q_mvar / self._base,
            quadrature if p_mw is None else into_near.p - p_mw / self._base,
            self.reactive_error(values[0], *values),
        ]

    def bounds(self, *values: Any, margin: float = 0.0) -> tuple[Bound, Bound]:
        """The shunt converter's rating."""
        most, cause = self.record.shunt_max_pu + margin, "shunt current"
        return Bound(-most, cause), Bound(most, cause)

    def obstacle(self, x: Floats) -> str | None:
        """A series voltage beyond the rating."""
        needed, most = self.solved(x).series_pu, self.record.series_max_pu
        if needed <= most + ON_LIMIT:
            return None
        return f"it needs a series voltage of {needed:.4f} pu, and series_max_pu is {most:g}"

    def solved(self, x: Floats) -> Upfc:
        """The record with the settings found, and no orders."""
        given = self.record
        found = UpfcSettings(*x[self.own_columns]).held_by(given)
        if self.holds_flow:
            return found
        return replace(found, series_pu=given.series_pu, series_deg=given.series_deg)
