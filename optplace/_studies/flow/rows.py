"""A power flow for each row of a profile. Only the worst is kept whole."""

from itertools import product
from typing import Any

from optplace._options.commands import FlowOptions
from optplace._report.wording import counted
from optplace._studies.flow.kept import Kept
from optplace._studies.flow.result import worst_first
from optplace._studies.flow.rows_result import ProfileFlowResult
from optplace._studies.flow.solver import FlowSolver
from optplace._studies.shared.inputs.controls import lacking_warnings
from optplace._studies.shared.inputs.scenarios import scenarios_of
from optplace._studies.shared.scenarios import PerScenario
from optplace._studies.shared.watch import report_progress
from optplace.cases import Case, InputError
from optplace.cases.grid import total_load_mw
from optplace.cases.limits import MOST_PROFILE_ROWS
from optplace.cases.profile import Profile
from optplace.cases.scenarios import Scenario
from optplace.formulations.errors import CutOff, NoSolution


def flows_of_rows(case: Case, options: FlowOptions) -> ProfileFlowResult:
    """Each row with the whole grid, and with each outage."""
    profile: Profile = options.profile
    if options.given("scale"):
        raise InputError("scale: a profile gives the loads. Put the factors in its column load.")
    scenarios = scenarios_of(profile.apply(case, 0), options)
    if (count := len(profile) * len(scenarios)) > MOST_PROFILE_ROWS:
        raise InputError(
            f"profile and outage make {count:,} power flows; the limit is {MOST_PROFILE_ROWS:,}."
        )
    rows: list[dict[str, Any]] = []
    worst: tuple[dict[str, Any], Scenario, Kept] | None = None
    solver = FlowSolver(options)
    failure, first_notes, noted = "", "", 0
    for row, scenario in product(range(len(profile)), scenarios):
        report_progress("Solving the profile's rows", len(rows), count)
        if scenario.outage is None:
            intact = profile.apply(case, row, keep_minimum=True)
        keys: dict[str, Any] = {
            "row": row + 1,
            "time": profile.labels[row],
            "hours": float(profile.hours[row]),
            "outage": scenario.outage and scenario.outage.name,
            "load_mw": total_load_mw(intact.buses),
            "value": None,
        }
        rows.append(keys)
        try:
            flow = solver.solve(intact, scenario)
        except (NoSolution, CutOff) as error:
            if isinstance(error, CutOff) and scenario.outage is None:
                raise InputError(f"{profile.name}, {keys['time']}: {error}") from None
            failure = failure or f"In {ProfileFlowResult.name_of(keys)}: {error}"
            continue
        keys |= flow.summary | {"slack_mw": flow.slack_mw, "slack_over_pmax": flow.slack_over_pmax}
        if notes := [*flow.reversals, *flow.warnings]:
            noted += 1
            first_notes = first_notes or f"In {ProfileFlowResult.name_of(keys)}: {' '.join(notes)}"
        if worst is None or worst_first(keys) < worst_first(worst[0]):
            worst = keys, scenario, flow
    if worst is None:
        raise NoSolution(f"No row of {profile.name} has a power flow. {failure}")
    warnings = [*case.warnings, *lacking_warnings(case), *filter(None, [failure, first_notes])]
    if noted > 1:
        warnings[-1] += f" There are such warnings in {counted(noted - 1, 'other power flow')}."
    return ProfileFlowResult(
        warnings=warnings,
        _flows=PerScenario([worst[1]], [worst[2]]),
        _rows=rows,
        _shown=worst[0],
        _has_available=bool(profile.available_units),
        _emergency=scenarios[-1].emergency,
    )
