"""What is the best dispatch, with these devices?"""
# mypy: disable-error-code="empty-body"

from optplace._options.checks import (
    Interval,
    Names,
    Numbers,
    OptionalPath,
    ProfileLike,
    Scales,
)
from optplace._options.commands import OpfOptions
from optplace._options.groups import Investment, Ratings
from optplace._options.own_objective import Objective
from optplace._studies.opf.evaluator import PlacementEvaluator
from optplace._studies.opf.new_devices import devices_at
from optplace._studies.opf.result import OpfResult
from optplace._studies.opf.securing import watched_checks
from optplace._studies.opf.security import security_warnings
from optplace._studies.shared.inputs.controls import letting_move
from optplace._studies.shared.inputs.objective import (
    idle_security_warnings,
    opf_objective,
    unused_warnings,
)
from optplace._studies.shared.inputs.sites import require_apart
from optplace._studies.shared.running.study import study
from optplace.cases import Case
from optplace.cases.errors import keep_warnings
from optplace.cases.loading import CaseLike
from optplace.formulations.errors import NoSolution
from optplace.formulations.network import Network
from optplace.formulations.opf.candidates import CandidateDevices


def _opf(case: Case, options: OpfOptions) -> OpfResult:
    case = letting_move(case, options.controls)
    objective = opf_objective(options.objective)
    sites = devices_at(Network(case), options.device, options.at, options, objective.priced)
    require_apart(sites)
    devices = CandidateDevices(tuple(sites), len(sites))
    evaluator = PlacementEvaluator.of(case, devices, objective, options)
    warnings, priced = (
        evaluator.warnings if options.profile is None else evaluator.input_warnings,
        devices.priced,
    )
    if not sites:
        idle = options.given("device", Ratings, Investment)
        warnings += unused_warnings("Without --at no device is added", idle)
    elif not priced:
        why = f"The objective is {objective.name}"
        warnings += unused_warnings(why, options.given(Investment))
    warnings += idle_security_warnings(options, [objective])
    if options.profile is None:
        warnings += unused_warnings(
            "There is no --profile", options.given("periods", "keep_minimum")
        )
    keep_warnings(warnings)
    if options.profile is not None:
        from optplace._studies.opf.year.study import opf_over_year

        return opf_over_year(evaluator, sites, options, warnings)
    with watched_checks(options.workers, options.scheduler), evaluator.staged():
        solution = evaluator.solve(sites)
    if solution.value is None:
        raise NoSolution(f"{case.name}: no OPF solution. {evaluator.why_unsolved(sites)}")
    if priced:
        solution = evaluator.without_losers(solution)
    dispatch = evaluator.dispatch(solution)
    unbuilt = [site.label for site in sites if site not in solution.sites]
    warnings += dispatch.warnings() + security_warnings(dispatch)
    warnings += [f"A device at {name} does not pay, and is not built." for name in unbuilt]
    return OpfResult(warnings=warnings, _dispatch=dispatch)


@study(_opf)
def opf(
    case: CaseLike,
    *,
    objective: str | Objective = "cost",
    fixed_dispatch: bool = False,
    fixed_power: bool = False,
    controls: Names = (),
    scale: Scales = 1.0,
    outage: Names = (),
    emergency: float | str | None = None,
    outage_hours: float | None = None,
    profile: ProfileLike = None,
    periods: int | str = 24,
    keep_minimum: bool = False,
    secure: bool = False,
    redispatch: float = 0,
    lost_load: float = 1000,
    device: Names = "upfc",
    at: Names = (),
    series_max: float | None = None,
    shunt_max: float | None = None,
    compensation: Interval | None = None,
    susceptance: Interval | None = None,
    current: float | None = None,
    shift: float | None = None,
    rating: float | None = None,
    loss_percent: Numbers | None = None,
    price: Numbers | None = None,
    years: float = 10,
    interest: float = 0.08,
    workers: int | str = "auto",
    scheduler: str | None = None,
    solver: str = "casadi",
    verbose: bool = False,
    out: OptionalPath = None,
    overwrite: bool = False,
) -> OpfResult:
    """Solve the AC optimal power flow, with the case's devices and new ones `at` some sites.

    The result's `value` is a local optimum, and its `case` holds the dispatch.

    >>> round(opf("ieee30", at="3-1").value, 2)  # $/h
    7071.7
    """
