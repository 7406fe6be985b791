"""Where should devices go?"""
# mypy: disable-error-code="empty-body"

from dataclasses import replace
from typing import TYPE_CHECKING

from optplace._options.checks import (
    Interval,
    NameOrFunction,
    Names,
    Numbers,
    OptionalPath,
    ProfileLike,
    Scales,
    Settings,
    names,
    word,
)
from optplace._options.commands import LoopChoice, Placement, PlaceOptions
from optplace._options.groups import (
    DAMPING,
    INVERTER,
    ON_GENERATORS,
    STABILISER,
    TUNED,
    Dispatch,
    Dynamics,
    Investment,
    Ratings,
    Solver,
    Tuning,
)
from optplace._options.own_objective import Objectives
from optplace._studies.place.front.result import FrontResult
from optplace._studies.place.gap import idle_gap_warnings, with_gap
from optplace._studies.place.result import PlaceResult
from optplace._studies.shared.inputs.controls import letting_move
from optplace._studies.shared.inputs.objective import (
    idle_security_warnings,
    is_priced,
    objective_of,
    objectives_of,
    unused_warnings,
)
from optplace._studies.shared.running.study import study
from optplace._studies.shared.searching.search import Problem, SearchOptions, solve
from optplace._studies.tune.result import TuneResult
from optplace.cases import Case, InputError
from optplace.cases.errors import keep_warnings
from optplace.cases.loading import CaseLike

if TYPE_CHECKING:
    from optplace.formulations.opf.objectives import Objective


def _place(case: Case, options: PlaceOptions) -> PlaceResult | TuneResult | FrontResult:
    case = letting_move(case, options.controls)
    searching, floored = (
        SearchOptions.of(options, options.algorithm),
        options.min_damping is not None,
    )
    given, notes = options.objective, []
    if floored and not given and not any(unit.cost for unit in case.generators):
        given, notes = "losses", [f"{case.name} has no costs, so the objective is losses."]
    objectives = objectives_of(given, options.device)
    damped = floored or any(each in TUNED for each in objectives)
    if floored and _only_tunes(objectives) and objectives != [DAMPING]:
        raise InputError(f"min_damping goes with an objective of the OPF, not {objectives[0]}.")
    _check_options(objectives, damped, options)
    notes += idle_warnings(objectives, damped, options)
    if damped and not _only_tunes(objectives):
        notes += unused_warnings("No design is simulated here", options.given("fault", "trip"))
    if single := not damped and len(objectives) == 1:
        searching = replace(searching, algorithm=with_gap(searching.algorithm, options, case))
    else:
        notes += idle_gap_warnings("This is a front, or a search by damping", options)
    keep_warnings(notes)
    result: PlaceResult | TuneResult | FrontResult
    if options.profile is not None and single:
        from optplace._studies.place.problem import PlacementProblem
        from optplace._studies.place.year.problem import place_over_year

        (aim,) = objectives
        assert not isinstance(aim, str)
        result = place_over_year(PlacementProblem.of(case, aim, options), options, searching)
    elif floored or len(objectives) == 2:
        from optplace._studies.place.front.study import front_or_floor

        result = front_or_floor(case, objectives, options, searching)
    else:
        result = solve(placement_problem(case, options), searching)
    result.warnings += notes
    if single and isinstance(result, PlaceResult) and result.gap is None:
        result.warnings += idle_gap_warnings(f"The search is {result.algorithm}", options)
    if searching.algorithm.tries_all and not damped:
        result.warnings += unused_warnings("The search is exhaustive", options.given("seed"))
    return result


@study(_place)
def place(
    case: CaseLike,
    *,
    objective: Objectives = None,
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
    count: int = 1,
    candidates: Names = None,
    gap: float | str = "auto",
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
    input: str | None = None,
    signal: Names = None,
    remote: Names = None,
    band: Interval | None = None,
    target: float | None = None,
    min_damping: float | None = None,
    gain: Interval | None = None,
    time_constant: Interval = "0.01:2",
    ratio: float = 20,
    washout: float = 10,
    limit: float = 0.1,
    rules: str = "practice",
    phase_error: float = 30,
    noise_gain: float = 500,
    gain_margin: float = 3,
    delay_margin: float = 0.05,
    fault: str | int | None = None,
    trip: Names = (),
    dyr: OptionalPath = None,
    loads: Names = None,
    skip_unknown: bool = False,
    algorithm: NameOrFunction = "auto",
    budget: int | None = None,
    seed: int = 0,
    population: int | None = None,
    neighbourhood: str | None = None,
    setting: Settings = (),
    workers: int | str = "auto",
    scheduler: str | None = None,
    solver: str = "casadi",
    verbose: bool = False,
    out: OptionalPath = None,
    overwrite: bool = False,
) -> PlaceResult | TuneResult | FrontResult:
    """Search for the best sites of `count` devices, evaluated by an OPF or by their damping.

    The result has the `best` placement, a `ranking`, and the `baseline` without new devices.
    For two objectives, it has their `front`.

    >>> best = place("ieee30", count=2).best
    >>> round(best.value, 2), [device.site for device in best.devices]
    (6630.28, ['2-1', '3-1'])
    """


def placement_problem(case: Case, options: Placement) -> Problem[PlaceResult | TuneResult]:
    """The problem that the options of `place` describe."""
    objective = objective_of(options.objective, options.device)
    _check_options([objective], objective in TUNED, options)
    if options.profile is not None:
        raise InputError(
            "A profile does not apply to a comparison of searches. Give a few load levels with "
            "their hours instead, as in --scale 0.7=4000,0.9=3000,1=1760."
        )
    # Each kind of study imports only its own solvers.
    if isinstance(objective, str):
        from optplace._studies.tune.loops import damping_placement_problem

        if options.given("solver"):
            from optplace.formulations.nlp.executable import find_executable

            find_executable(options.solver)
        return damping_placement_problem(case, options, objective)
    from optplace._studies.place.problem import PlacementProblem

    return PlacementProblem.of(letting_move(case, options.controls), objective, options)


def idle_warnings(
    objectives: "list[Objective | str]", damped: bool, options: Placement
) -> list[str]:
    """Of the options that this placement leaves without effect."""
    idle = [] if any(map(is_priced, objectives)) else options.given(Investment)
    idle += options.given(Solver) if _only_tunes(objectives) else []
    idle += [] if damped else options.given(Tuning, Dynamics)
    why = f"The objective is {','.join(map(str, objectives))}"
    if options.device in ON_GENERATORS:
        noun = "stabiliser" if options.device == STABILISER else "controller"
        idle, why = options.given(Ratings) + idle, f"A {noun} is placed by its damping"
    notes = unused_warnings(why, idle) + idle_security_warnings(options, objectives)
    if options.profile is None:
        notes += unused_warnings("There is no --profile", options.given("periods", "keep_minimum"))
    return notes


def _check_options(objectives: "list[Objective | str]", damped: bool, options: Placement) -> None:
    """Refuse what does not apply. One that has a default gets only a warning."""
    fields, foreign = options.fields(), []
    if options.secure and (damped or len(objectives) > 1):
        raise InputError(
            "secure adds the price of lost load to one objective of the OPF, so it does not apply "
            "to a front or to the damping. Give a weighted sum, or --outage without --secure."
        )
    if options.profile is not None and (damped or len(objectives) > 1):
        raise InputError(
            "profile goes with one objective of the OPF, or a sum: a front, and the damping, would "
            "need every row for every placement. Give a few load levels with --scale instead."
        )
    if _only_tunes(objectives):
        foreign = options.given(Dispatch, "controls", "price", "loss_percent")
    elif STABILISER in options.device.split(","):
        raise InputError("A stabiliser does nothing in the steady state; its objective is damping.")
    elif INVERTER in options.device.split(","):
        raise InputError("An inverter's controller does nothing at rest; its objective is damping.")
    if damped:
        _check_damper(options.device)
    else:
        foreign = [n for n in options.given(LoopChoice, Tuning) if fields[n].default is None]
    if foreign:
        named = ",".join(map(str, objectives))
        raise InputError(f"{foreign[0]} does not apply to the objective {named}.")


def _only_tunes(objectives: "list[Objective | str]") -> bool:
    return len(objectives) == 1 and objectives[0] in TUNED


def _check_damper(device: str) -> None:
    from optplace.formulations.devices import DEVICE_MODELS

    for model in (DEVICE_MODELS.get(word(kind)) for kind in names(device)):
        if model and not model.inputs:
            raise InputError(f"device: a {model.record.noun} holds still, so it damps nothing.")
