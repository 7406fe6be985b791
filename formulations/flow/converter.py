"""VSC stations and DC cables in the power flow."""

from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from optplace.cases.dc import Converter, DcBranch
from optplace.formulations.flow.element import ON_LIMIT, Bound, Element, Regulator
from optplace.formulations.network import Floats
from optplace.formulations.physics.branch import Power
from optplace.formulations.physics.converter import cable_flow, converter_draw, source_behind

_Q_PER_VOLT = 10.0  # any positive value gives the same solution


@dataclass
class CableElement(Element):
    """A cable between the DC voltages in its two columns."""

    record: DcBranch
    columns: list[int]

    def residual(self, *values: Any) -> list[Any]:
        """The power that enters at each end."""
        r, poles = self.record.r, self.record.poles
        return [cable_flow(here, there, r, poles) for here, there in (values, values[::-1])]


@dataclass
class ConverterElement(Regulator):
    """A station. Its columns are its bus's voltage and angle, its DC voltage, and its P and Q."""

    record: Converter
    name: str
    bus: int
    base_mva: float
    columns: list[int]

    def __post_init__(self) -> None:
        self.order, self.voltage = self.record.q_mvar / self.base_mva, self.record.voltage
        self._has_reactance = bool(self.record.reactor_x or self.record.transformer_x)
        self.own_columns = self.columns[3:5]
        self.start: Power = Power(self.record.p_mw / self.base_mva, self.order)

    def residual(self, *values: Any) -> list[Any]:
        """The draws at the AC and the DC bus, then the errors of the two controls."""
        vm, _, dc_vm, p, q = values
        station = self.record
        drawn = converter_draw(station, vm, Power(p, q))
        if station.droop:
            rise = dc_vm - (station.dc_voltage or 1.0)
            active = drawn - station.dc_p_mw / self.base_mva - rise / station.droop
        else:
            active = dc_vm - station.dc_voltage if station.dc_voltage else p - self.start.p
        return [-q, -p, drawn, active, self.reactive_error(vm, *values)]

    def bounds(self, *values: Any, margin: float = 0.0) -> tuple[Bound, Bound]:
        """The range of Q that all limits leave, at this voltage and P."""
        station, vm, p, q = self.record, values[0], values[3], values[4]
        # The station is a linear circuit, so each square is a parabola in Q: three points fix it.
        supplied = Power(p, np.array([-1.0, 0.0, 1.0]))
        source = source_behind(station, vm, supplied)
        lows = [Bound(station.qmin_mvar / self.base_mva - margin, "reactive power")]
        highs = [Bound(station.qmax_mvar / self.base_mva + margin, "reactive power")]
        for cause, squares, most in (
            ("apparent power", supplied.apparent_squared, station.rating_mva / self.base_mva),
            ("current", source.current_squared, station.current_max),
        ):
            if most < inf:
                low, high = _crossings(squares, most + margin)
                lows.append(Bound(low, cause))
                highs.append(Bound(high, cause))
        limits = ((lows, station.source_vmin - margin), (highs, station.source_vmax + margin))
        for side, limit in limits:
            if not 0 < limit < inf:
                continue
            if self._has_reactance:
                at_limit = _crossings(source.voltage_squared, limit)[1]
            else:  # Q moves the source only with its bus, so there is room while that has room
                at_limit = q + _Q_PER_VOLT * (limit - self._source_voltage(*values))
            side.append(Bound(at_limit, "source voltage"))
        return max(lows, key=_real_value), min(highs, key=_real_value)

    def obstacle(self, x: Floats) -> str | None:
        """A limit that giving up Q has not met."""
        vm, _, _, p, q = x[self.columns[:5]]
        station, base = self.record, self.base_mva
        source = source_behind(station, vm, Power(p, q))
        behind = self._source_voltage(*x[self.columns])
        for what, unit, scale, value, least, most in (
            ("an apparent power", "MVA", base, np.hypot(p, q), 0, station.rating_mva),
            ("a current", "pu", 1, source.current_squared**0.5, 0, station.current_max),
            ("an active power", "MW", base, p, station.pmin_mw, station.pmax_mw),
            ("a reactive power", "Mvar", base, q, station.qmin_mvar, station.qmax_mvar),
            ("a source voltage", "pu", 1, behind, station.source_vmin, station.source_vmax),
        ):
            limit = min(max(scale * value, least), most)
            if abs(value - limit / scale) > 2 * ON_LIMIT:
                return f"it needs {what} of {scale * value:.5g} {unit}, and its limit is {limit:g}"
        return None

    def needs_another_voltage(self, x: Floats) -> bool:
        """Whether the source is beyond a limit, and only its bus's voltage can bring it back."""
        behind, station = self._source_voltage(*x[self.columns]), self.record
        beyond = max(station.source_vmin - behind, behind - station.source_vmax)
        return bool(beyond > ON_LIMIT and not self._has_reactance)

    def _source_voltage(self, *values: Any) -> Any:
        return source_behind(self.record, values[0], Power(*values[3:5])).voltage_squared ** 0.5


@dataclass
class FormingConverter(ConverterElement):
    """A station that supplies whatever an island without generators draws.

    It holds the voltage and the angle in its two further columns at `held`.
    """

    held: tuple[float, float]

    def residual(self, *values: Any) -> list[Any]:
        """The draws at the AC and the DC bus, then the errors of the angle and the voltage."""
        vm, _, _, p, q, held_vm, held_va = values
        drawn = converter_draw(self.record, vm, Power(p, q))
        return [-q, -p, drawn, held_va - self.held[1], held_vm - self.held[0], 0.0, 0.0]


def _real_value(bound: Bound) -> float:
    return float(np.real(bound.value))


def _crossings(squares: Any, limit: float) -> tuple[Any, Any]:
    """Where the parabola through `squares` at -1, 0 and 1 is `limit` squared; else its vertex."""
    curvature, slope = (squares[0] + squares[2]) / 2 - squares[1], (squares[2] - squares[0]) / 2
    vertex = -slope / (2 * curvature)
    spread = vertex**2 + (limit**2 - squares[1]) / curvature
    half = np.sqrt(spread) if np.real(spread) > 0 else 0.0
    return vertex - half, vertex + half
