"""The figure of each stabiliser's phase against that of its exciter's path."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from optplace._report.report import Chart
from optplace._studies.tune import panels
from optplace._studies.tune.assessment import Assessment
from optplace._studies.tune.phase_fit import FREQUENCIES_HZ, RULED
from optplace.cases.dynamics import Controller
from optplace.formulations.dynamics.controller import shaped
from optplace.formulations.modal.held_rotors import stabiliser_paths
from optplace.formulations.modal.linear_filters import Phasors
from optplace.formulations.modal.modes import Complexes
from optplace.formulations.modal.plant import LinearPlant
from optplace.formulations.network import Floats

_USUAL_DEG = 30.0
_HZ = np.array([0.1, 0.12, 0.14, 0.17, *np.geomspace(0.2, 1, 13), 1.2, 1.4, 1.7, 2, 2.5, 3])
_LOW_HZ, _HIGH_HZ = FREQUENCIES_HZ[[0, RULED - 1]]
_RULED = np.isclose(_HZ, _HZ.clip(_LOW_HZ, _HIGH_HZ))


class _Phases(NamedTuple):
    path_deg: Floats
    stabiliser_deg: Floats

    @property
    def error_deg(self) -> float:
        return float(np.abs(self.path_deg + self.stabiliser_deg)[_RULED].max())


def phase_chart(assessment: Assessment, limit_deg: float | None) -> list[Chart]:
    """For the stabilisers that see their own machine's speed. Without a limit, no rule held."""
    found = _phases(assessment)
    worst = sorted(found, key=lambda loop: -found[loop].error_deg)[: panels.MOST_PANELS]
    if not (loops := [loop for loop in found if loop in worst]):
        return []
    allowed_deg = limit_deg or _USUAL_DEG

    def draw(figure: Figure) -> None:
        for axes, loop in zip(panels.panels(figure, len(loops)), loops, strict=True):
            _draw(axes, loop, found[loop], allowed_deg)
        panels.label(figure, "Frequency (Hz)", "Phase (deg)")

    caption = (
        "With every rotor held: the phase of the path from the machine's speed through the exciter "
        "to the torque, the stabiliser's own, and their sum. A sum of 0 is pure damping. The band "
        f"is {allowed_deg:g}° each way from {_LOW_HZ:g} to {_HIGH_HZ:g} Hz"
        f"{'.' if limit_deg else '; this design was not held to it.'}"
    ) + panels.scope(assessment.simulation.scenario, len(loops), len(found), "the furthest off")
    return [Chart("phase", "Phase compensation", caption, draw, panels.size_inches(len(loops)))]


def _phases(assessment: Assessment) -> dict[Controller, _Phases]:
    case, new = assessment.case, assessment.loop_modes
    states = {name for mode in assessment.effect.after[:1] for name in mode.states}
    loops = [
        loop
        for loop in new
        if loop.input.startswith("vref@") and loop.input.replace("vref", "speed", 1) in states
    ]
    if not loops:
        return {}
    opened = replace(case, controllers=tuple(c for c in case.controllers if c not in new))
    inputs, signals = [loop.input for loop in loops], [loop.signal for loop in loops]
    plant = LinearPlant(opened, assessment.skip_unknown, inputs, signals)
    paths = stabiliser_paths(plant, list(zip(inputs, signals, strict=True)), _HZ)
    found = {}
    for loop, path in zip(loops, paths.T, strict=True):
        if path.all():
            own = shaped(Phasors(2j * np.pi * _HZ), replace(loop, gain=loop.gain or 1), 1)
            found[loop] = _Phases(_degrees(path * own) - _degrees(own), _degrees(own))
    return found


def _degrees(response: Complexes) -> Floats:
    """Without jumps, and within ±180° where the rule begins."""
    angles, first = np.unwrap(np.angle(response)), _RULED.argmax()
    return np.asarray(np.degrees(angles - angles[first] + np.angle(response[first])))


def _draw(axes: Axes, loop: Controller, phases: _Phases, allowed_deg: float) -> None:
    path, own = phases
    axes.semilogx(_HZ, path, "C0--", linewidth=1.2, label="exciter's path")
    axes.semilogx(_HZ, own, "C1-.", linewidth=1.2, label="stabiliser")
    axes.semilogx(_HZ, path + own, "k-", linewidth=1.5, label="sum")
    band = [_LOW_HZ, _HIGH_HZ], -allowed_deg, allowed_deg
    axes.fill_between(*band, color="C2", alpha=0.25, linewidth=0, label="band for the sum")
    ticks = [0.1, 0.2, 0.5, 1, 2]
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.minorticks_off()
    axes.margins(x=0)
    title = f"{loop.input}: off by up to {phases.error_deg:.1f}°"
    axes.set_title(title, loc="left", fontsize="small")
