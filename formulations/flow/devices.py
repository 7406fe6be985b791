"""FACTS devices in the power flow."""

from dataclasses import replace
from typing import Any

import numpy as np

from optplace.cases.devices import Device, Sssc, Upfc
from optplace.formulations.devices import DEVICE_MODELS, sssc, upfc
from optplace.formulations.devices.base import LineFlows, SeriesDevice, ShuntDevice
from optplace.formulations.flow.element import ON_LIMIT, Bound, Regulator
from optplace.formulations.network import Floats, Network
from optplace.formulations.physics.branch import Line, Voltage, seen_from
from optplace.formulations.physics.upfc import UpfcSettings

_SHORT = 1e-5  # of its order, by which an SSSC may fall short and still meet it


class ShuntElement(Regulator):
    """Any `ShuntDevice`. Its columns are its bus's voltage and angle, and its setting."""

    def __init__(self, network: Network, record: Any, name: str, column: int) -> None:
        self.record, self.name = record, name
        self._kind: Any = DEVICE_MODELS[record.kind]
        self.bus = network.index[network.sites.of(record).bus]
        self.order, self.voltage = record.setting, getattr(record, "voltage", None)
        self.start, self.own_columns = (self.order,), [column]
        self.columns = [len(network.buses) + self.bus, self.bus, column]

    def residual(self, *values: Any) -> list[Any]:
        """The Q and the P that it draws, then the error of its setting."""
        drawn = self._kind.draw(values[0], values[-1])
        return [drawn.q, drawn.p, self.reactive_error(values[0], *values)]

    def bounds(self, *values: Any, margin: float = 0.0) -> tuple[Bound, Bound]:
        """Its rating."""
        (least, most), (cause,) = self.record.range, self.record.ratings
        return Bound(least - margin, cause), Bound(most + margin, cause)

    def solved(self, x: Floats) -> Device:
        """The record with the setting found, and no order."""
        found: Device = self.record.with_setting(
            x[self.columns[-1]] if self.voltage else self.order
        )
        return found


def with_series_device(network: Network, lines: Line, record: Any) -> None:
    """Change the parameters of the branch of any `SeriesDevice`, in place."""
    kind: Any = DEVICE_MODELS[record.kind]
    branch, at_from_end = network.line_at(network.sites.of(record))
    changed = kind.line(network.line_from(branch, at_from_end), record.setting)
    for column, value in zip(lines, seen_from(changed, at_from_end), strict=True):
        column[branch] = value


class UpfcElement(Regulator):
    """A UPFC with its line. An order of P frees the quadrature voltage, one of Q the in-phase."""

    def __init__(self, network: Network, record: Upfc, name: str, first_column: int) -> None:
        site, buses = network.sites.of(record), len(network.buses)
        assert site.far_bus is not None
        self.record, self.name, self._base = record, name, network.base_mva
        self._kind: Any = DEVICE_MODELS[record.kind]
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

    def flows(self, *values: Any) -> LineFlows:
        """The line's flows at the columns' values."""
        near, far = Voltage(*values[:2]), Voltage(*values[2:4])
        flows: LineFlows = self._kind.flows(self._line, near, far, values[4:], np)
        return flows

    def residual(self, *values: Any) -> list[Any]:
        """The draws at both buses, then the errors of the three settings."""
        _, into_near, into_far, drawn = self.flows(*values)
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


class SsscElement(UpfcElement):
    """An SSSC. Until it is `engaged` its source stays as stored, since a start has no currents."""

    def __init__(self, network: Network, record: Sssc, name: str, first_column: int) -> None:
        idle = Upfc(site=record.site, series_max_pu=record.series_max_pu, shunt_max_pu=0)
        super().__init__(network, idle, name, first_column)
        self._sssc, self.start, self.engaged = record, UpfcSettings.of(record), False

    def residual(self, *values: Any) -> list[Any]:
        """The draws at both buses, then the errors of the source's parts."""
        residual = super().residual(*values)
        if self.engaged:
            for row, along in enumerate(self._direction(*values), start=4):
                residual[row] = values[row] - self._sssc.series_pu * along
        return residual

    def obstacle(self, x: Floats) -> str | None:
        """None, as the source is never larger than its setting."""
        return None

    def solved(self, x: Floats) -> Any:
        """The record with its source's direction, and the size that the source reaches."""
        along, across = self._direction(*x[self.columns])
        share = float(np.hypot(along, across))
        size = self._sssc.series_pu * (share if share < 1 - _SHORT else 1)
        return replace(self._sssc, series_pu=size, series_deg=np.degrees(np.arctan2(across, along)))

    def at_limit(self, x: Floats) -> str | None:
        """A source that opposes the current can stop it, but cannot turn it round."""
        reached, order = self.solved(x).series_pu, self._sssc.series_pu
        if abs(reached - order) <= ON_LIMIT:
            return None
        return (
            f"{self.name} has no current in its line, so it reaches "
            f"only {reached:z.4f} pu of its {order:g} pu"
        )

    def _direction(self, *values: Any) -> tuple[Any, Any]:
        flows = self.flows(*values)
        return sssc.Sssc().direction(flows.into_near, flows.terminal.angle - values[1], np)


# A series device needs no element: it changes its branch.
ELEMENTS: dict[type, Any] = {
    ShuntDevice: ShuntElement,
    SeriesDevice: None,
    upfc.Upfc: UpfcElement,
    sssc.Sssc: SsscElement,
}
