"""A power flow in which tap changers and switched shunts regulate."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from optplace.cases.catalog import PANDAPOWER_SOURCE
from optplace.cases.errors import first_few
from optplace.formulations.controls import Control, controls_of, with_settings
from optplace.formulations.errors import NoSolution
from optplace.formulations.flow.solve import SolvedFlow
from optplace.formulations.flow.stepping import Stepping
from optplace.formulations.network import Network
from optplace.formulations.point import OperatingPoint

_MOST_FLOWS = 60
_MOST_SWEEPS = 200  # between two flows
_MOST_REVERSALS = 4  # of a control with steps, which is then left where it is
_MOST_NAMED = 6


def regulated_flow(
    network: Network, *, q_limits: bool = True, tolerance: float = 1e-8
) -> OperatingPoint:
    """The power flow once the controls that the case lets move have come to rest."""

    def solve(controls: list[Control]) -> SolvedFlow:
        changed = Network(with_settings(network.case, controls))
        return SolvedFlow(changed, q_limits=q_limits, tolerance=tolerance, pattern=pattern)

    pattern = None
    every = controls_of(network)
    acts = [each.record.regulates and each.regulated_bus in network.index for each in every]
    controls = [each for each, active in zip(every, acts, strict=True) if active]
    warnings = []
    try:
        flow = SolvedFlow(network, q_limits=q_limits, tolerance=tolerance)
    except NoSolution:
        if not (rescue := _rescue(controls, solve)):
            raise
        controls, flow = rescue
        warnings.append("No solution was found at the stored positions, so others were the start.")
    pattern = flow.equations.pattern
    stepped = np.array([getattr(c.record, "switching", "") != "continuous" for c in controls], bool)
    heading, reversals = np.zeros((2, len(controls)))
    iterations, sweeps, unfinished = flow.iterations, _MOST_SWEEPS, ""
    for _ in range(_MOST_FLOWS if controls else 0):
        stepping = Stepping(flow, controls)
        stepping.advance(np.flatnonzero(reversals < _MOST_REVERSALS).tolist(), sweeps)
        moves = np.sign(np.subtract(stepping.settings, [each.setting for each in controls]))
        if not moves.any():
            break
        moved = list(map(Control.corrected, controls, stepping.settings))
        try:
            flow = solve(moved)
        except NoSolution:
            if sweeps == 1:
                unfinished = "the power flow has no solution after the controls' next steps"
                break
            sweeps = 1
            continue
        reversals += stepped & (moves * heading < 0)
        controls, heading = moved, np.where(moves, moves, heading)
        iterations += flow.iterations
    else:
        unfinished = f"the controls still hunt after {_MOST_FLOWS} power flows"
    warnings += _outside(flow, controls, unfinished) if controls else []
    if idle := [each.name for each in every if not each.record.regulates]:
        why = (
            "A net's taps and shunts have no voltage band, so only an OPF moves them. These"
            if network.case.source == PANDAPOWER_SOURCE
            else "Only the control of a bus's voltage is modelled. Those of reactive power or of "
            "no bus (COD 2, CONT 0, MODSW 3 to 6)"
        )
        warnings.append(f"{why} stay as stored: {first_few(idle, _MOST_NAMED)}.")
    settled = iter(controls)
    return replace(
        flow.point(),
        controls=tuple(next(settled) if a else c for c, a in zip(every, acts, strict=True)),
        iterations=iterations,
        warnings=(*flow.warnings, *warnings),
    )


def _rescue(
    controls: list[Control], solve: Callable[[list[Control]], SolvedFlow]
) -> tuple[list[Control], SolvedFlow] | None:
    """A start that has a solution: nominal taps, with the shunts as stored, out, or all in."""
    tried = [controls]
    for mvar in (None, 0.0, np.inf):
        start = [
            _nearest(c, 1.0 if c.is_tap else c.stored if mvar is None else mvar) for c in controls
        ]
        if start not in tried:
            tried.append(start)
            with suppress(NoSolution):
                return start, solve(start)
    return None


def _nearest(control: Control, wanted: float) -> Control:
    if wanted == control.stored:
        return control
    wanted = min(wanted, control.most)
    return control.corrected(min(control.record.levels(), key=lambda level: abs(level - wanted)))


def _outside(flow: SolvedFlow, controls: list[Control], unfinished: str) -> list[str]:
    """A warning for each cause that leaves voltages outside their bands."""
    stepping, by_cause = Stepping(flow, controls), defaultdict(list)
    for i in filter(stepping.is_outside, range(len(controls))):
        if stepping.is_at_limit(i):
            cause = "the control is at its limit"
        elif not stepping.has_effect(i):
            cause = "the control cannot move it, as where a generator holds the bus"
        else:
            cause = unfinished or "the control would hunt from step to step, and was stopped"
        control = controls[i]
        by_cause[cause].append(
            f"{control.name} ({stepping.voltages[i]:.4f} pu at bus {control.regulated_bus}, "
            f"for {control.record.vmin:g} to {control.record.vmax:g})"
        )
    return [
        f"A voltage stays outside its band because {cause}: {first_few(names, _MOST_NAMED)}."
        for cause, names in by_cause.items()
    ]
