"""What happens after a disturbance?"""

from collections.abc import Mapping
from dataclasses import replace

from optplace._options import Names, Numbers, names, number
from optplace._report.wording import listed
from optplace._studies.modes.rows import describe
from optplace._studies.shared.inputs.dynamic_case import File, dynamic_case
from optplace._studies.shared.inputs.scenarios import for_each, scenarios_of, spared
from optplace._studies.shared.running.study import Folder, study
from optplace._studies.simulate.result import SimulateResult
from optplace.cases import InputError
from optplace.cases.loading import CaseLike
from optplace.cases.scenarios import Scenario
from optplace.formulations.dynamics.simulation.events import Disturbance
from optplace.formulations.dynamics.simulation.response import Response
from optplace.formulations.dynamics.simulation.run import respond
from optplace.formulations.errors import NoSolution
from optplace.formulations.modal.modes import Mode, decays
from optplace.formulations.modal.plant import LinearPlant

_FAULT_LASTS_S = 0.1
_MOST_INSTANTS = 1_000_000
_LONGEST_RUN_S = 10_000
_MOST_STATES_FOR_MODES = 400  # above this, the modes would cost more than the run


@study
def simulate(
    case: CaseLike,
    *,
    fault: str | int | None = None,
    trip: Names = (),
    step: Names | Mapping[str, float] = (),
    start: float = 1.0,
    clear: float | None = None,
    until: float = 10.0,
    signals: Names = None,
    fault_reactance: float = 1e-4,
    low_voltage: float = 0.7,
    time_step: float = 0.01,
    dyr: File = None,
    loads: Names = None,
    skip_unknown: bool = False,
    scale: Numbers = 1.0,
    outage: Names = (),
    out: Folder = None,
    overwrite: bool = False,
) -> SimulateResult:
    """Follow the grid in time through a bus fault, branch trips and steps in inputs.

    The result has the `time`, the `signals` by name, and whether the grid is `stable`.

    Args:
        fault, fault_reactance: The bus of a three-phase fault, and its reactance in pu.
        trip: Branches that open at `start`, or as the fault clears.
        step: Steps in inputs at `start`, as "vref@2=0.02" or a dictionary.
        start, clear, until: When the disturbance starts, the fault clears and the run ends, in
            seconds. A fault lasts 0.1 s unless `clear` is given.
        signals, time_step: What to record, and how often; speeds and angles unless given.
        low_voltage: Below this voltage, loads turn to impedance.
        dyr, loads, skip_unknown: As in `modes`.
        scale, outage: Factors on loads and generation, and branches to lose, or "all".
        out, overwrite: A folder for the result, and whether another study there is replaced.

    >>> simulate("wscc9", fault=6, until=3).stable
    True
    """
    start = number("start", start, 0)
    disturbance = Disturbance(
        fault=None if fault is None else str(fault),
        trips=names(trip),
        steps=_steps(step),
        start_s=start,
        clear_s=_clearing_time(fault, start, clear),
        fault_reactance=number("fault_reactance", fault_reactance, 0, above=True),
    )
    until = number("until", until, 0, above=True)
    time_step = number("time_step", time_step, 1e-6)
    _check_span(disturbance, until, time_step)
    if (low_voltage := number("low_voltage", low_voltage, 0)) > 1:
        raise InputError(f"low_voltage: expected at most 1 pu; got {low_voltage:g}.")
    case = dynamic_case(case, dyr, loads)
    wanted = names(signals)

    def solve(scenario: Scenario) -> Response:
        steps = {n: size for n, size in disturbance.steps.items() if not scenario.cuts(case, n)}
        return respond(
            scenario.apply(case),
            replace(disturbance, trips=spared(case, scenario, disturbance.trips), steps=steps),
            until_s=until,
            signals=[name for name in wanted if not scenario.cuts(case, name)],
            step_s=time_step,
            low_voltage=low_voltage,
            skip_unknown=bool(skip_unknown),
        )

    runs = for_each(scenarios_of(case, scale, outage), solve)
    warnings = runs.warnings()
    unseen = [_unseen_mode(run, bool(skip_unknown)) for run in runs.answers]
    for scenario, run, mode in zip(runs.scenarios, runs.answers, unseen, strict=True):
        if mode:
            lead = "The" if len(runs.scenarios) == 1 else f"In {scenario.name}: the"
            warnings.append(
                f"{lead} run shows no clear growth, but the grid as it starts is not stable: "
                f"`modes` finds {describe(mode)}."
            )
        if lost := [name for name in [*disturbance.steps, *wanted] if scenario.cuts(case, name)]:
            warnings.append(f"In {scenario.name}: left out with the line: {listed(lost)}.")
        for note in run.warnings if run else []:
            everywhere = all(note in other.warnings for other in runs.solved)
            warnings.append(note if everywhere else f"In {scenario.name}: {note}")
    return SimulateResult(
        warnings=list(dict.fromkeys(warnings)),
        _runs=runs,
        _disturbance=disturbance,
        _starts_unstable=bool(unseen[[run is None for run in runs.answers].index(False)]),
    )


def _unseen_mode(run: Response | None, skip_unknown: bool) -> Mode | None:
    """A mode that does not decay at the start of a run that looks stable."""
    if run is None or not run.stable or run.states > _MOST_STATES_FOR_MODES:
        return None
    try:
        modes = LinearPlant(run.case, skip_unknown).modes
    except NoSolution:  # no linear model
        return None
    return next((mode for mode in modes if not decays(mode.eigenvalue)), None)


def _steps(given: Names | Mapping[str, float]) -> dict[str, float]:
    if isinstance(given, Mapping):
        return {str(name): number(f"step {name}", size) for name, size in given.items()}
    steps: dict[str, float] = {}
    for text in names(given):
        name, equals, size = (part.strip() for part in text.partition("="))
        if not equals:
            raise InputError(f"step: expected INPUT=AMOUNT, as in vref@2=0.05; got {text!r}.")
        steps[name] = steps.get(name, 0.0) + number(f"step {name}", size)
    return steps


def _clearing_time(fault: object, start: float, clear: float | None) -> float:
    if clear is None:
        return round(start + _FAULT_LASTS_S, 12)
    if fault is None:
        raise InputError("clear: there is no fault to clear. Give its bus with `fault`.")
    if (time := number("clear", clear)) <= start:
        raise InputError(
            f"clear: expected a time after the start at {start:g} s; got {time:g}. It is a time, "
            f"not a duration: a fault of {_FAULT_LASTS_S:g} s clears at {start + _FAULT_LASTS_S:g}."
        )
    return time


def _check_span(disturbance: Disturbance, until: float, time_step: float) -> None:
    if not disturbance.is_empty and until <= disturbance.start_s:
        raise InputError(
            f"until: expected a time after the start at {disturbance.start_s:g} s; got {until:g}."
        )
    if until > _LONGEST_RUN_S:
        raise InputError(f"until: expected at most {_LONGEST_RUN_S:,} s; got {until:g}.")
    if until / time_step > _MOST_INSTANTS:
        raise InputError(
            f"time_step: {time_step:g} s gives over {_MOST_INSTANTS:,} instants in {until:g} s."
        )
