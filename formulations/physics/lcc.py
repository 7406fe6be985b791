"""A line-commutated DC line at given AC voltages. `m` has `sin`, `cos`, `atan` and `sqrt`."""

import math
from collections.abc import Callable
from functools import partial, reduce
from typing import Any, NamedTuple

from optplace.cases.lcc import LccLine, LccTerminal, mvar_per_mw
from optplace.formulations.physics.branch import Power, Quantity

_NO_LOAD = 3 * math.sqrt(2) / math.pi  # a bridge's DC voltage per AC voltage
# Where one control hands over to another, the corner is rounded over this share for the solvers.
_CORNER = 2e-5


class TerminalState(NamedTuple):
    """A converter, which draws `mva` from its AC bus."""

    mva: Power
    dc_kv: Quantity
    angle: Quantity  # firing or extinction, in radians
    tap: Quantity


class _Ceiling(NamedTuple):
    """The inverter's DC voltage is at most `kv` - `ohm` I."""

    kv: Quantity
    ohm: float


def lcc_state(
    line: LccLine, vm: Any, m: Any, define: Callable[[Quantity], Quantity] = lambda value: value
) -> tuple[TerminalState, TerminalState]:
    """The rectifier and the inverter, given the voltages of their two buses.

    `define` may turn a quantity that recurs into a variable, which keeps expressions small.
    """
    ceilings = _ceilings(line, vm)
    ka: Quantity = line.current_ka
    if line.p_mw:
        scheduled = _current_ka(line, ceilings[0], math)
        currents = (_current_ka(line, ceiling, m) for ceiling in ceilings[1:])
        highest = reduce(partial(_larger, scheduled, m), currents, scheduled)
        ka = scheduled * define(highest / scheduled)
        kv = abs(line.p_mw) / ka - _ohm_to_order(line) * ka
    else:
        lowest = -reduce(partial(_larger, line.voltage_kv, m), (o * ka - v for v, o in ceilings))
        kv = line.voltage_kv * define(lowest / line.voltage_kv)
    return (
        _terminal(line.rectifier, 1, vm[0], ka, kv + line.r_ohm * ka, m),
        _terminal(line.inverter, -1, vm[1], ka, kv, m),
    )


def lcc_headroom(line: LccLine, vm: Any) -> list[Quantity]:
    """Positive while the schedule, the rectifier and the inverter each let the order through."""
    return [
        (ceiling.kv - _least_kv(line, ceiling.ohm)) / line.voltage_kv
        for ceiling in _ceilings(line, vm)
    ]


def _ceilings(line: LccLine, vm: Any) -> list[_Ceiling]:
    """Those of the schedule, and of each converter at its least angle and its last tap."""
    ceilings = [_Ceiling(line.voltage_kv, line.compounding_ohm)]
    for end, sign, voltage, line_ohm in zip(
        line.terminals, (1, -1), vm, (line.r_ohm, 0.0), strict=True
    ):
        kv = _NO_LOAD * end.valve_kv * voltage / end.tap_min * _cosine(end.angle_min_deg)
        ohm = _overlap_ohm(end) + sign * 2 * end.r_ohm
        ceilings.append(_Ceiling(end.bridges * kv, end.bridges * ohm + line_ohm))
    return ceilings


def _ohm_to_order(line: LccLine) -> float:
    """From the inverter to where the power is ordered."""
    return line.r_ohm if line.p_mw > 0 else 0.0


def _least_kv(line: LccLine, ohm: float) -> float:
    if not line.p_mw:
        return ohm * line.current_ka
    beyond = _ohm_to_order(line)
    if ohm > 2 * beyond:  # the most power comes before the inverter's voltage is gone
        return 2 * math.sqrt((ohm - beyond) * abs(line.p_mw))
    return ohm * math.sqrt(abs(line.p_mw) / beyond) if beyond else 0.0


def _current_ka(line: LccLine, ceiling: _Ceiling, m: Any) -> Quantity:
    """The lesser current that carries the order. It stays finite where there is none."""
    square = ceiling.kv**2 - 4 * (ceiling.ohm - _ohm_to_order(line)) * abs(line.p_mw)
    root = m.sqrt(_larger(line.voltage_kv**2, m, square, 0.0))
    return 2 * abs(line.p_mw) / (ceiling.kv + root)


def _terminal(
    end: LccTerminal, sign: int, vm: Quantity, ka: Quantity, dc_kv: Quantity, m: Any
) -> TerminalState:
    bridge_kv = dc_kv / end.bridges + sign * 2 * end.r_ohm * ka
    overlap_kv = _overlap_ohm(end) * ka
    per_tap = (bridge_kv + overlap_kv) / (_NO_LOAD * end.valve_kv * vm)  # the angle's cosine
    cosine = per_tap * end.tap
    if end.tap < end.tap_max and end.angle_max_deg < 90:
        cosine = _larger(1.0, m, cosine, _cosine(end.angle_max_deg))
        cosine = -_larger(1.0, m, -cosine, -per_tap * end.tap_max)
    cosine = -_larger(1.0, m, -cosine, -_cosine(end.angle_min_deg))
    angle, mw = _acos(cosine, m), end.bridges * bridge_kv * ka
    if end.x_ohm:
        last = _acos(cosine * (bridge_kv - overlap_kv) / (bridge_kv + overlap_kv), m)
        tangent = mvar_per_mw(angle, last - angle, m)
    else:
        tangent = m.sin(angle) / cosine
    return TerminalState(Power(sign * mw, mw * tangent), dc_kv, angle, cosine / per_tap)


def _overlap_ohm(end: LccTerminal) -> float:
    return 3 / math.pi * end.x_ohm


def _cosine(degrees: float) -> float:
    return math.cos(math.radians(degrees))


def _acos(cosine: Quantity, m: Any) -> Quantity:
    return 2 * m.atan(m.sqrt((1 - cosine) / (1 + cosine)))


def _larger(scale: float, m: Any, a: Quantity, b: Quantity) -> Quantity:
    return (a + b + m.sqrt((a - b) ** 2 + (_CORNER * scale) ** 2)) / 2
