"""What stabilisers measure, and how their output is cut off."""

from optplace.cases import InputError
from optplace.formulations.dynamics.blocks import Blocks, Limits, clamp
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.grid import Node
from optplace.formulations.dynamics.unit import Unit

_CODES = (
    "0 (none), 1 (speed), 2 (bus frequency), 3 (electrical power), 4 (accelerating power), "
    "5 (bus voltage) or 6 (its derivative)"
)
_DERIVATIVE_FILTER_S = 0.02
# The output fades over this much voltage. A switch would make the equations jump.
_CUT_OUT_WIDTH = 1e-3


def measured(
    blocks: Blocks, name: str, unit: Unit, code: float, bus: float, limits: Limits | None = None
) -> Signal:
    """The change since the start of the input with this code. Bus 0 is the machine's own.

    The limits are on the input itself, not on its change.
    """
    match code:
        case 0:
            signal = 0.0
        case 1:
            signal = unit.speed
        case 2:
            signal = _node(unit, bus).frequency
        case 3:
            signal = unit.torque
        case 4:
            signal = unit.accelerating_power
        case 5:
            signal = _node(unit, bus).vm
        case 6:
            signal = blocks.washout(name, _node(unit, bus).vm, 1.0, _DERIVATIVE_FILTER_S)
        case _:
            raise InputError(f"an input's code is {_CODES}; got {code:g}.")
    if code and limits:
        signal = _limited(blocks, name, signal, limits)
    return signal - blocks.value(signal)


def _limited(blocks: Blocks, name: str, signal: Signal, limits: Limits) -> Signal:
    """A saturated input is at rest as it is, so its limit is not moved out."""
    start, (low, high) = blocks.value(signal), limits
    if low <= start <= high or low == high:
        return blocks.clip(name, signal, limits)
    blocks.dae.notes.add(
        "saturated input",
        blocks.name(name),
        f"starts at {start:.4g}, outside its range of {low:.4g} to {high:.4g}, so small swings "
        "do not pass it.",
    )
    return clamp(signal, low, high)


def cut_out(blocks: Blocks, unit: Unit, output: Signal, cuts: Limits, origin: float) -> Signal:
    """The output while the terminal voltage, less origin, is between the cuts. 0 is no cut."""
    if all(cuts) and blocks.dae.frozen(blocks.name("cut_out"), *cuts):
        return 0.0
    for cut, inward in zip(cuts, (1, -1), strict=True):
        if cut:
            inside = inward * (unit.vm - origin - cut)
            passed = clamp(1 + inside / _CUT_OUT_WIDTH, 0.0, 1.0)
            if blocks.value(passed) < 1:
                blocks.dae.notes.add(
                    "cut out",
                    blocks.name("output"),
                    f"starts cut out: the voltage, {blocks.value(unit.vm):.4g}, is beyond its "
                    f"limit of {origin + cut:.4g}.",
                )
            elif blocks.value(inside) < _CUT_OUT_WIDTH:
                blocks.dae.note_one_way(blocks.name("cut_out"))
            output = output * passed
    return output


def _node(unit: Unit, bus: float) -> Node:
    if not bus:
        return unit.node
    if bus not in unit.grid.network.index:
        raise InputError(f"there is no bus {bus:g} in service for it to measure.")
    return unit.grid.node(int(bus))
