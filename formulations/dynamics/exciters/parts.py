"""What several exciters share: the transducer, compensators, the source and the rectifier."""

import math

import casadi

from optplace.formulations.dynamics.blocks import Blocks, Limits
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.phasor import Phasor
from optplace.formulations.dynamics.scalar import fmax, sqrt
from optplace.formulations.dynamics.unit import Unit

# IEEE 421.5 rounds the rectifier's constants to 0.433, 0.577 and 1.732. Unrounded, its modes join.
_ROOT_3 = math.sqrt(3)


def sensed_error(
    blocks: Blocks, unit: Unit, tr: float, start: float, *, stabilised: bool = True
) -> Signal:
    """The voltage error as seen through a transducer with the lag `tr`; `start` at rest."""
    return unit.voltage_error(blocks.lag("sensed", unit.vm, tr), start, stabilised=stabilised)


def compensator(blocks: Blocks, name: str, signal: Signal, lead_s: float, lag_s: float) -> Signal:
    """A lead-lag stage, which is bypassed if it has no lag."""
    if lead_s and not lag_s:
        bypassed = f"has a lead of {lead_s:g} s and no lag; the stage is bypassed."
        blocks.dae.notes.add("no lag", blocks.name(name), bypassed)
        return signal
    return blocks.lead_lag(name, signal, lead_s, lag_s)


def limited_compensator(
    blocks: Blocks, name: str, signal: Signal, lead_s: float, lag_s: float, limits: Limits
) -> Signal:
    """A lead-lag stage without windup: its state follows the limited output."""
    if not lead_s:
        return blocks.lag(name, signal, lag_s, limits)
    if lag_s in (0, lead_s):
        return blocks.clip(name, compensator(blocks, name, signal, lead_s, lag_s), limits)
    state = blocks.variable(f"{name}_lagged", blocks.value(signal))
    output = blocks.clip(name, state + lead_s / lag_s * (signal - state), limits)
    blocks.follow(state, output, lead_s)
    return output


def rate_feedback(blocks: Blocks, signal: Signal, gain_s: float, *lags_s: float) -> Signal:
    """s gain_s over two lags, either of which may be 0."""
    if not gain_s:
        return 0.0
    short, long = sorted(lags_s)
    return blocks.lag("feedback_lag", blocks.washout("feedback", signal, gain_s, long), short)


def compound_source(unit: Unit, kp: complex, ki: float, kc: float, xl: float = 0.0) -> Signal:
    """VB: the sum kp V + j (ki + kp xl) I at the terminals, rectified."""
    source = Phasor(unit.vd, unit.vq) * Phasor.of(kp)
    source += Phasor(unit.id, unit.iq) * Phasor.of(1j * (ki + kp * xl))
    return rectified(source.magnitude, kc * unit.field_current)


def rectified(source: Signal, drop: Signal) -> Signal:
    """A bridge's output VE FEX(IN), for a source VE and a commutation drop KC Ifd = IN VE."""
    light = source - fmax(drop, 0) / _ROOT_3
    # The floor keeps the root and its slope finite where this mode does not apply.
    medium = sqrt(fmax(0.75 * source**2 - drop**2, 1e-12))
    heavy = fmax(_ROOT_3 * (source - drop), 0)
    return casadi.if_else(
        drop <= _ROOT_3 / 4 * source, light, casadi.if_else(drop <= 0.75 * source, medium, heavy)
    )


def rectifier_source(output: float, drop: float) -> float:
    """The source voltage for which `rectified` gives this output."""
    if drop <= output / _ROOT_3:
        return output + max(drop, 0) / _ROOT_3
    if drop <= output * _ROOT_3:
        return math.hypot(output, drop) * 2 / _ROOT_3
    return output / _ROOT_3 + drop
