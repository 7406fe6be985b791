"""What happens after a disturbance?"""
# mypy: disable-error-code="empty-body"

import math
from collections.abc import Mapping
from dataclasses import replace

from optplace._options.checks import Names, OptionalPath, Scales
from optplace._options.commands import SimulateOptions
from optplace._report.wording import listed
from optplace._studies.modes.rows import describe
from optplace._studies.shared.inputs.scenarios import for_each, scenarios_of, spared
from optplace._studies.shared.running.study import study
from optplace._studies.shared.scenarios import PerScenario
from optplace._studies.shared.watch import report_progress
from optplace._studies.simulate.critical import CriticalResult, clearing_warnings
from optplace._studies.simulate.result import SimulateResult
from optplace.cases import Case, InputError
from optplace.cases.loading import CaseLike
from optplace.cases.scenarios import Scenario
from optplace.formulations.dynamics.simulation.critical import Clearing, critical_clearing
from optplace.formulations.dynamics.simulation.events import Disturbance
from optplace.formulations.dynamics.simulation.plant import SimulatedSystem
from optplace.formulations.dynamics.simulation.response import Response
from optplace.formulations.dynamics.simulation.run import Simulation
from optplace.formulations.errors import NoSolution
from optplace.formulations.modal.modes import Mode, decays
from optplace.formulations.modal.plant import LinearPlant

_FAULT_LASTS_S = 0.1
_MOST_INSTANTS = 1_000_000
_LONGEST_RUN_S = 10_000
_MOST_STATES_FOR_MODES = 400  # above this, the modes would cost more than the run


def _simulate(case: Case, options: SimulateOptions) -> SimulateResult:
    disturbance = Disturbance(
        fault=options.fault,
        trips=options.trip,
        steps=options.step,
        start_s=options.start,
        clear_s=_clearing_time(options.fault, options.start, options.clear),
        fault_reactance=options.fault_reactance,
    )
    if options.critical and options.fault is None:
        raise InputError("critical: there is no fault to clear. Give its bus with `fault`.")
    if options.critical and options.clear is not None:
        raise InputError("clear: `critical` finds the clearing time; give only one of the two.")
    _check_span(disturbance, options.until, options.time_step)
    if options.low_voltage > 1:
        raise InputError(f"low_voltage: expected at most 1 pu; got {options.low_voltage:g}.")
    wanted = options.signals or []

    scenarios = scenarios_of(case, options)
    clearings: dict[Scenario, Clearing] = {}

    def solve(scenario: Scenario) -> Response:
        steps = {n: size for n, size in disturbance.steps.items() if not scenario.cuts(case, n)}
        events = replace(disturbance, trips=spared(case, scenario, disturbance.trips), steps=steps)
        signals = [name for name in wanted if not scenario.cuts(case, name)]
        which = f", scenario {scenarios.index(scenario) + 1} of {len(scenarios)}"
        which *= len(scenarios) > 1
        task = "Trying lengths of the fault" if options.critical else "Simulating"

        def progress(now_s: float) -> None:
            report_progress(f"{task}{which} (seconds)", int(now_s), math.ceil(options.until))

        report_progress(f"Building the dynamic model{which}", 0, None)
        plant = SimulatedSystem(scenario.apply(case), events, signals, options.skip_unknown)
        rest = Simulation(plant, options.time_step, options.low_voltage, progress=progress)
        if not options.critical:
            return rest.through(events.stages(options.until))
        near_s = next((each.critical_s for each in clearings.values()), None)
        clearings[scenario] = critical_clearing(rest, events, options.until, near_s)
        return clearings[scenario].response

    runs = for_each(scenarios, solve)
    warnings = runs.warnings()
    unseen = [_unseen_mode(run, options.skip_unknown) for run in runs.answers]
    for scenario, run, mode in zip(runs.scenarios, runs.answers, unseen, strict=True):
        if mode:
            lead = "The" if len(runs.scenarios) == 1 else f"In {scenario.name}: the"
            warnings.append(
                f"{lead} run shows no clear growth, but the grid as it starts is not stable: "
                f"`modes` finds {describe(mode)}."
            )
        lost_part = (
            "line" if scenario.outage and scenario.outage.far_bus is not None else "generator"
        )
        if lost := [name for name in [*disturbance.steps, *wanted] if scenario.cuts(case, name)]:
            warnings.append(f"In {scenario.name}: left out with the {lost_part}: {listed(lost)}.")
        for note in run.warnings if run else []:
            everywhere = all(note in other.warnings for other in runs.solved)
            warnings.append(note if everywhere else f"In {scenario.name}: {note}")
    if options.critical:
        found = PerScenario(runs.scenarios, [clearings.get(each) for each in runs.scenarios])
        warnings += clearing_warnings(found, unseen)
        return CriticalResult(
            warnings=list(dict.fromkeys(warnings)),
            _runs=runs,
            _disturbance=disturbance,
            _starts_unstable=bool(unseen[runs.first_index]),
            _clearings=found,
            _until_s=options.until,
        )
    return SimulateResult(
        warnings=list(dict.fromkeys(warnings)),
        _runs=runs,
        _disturbance=disturbance,
        _starts_unstable=bool(unseen[runs.first_index]),
    )


@study(_simulate)
def simulate(
    case: CaseLike,
    *,
    fault: str | int | None = None,
    trip: Names = (),
    step: Names | Mapping[str, float] = (),
    start: float = 1.0,
    clear: float | None = None,
    critical: bool = False,
    until: float = 10.0,
    signals: Names = None,
    fault_reactance: float = 1e-4,
    low_voltage: float = 0.7,
    time_step: float = 0.01,
    dyr: OptionalPath = None,
    loads: Names = None,
    skip_unknown: bool = False,
    scale: Scales = 1.0,
    outage: Names = (),
    emergency: float | str | None = None,
    out: OptionalPath = None,
    overwrite: bool = False,
) -> SimulateResult:
    """Follow the grid in time through a bus fault, trips, and steps in inputs or loads.

    The result has the `time`, the `signals` by name, and whether the grid is `stable`. With
    `critical` it has `critical_clearing_s`, and the run is that of the longest fault survived.

    >>> simulate("wscc9", fault=6, until=3).stable
    True
    """


def _unseen_mode(run: Response | None, skip_unknown: bool) -> Mode | None:
    """A mode that does not decay at the start of a run that looks stable."""
    if run is None or not run.stable or run.states > _MOST_STATES_FOR_MODES:
        return None
    try:
        modes = LinearPlant(run.case, skip_unknown).modes
    except NoSolution:  # no linear model
        return None
    return next((mode for mode in modes if not decays(mode.eigenvalue)), None)


def _clearing_time(fault: object, start: float, clear: float | None) -> float:
    if clear is None:
        return round(start + _FAULT_LASTS_S, 12)
    if fault is None:
        raise InputError("clear: there is no fault to clear. Give its bus with `fault`.")
    if clear <= start:
        raise InputError(
            f"clear: expected a time after the start at {start:g} s; got {clear:g}. It is a time, "
            f"not a duration: a fault of {_FAULT_LASTS_S:g} s clears at {start + _FAULT_LASTS_S:g}."
        )
    return clear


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
