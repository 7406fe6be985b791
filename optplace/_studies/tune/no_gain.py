"""Why a design improves nothing, and what to try in its place."""

import math
from itertools import combinations

import numpy as np

from optplace._report.wording import Measure, listed
from optplace._studies.modes.rows import describe
from optplace._studies.tune.effect import Effect
from optplace._studies.tune.reach import shifts
from optplace._studies.tune.tuner import Tuner
from optplace.cases.sites import Sites
from optplace.formulations.dynamics.binding import role_of
from optplace.formulations.modal.modes import SLOWEST_SWING_HZ, SWINGS, Mode
from optplace.formulations.modal.pairing import rotor_parts
from optplace.formulations.modal.plant import LinearPlant

_LEAST_GAIN = 5e-4  # in damping or decay, and as a share of an ITAE
_LEADING = 0.1  # of the largest part that a rotor takes
_WORTHWHILE = 0.01  # in damping
_MOST_MODES = 200
_ELSEWHERE = "another `--device` of `place`"


def improves(measure: Measure, before: float, after: float) -> bool:
    """Whether the gain is more than a planner would call none."""
    return measure.gain(before, after) >= _LEAST_GAIN * (1 if measure.more_is_better else before)


def no_gain(tuner: Tuner, plant: LinearPlant, effect: Effect, value: float) -> list[str]:
    """Sentences on the scenario that sets the `value`, whose plant as given this is."""
    name = tuner.goal.objective.name
    by = {"damping": lambda m: m.damping, "decay": lambda m: -m.eigenvalue.real}.get(name)
    if by is None or not effect.after:
        return [f"Try other sites or signals, or {_ELSEWHERE}."]
    limit = min(effect.after, key=lambda mode: abs(by(mode) - value))
    given = min(plant.modes, key=lambda mode: abs(mode.eigenvalue - limit.eigenvalue))
    if abs(by(given) - by(limit)) >= _LEAST_GAIN:  # the design moves it, and is no better for that
        return [
            f"The limit is {describe(limit)}.",
            f"Leave the case as it is, or try a larger `--budget`, other loops or {_ELSEWHERE}.",
        ]
    reason, tries = _reason(tuner, limit)
    if name == "damping" and (band := _band_without(given, tuner, plant)):
        tries.append(band)
    tries.append(_ELSEWHERE)
    return [f"The limit is {describe(limit)}. {reason}", f"Try {'; or '.join(tries)}."]


def _reason(tuner: Tuner, mode: Mode) -> tuple[str, list[str]]:
    """Why the mode stays where it is, and the loops that might move it."""
    if mode.kind not in SWINGS:
        return "It is no swing of the rotors, and these loops hardly move it.", []
    parts, sites = rotor_parts(mode), Sites(tuner.case)
    leading = sorted(parts, key=lambda name: -parts[name])
    leading = [name for name in leading if parts[name] >= _LEADING * parts[leading[0]]]
    records = {(sites.find_generator(m.site), role_of(m)): m.name for m in tuner.case.models}
    excited = [name for name in leading if (sites.generator(name), "exciter") in records]
    who, inputs = listed(leading, short=True), {loop.input for loop in tuner.loops}
    if not excited and any(loop.is_stabiliser for loop in tuner.loops):
        kinds = sorted({records[sites.generator(name), "machine"] for name in leading})
        lack = "No machine that leads in it has an exciter for a stabiliser to act on"
        return f"{lack}: {who} ({', '.join(kinds)}).", []
    free = [name for name in excited if f"vref@{name}" not in inputs]
    reason = f"The loops found hardly move it; the machines that lead in it are {who}."
    return reason, [f"a stabiliser at {free[0]}" if free else "more loops, or a larger `--budget`"]


def _band_without(limit: Mode, tuner: Tuner, plant: LinearPlant) -> str:
    """The part of the band with the most modes, whose weakest are all within the loops' reach."""
    low, high = tuner.goal.band_hz or (SLOWEST_SWING_HZ, math.inf)
    modes = [mode for mode in plant.modes if low <= mode.frequency_hz <= high][:_MOST_MODES]
    modes.sort(key=lambda mode: mode.frequency_hz)
    if len(modes) < 2:
        return ""
    hz, damping = np.transpose([(mode.frequency_hz, mode.damping) for mode in modes])
    reach = shifts(plant, tuner.coding(range(len(tuner.loops))), modes) / (math.tau * hz)
    ceiling = damping + reach * [mode is not limit for mode in modes]
    # An edge stands before the mode that has its index.
    edges = {0: low, len(modes): min(high, math.ceil(hz[-1] + 0.1))}
    for index in range(1, len(modes)):
        if hz[index - 1] < (edge := round(float(hz[index - 1 : index + 1].mean()), 2)) < hz[index]:
            edges[index] = edge
    spans = [
        slice(*ends)
        for ends in combinations(sorted(edges), 2)
        if ceiling[slice(*ends)].min() > damping[slice(*ends)].min() + _WORTHWHILE
        and any(mode.kind in SWINGS for mode in modes[slice(*ends)])
        and not edges[ends[0]] <= limit.frequency_hz <= edges[ends[1]]
    ]
    if not spans:
        return ""
    span = max(spans, key=lambda each: each.stop - each.start)
    weakest = min(modes[span], key=lambda mode: mode.damping)
    return (
        f"`--band {edges[span.start]:g}:{edges[span.stop]:g}`, which leaves it out, and whose "
        f"weakest mode ({weakest.damping:z.4f} at {weakest.frequency_hz:.3f} Hz) the loops reach"
    )
