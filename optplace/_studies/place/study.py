"""Where should devices go?"""

from collections.abc import Mapping
from typing import Any

from optplace._options import Interval, Names, Numbers, Scales, word
from optplace._report.wording import objective_of
from optplace._studies.place.result import PlaceResult
from optplace._studies.shared.inputs.dynamic_case import File, dynamic_case
from optplace._studies.shared.inputs.ratings import ANNUITY, RATINGS, annuity_of, check_ratings
from optplace._studies.shared.inputs.unused import unused_warnings
from optplace._studies.shared.running.study import Folder, study
from optplace._studies.shared.searching.search import Problem, SearchOptions, solve
from optplace._studies.shared.searching.settings import Settings
from optplace._studies.tune.ranges import Ranges
from optplace._studies.tune.result import TuneResult
from optplace.cases import InputError
from optplace.cases.gathered import keep_warnings
from optplace.cases.loading import CaseLike

_FOR_DAMPING = ("input", "signal", "remote", "band", "target", "gain", "fault")
_FOR_THE_OPF = ("fixed_dispatch", "fixed_power", "price", "loss_percent")
_OF_TUNING = ("time_constant", "ratio", "washout", "limit", "loads", "skip_unknown")


@study
def place(
    case: CaseLike,
    *,
    objective: str | None = None,
    fixed_dispatch: bool = False,
    fixed_power: bool = False,
    scale: Scales = 1.0,
    outage: Names = (),
    device: str = "upfc",
    count: int = 1,
    candidates: Names = None,
    series_max: float | None = None,
    shunt_max: float | None = None,
    compensation: Interval | None = None,
    susceptance: Interval | None = None,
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
    dyr: File = None,
    loads: Names = None,
    skip_unknown: bool = False,
    algorithm: str = "auto",
    budget: int | None = None,
    seed: int = 0,
    population: int | None = None,
    neighbourhood: str | None = None,
    setting: Settings = (),
    workers: int | str = "auto",
    scheduler: str | None = None,
    solver: str = "casadi",
    verbose: bool = False,
    out: Folder = None,
    overwrite: bool = False,
) -> PlaceResult | TuneResult:
    """Search for the best sites of `count` devices, judged by an OPF or by their damping.

    The result has the `best` placement, a `ranking`, and the `baseline` without new devices.
    Keywords not listed here are those of `opf` or, for damping, of `tune`.

    Args:
        objective: One of `opf`'s, or "damping". Unless given, "cost"; for "pss", "damping".
        device, count: "upfc", "hvdc", "b2b", "tcsc", "svc" or "pss", and how many to place.
        candidates: The sites to try; all free ones unless given.
        input, signal: For damping, only this input and these kinds of local signal.
        remote: For damping, signals to offer at every site too; "all" is every machine's speed.
        algorithm: "auto", "guided", "exhaustive", "hybrid", "ga", "pso", "pso-ring" or "random".
        budget, seed: The most evaluations, and the seed of the search's random numbers.
        population, neighbourhood, setting: Settings of the GA or the PSO, the last by name.
        workers, scheduler: How many processes evaluate, or a Dask scheduler's address.

    >>> best = place("ieee30", count=2).best
    >>> round(best.value, 2), [device.site for device in best.devices]
    (6630.28, ['2-1', '3-1'])
    """
    options = dict(locals())
    searching = SearchOptions.of(options)
    problem, unused = placement_problem(options), unused_by_placement(options)
    keep_warnings(unused)
    result = solve(problem, searching)
    result.warnings += unused
    if result.algorithm == "exhaustive":
        result.warnings += unused_warnings(place, options, ["seed"], "The search is exhaustive")
    return result


def unused_by_placement(options: Mapping[str, Any]) -> list[str]:
    """A warning that names the options of `place` that its objective and device leave unused."""
    objective = objective_of(options)
    idle = [*ANNUITY] * (objective != "total-cost")
    why = f"The objective is {objective}"
    idle += ("solver", "verbose") if objective == "damping" else _OF_TUNING
    if word(options["device"]) == "pss":
        idle, why = [*RATINGS, *idle], "A stabiliser is placed by its damping"
    return unused_warnings(place, options, idle, why)


def placement_problem(options: Mapping[str, Any]) -> Problem[PlaceResult | TuneResult]:
    """The problem that the options of `place` describe."""
    objective = objective_of(options)
    by_damping = objective == "damping"
    if word(options["device"]) == "pss" and not by_damping:
        raise InputError("A stabiliser does nothing in the steady state; its objective is damping.")
    options = {**options} | {key: bool(options[key]) for key in ("fixed_dispatch", "fixed_power")}
    for name in _FOR_THE_OPF if by_damping else _FOR_DAMPING:
        if options[name] is not None and options[name] is not False:
            raise InputError(f"{name} does not apply to the objective {objective}.")
    for check in (Ranges.of, annuity_of, check_ratings):  # whether or not the study uses them
        check(options)
    case = dynamic_case(options["case"], options["dyr"], options["loads"])
    # Each kind of study imports only its own solvers.
    if by_damping:
        from optplace._studies.tune.loops import damping_placement_problem

        if (solver := str(options["solver"])) != "casadi":
            from optplace.formulations.nlp.executable import find_executable

            find_executable(solver)
        return damping_placement_problem(case, options)
    from optplace._studies.place.problem import PlacementProblem

    return PlacementProblem.of(case, {**options, "objective": objective})
