"""Where should devices go?"""

from optplace._results.place import PlaceResult
from optplace._results.verdict import Verdict
from optplace._studies.judge import Judge
from optplace._studies.options import Interval, Names, Numbers, whole_number
from optplace._studies.ratings import new_device
from optplace._studies.room import candidate_sites, groups_of
from optplace._studies.searching import SearchOptions
from optplace._studies.study import Folder, study
from optplace._studies.watch import Interrupted
from optplace.algorithms.ledger import RANKING_LENGTH, Search
from optplace.algorithms.problem import Candidate, Space
from optplace.cases import InputError, load
from optplace.cases.loading import CaseLike
from optplace.formulations.errors import NoSolution
from optplace.formulations.network import Network


@study
def place(
    case: CaseLike,
    *,
    objective: str = "cost",
    fixed_dispatch: bool = False,
    scale: Numbers = 1.0,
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
    algorithm: str = "auto",
    budget: int | None = None,
    seed: int = 0,
    solver: str = "casadi",
    verbose: bool = False,
    out: Folder = None,
) -> PlaceResult:
    """Search for the best sites of `count` devices, each placement judged by an OPF.

    >>> best = place("ieee30", count=2).best
    >>> round(best.value, 2), [device.site for device in best.devices]
    (6630.28, ['2-1', '3-1'])
    """
    options = dict(locals())
    searching = SearchOptions(algorithm, budget, seed)
    network, record = Network(load(case)), new_device(options)
    sites = candidate_sites(network, record, candidates)
    space = Space(groups_of(sites), whole_number("count", count, 1))
    if space.count > len(set(space.groups)):
        raise InputError(
            f"count: the candidate sites have room for {len(set(space.groups))} devices, "
            f"not {space.count}."
        )
    judge = Judge.of(network.case, record, sites, space.count, options)
    (baseline,) = judge([Candidate()])
    curable = baseline.unsolved > judge.networks.count(None)
    if searching.algorithm == "auto":
        # Multipliers say nothing of the placements that would give a scenario a solution.
        searching.algorithm = "ga" if baseline.worth is None or curable else "guided"
    elif searching.algorithm == "guided" and baseline.worth is None and not curable:
        raise InputError(
            f"Guided search does not apply to a {record.kind}, which changes the flows even when "
            "idle. Choose exhaustive, ga or pso."
        )
    search = searching.run(space, judge, baseline)
    ranking = [judge.dispatch(verdict) for verdict in _ranking(judge, search)]
    sign = judge.settings.objective.sign
    result = PlaceResult(
        warnings=[*network.case.warnings, *ranking[0].points.warnings()],
        algorithm=searching.algorithm,
        seed=searching.seed,
        evaluations=search.evaluations,
        failed=search.failed,
        stop=search.stop,
        history=[None if value is None else sign * value for value in search.history],
        baseline=judge.baseline.value,
        placements=space.size,
        below_bound=search.below_bound,
        ranking=ranking,
        _kind=record.kind,
    )
    if search.stop == "interrupted":
        raise Interrupted(result)
    return result


def _ranking(judge: Judge, search: Search) -> list[Verdict]:
    """The best verdicts. Where devices have a price, building fewer or none is among them."""
    verdicts = [outcome.detail for _, outcome in search.ranking]
    if judge.room.price:
        if verdicts and search.stop != "interrupted":
            verdicts.append(judge.without_losers(verdicts[0]))
        if judge.baseline.solved:
            verdicts.append(judge.baseline)
        distinct = {verdict.sites: verdict for verdict in verdicts}
        verdicts = sorted(distinct.values(), key=Verdict.rank)[:RANKING_LENGTH]
    if verdicts:
        return verdicts
    if search.stop == "interrupted":
        raise KeyboardInterrupt
    cause = "" if judge.baseline.solved else f" Without new devices: {judge.why_unsolved()}"
    raise NoSolution(
        f"{judge.case.name}: none of the {search.evaluations} placements tried has an OPF "
        f"solution.{cause}"
    )
