"""Where should devices go?"""
# mypy: disable-error-code="empty-body"

from optplace._options.checks import (
    Interval,
    NameOrFunction,
    Names,
    Numbers,
    OptionalPath,
    Scales,
    Settings,
    names,
    word,
)
from optplace._options.commands import LoopChoice, Placement, PlaceOptions
from optplace._options.groups import (
    DAMPING,
    STABILISER,
    Dispatch,
    Dynamics,
    Investment,
    Ratings,
    Solver,
    Tuning,
)
from optplace._options.own_objective import Objectives
from optplace._studies.place.result import PlaceResult
from optplace._studies.shared.inputs.objective import is_priced, objective_of, unused_warnings
from optplace._studies.shared.running.study import study
from optplace._studies.shared.searching.search import Problem, SearchOptions, solve
from optplace._studies.tune.result import TuneResult
from optplace.cases import Case, InputError
from optplace.cases.errors import keep_warnings
from optplace.cases.loading import CaseLike


def _place(case: Case, options: PlaceOptions) -> PlaceResult | TuneResult:
    searching = SearchOptions.of(options, options.algorithm)
    problem, objective = (
        placement_problem(case, options),
        objective_of(options.objective, options.device),
    )
    idle = [] if is_priced(objective) else options.given(Investment)
    idle += options.given(Solver) if objective == DAMPING else options.given(Tuning, Dynamics)
    why = f"The objective is {objective}"
    if options.device == STABILISER:
        idle, why = options.given(Ratings) + idle, "A stabiliser is placed by its damping"
    keep_warnings(unused := unused_warnings(why, idle))
    result = solve(problem, searching)
    result.warnings += unused
    if searching.algorithm.tries_all:
        result.warnings += unused_warnings("The search is exhaustive", options.given("seed"))
    return result


@study(_place)
def place(
    case: CaseLike,
    *,
    objective: Objectives = None,
    fixed_dispatch: bool = False,
    fixed_power: bool = False,
    scale: Scales = 1.0,
    outage: Names = (),
    device: Names = "upfc",
    count: int = 1,
    candidates: Names = None,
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
    gain: Interval | None = None,
    time_constant: Interval = "0.01:2",
    ratio: float = 20,
    washout: float = 10,
    limit: float = 0.1,
    fault: str | int | None = None,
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
) -> PlaceResult | TuneResult:
    """Search for the best sites of `count` devices, evaluated by an OPF or by their damping.

    The result has the `best` placement, a `ranking`, and the `baseline` without new devices.

    >>> best = place("ieee30", count=2).best
    >>> round(best.value, 2), [device.site for device in best.devices]
    (6630.28, ['2-1', '3-1'])
    """


def placement_problem(case: Case, options: Placement) -> Problem[PlaceResult | TuneResult]:
    """The problem that the options of `place` describe."""
    objective = objective_of(options.objective, options.device)
    if objective == DAMPING:
        _check_damper(options.device)
        foreign = options.given(Dispatch, "price", "loss_percent")
    elif STABILISER in options.device.split(","):
        raise InputError("A stabiliser does nothing in the steady state; its objective is damping.")
    else:  # one that has a default gets only a warning
        fields = options.fields()
        foreign = [n for n in options.given(LoopChoice, Tuning) if fields[n].default is None]
    if foreign:
        raise InputError(f"{foreign[0]} does not apply to the objective {objective}.")
    # Each kind of study imports only its own solvers.
    if isinstance(objective, str):
        from optplace._studies.tune.loops import damping_placement_problem

        if options.given("solver"):
            from optplace.formulations.nlp.executable import find_executable

            find_executable(options.solver)
        return damping_placement_problem(case, options)
    from optplace._studies.place.problem import PlacementProblem

    return PlacementProblem.of(case, objective, options)


def _check_damper(device: str) -> None:
    from optplace.formulations.devices import DEVICE_MODELS

    for model in (DEVICE_MODELS.get(word(kind)) for kind in names(device)):
        if model and not model.inputs:
            raise InputError(f"device: a {model.record.noun} holds still, so it damps nothing.")
