"""From the options of `place` to a front, or to a walk down to a floor on the damping."""

from optplace._options.commands import PlaceOptions
from optplace._studies.place.front.floor_result import FloorResult
from optplace._studies.place.front.result import FrontResult
from optplace._studies.place.problem import PlacementProblem
from optplace._studies.shared.searching.search import SearchOptions
from optplace.cases import Case, InputError
from optplace.formulations.opf.objectives import INVESTMENT, Objective


def front_or_floor(
    case: Case, objectives: list[Objective | str], options: PlaceOptions, searching: SearchOptions
) -> FrontResult | FloorResult:
    """The objectives are two, or there is a floor. Each study imports only its own solvers."""
    steady = [each for each in objectives if isinstance(each, Objective)]
    if options.min_damping is not None and not len(objectives) == len(steady) == 1:
        raise InputError(
            "min_damping goes with one objective of the OPF, such as cost or losses. "
            "For the objective damping there is target, and for both a front: losses,damping."
        )
    if len(steady) == 2:
        from optplace._studies.place.front.steady import SteadyFront

        # The first leads the model, and decides what the answer says of the dispatch.
        first, second = sorted(steady, key=lambda each: (each == INVESTMENT, each.unit != "$/h"))
        problem = PlacementProblem.of(case, first, options, second)
        return SteadyFront(problem, swapped=first is not steady[0]).solve(searching)
    if steady[0] == INVESTMENT:
        raise InputError(
            "objective: the damping of small swings does not depend on a device's size, so "
            "investment buys none. Choose total-cost,damping, which sizes it for the steady state."
        )
    from optplace._studies.place.front.by_damping import DampingFront
    from optplace._studies.place.front.damped import DampingEvaluator
    from optplace._studies.place.front.floor import FloorWalk

    problem = PlacementProblem.of(case, steady[0], options)
    evaluate = DampingEvaluator.of(problem.evaluate, options)
    if options.min_damping is None:
        return DampingFront(problem, evaluate, objectives[0] is not steady[0]).solve(searching)
    return FloorWalk(problem, evaluate, options.min_damping).solve(searching)
