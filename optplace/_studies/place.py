"""Where should devices go?"""

from collections.abc import Iterator, Sequence

from optplace._results.place import Placement, PlaceResult
from optplace._studies.options import Names, choice, whole_number
from optplace._studies.room import candidate_sites, groups_of, new_device
from optplace._studies.searching import SearchOptions
from optplace._studies.watch import Interrupted, report_progress
from optplace.algorithms.problem import Candidate, Outcome, Space
from optplace.cases import InputError, load
from optplace.cases.loading import CaseLike
from optplace.formulations.errors import NoSolution
from optplace.formulations.network import Network
from optplace.formulations.opf.model import Room
from optplace.formulations.opf.objectives import OBJECTIVES
from optplace.formulations.opf.problem import Opf, Settings


def place(
    case: CaseLike,
    *,
    device: str = "upfc",
    count: int = 1,
    objective: str = "cost",
    candidates: Names = None,
    series_max: float = 0.1,
    shunt_max: float = 0.2,
    algorithm: str = "auto",
    budget: int | None = None,
    seed: int = 0,
    solver: str = "casadi",
    verbose: bool = False,
) -> PlaceResult:
    """Search for the best sites of `count` devices, each placement judged by an OPF.

    >>> best = place("ieee30", count=2).best
    >>> round(best.value, 2), [device.site for device in best.devices]
    (6630.28, ['2-1', '3-1'])
    """
    network = Network(load(case))
    aim = OBJECTIVES[choice("objective", objective, OBJECTIVES)]
    options = SearchOptions(algorithm, budget, seed)
    record = new_device(device, series_max, shunt_max)
    sites = candidate_sites(network, record.kind, candidates)
    space = Space(groups_of(sites), whole_number("count", count, 1))
    if space.count > len(set(space.groups)):
        raise InputError(
            f"count: the candidate sites have room for {len(set(space.groups))} devices, "
            f"not {space.count}."
        )
    report_progress("Solving without new devices", 0, None)
    problem = Opf(network, Settings(aim, str(solver), verbose), Room(record, tuple(sites), count))

    def evaluate(batch: Sequence[Candidate]) -> Iterator[Outcome]:
        for candidate in batch:
            found = problem.solve([sites[index] for index in candidate.sites])
            yield Outcome(aim.sign * found.value, 0, found.worth, found) if found else Outcome(None)

    (baseline,) = evaluate([Candidate()])
    if options.algorithm == "auto":
        options.algorithm = "ga" if baseline.worth is None else "guided"
    search = options.run(space, evaluate, baseline)
    if not search.ranking:
        if search.stop == "interrupted":
            raise KeyboardInterrupt
        cause = "" if baseline.detail else f" Without new devices: {problem.why_unsolved()}"
        raise NoSolution(
            f"{network.case.name}: none of the {search.evaluations} placements tried, "
            f"of {space.size}, has an OPF solution.{cause}"
        )
    result = PlaceResult(
        warnings=list(network.case.warnings),
        algorithm=options.algorithm,
        seed=options.seed,
        evaluations=search.evaluations,
        failed=search.failed,
        stop=search.stop,
        history=[None if value is None else aim.sign * value for value in search.history],
        baseline=baseline.detail.value if baseline.detail else None,
        objective=aim.name,
        placements=space.size,
        below_bound=search.below_bound,
        ranking=[
            Placement(outcome.detail.value, outcome.detail.point.devices[-count:])
            for _, outcome in search.ranking
        ],
        _network=network,
    )
    if search.stop == "interrupted":
        raise Interrupted(result)
    return result
