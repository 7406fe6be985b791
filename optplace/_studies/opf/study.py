"""What is the best dispatch, with these devices?"""

from optplace._options import Interval, Names, Numbers, Scales
from optplace._studies.opf.evaluator import PlacementEvaluator
from optplace._studies.opf.result import OpfResult
from optplace._studies.shared.inputs.ratings import (
    ANNUITY,
    RATINGS,
    annuity_of,
    given_curve,
    new_device,
)
from optplace._studies.shared.inputs.sites import named_sites, require_apart
from optplace._studies.shared.inputs.unused import unused_warnings
from optplace._studies.shared.running.study import Folder, study
from optplace.cases import load
from optplace.cases.gathered import keep_warnings
from optplace.cases.loading import CaseLike
from optplace.formulations.errors import NoSolution
from optplace.formulations.network import Network


@study
def opf(
    case: CaseLike,
    *,
    objective: str = "cost",
    fixed_dispatch: bool = False,
    fixed_power: bool = False,
    scale: Scales = 1.0,
    outage: Names = (),
    device: str = "upfc",
    at: Names = (),
    series_max: float | None = None,
    shunt_max: float | None = None,
    compensation: Interval | None = None,
    susceptance: Interval | None = None,
    rating: float | None = None,
    loss_percent: Numbers | None = None,
    price: Numbers | None = None,
    years: float = 10,
    interest: float = 0.08,
    solver: str = "casadi",
    verbose: bool = False,
    out: Folder = None,
    overwrite: bool = False,
) -> OpfResult:
    """Solve the AC optimal power flow, with the case's devices and new ones `at` some sites.

    The result's `value` is a local optimum, and its `case` holds the dispatch.

    Args:
        objective: "cost", "total-cost", "loadability", "congestion" or "losses".
        fixed_dispatch: Hold generators' P and voltages, so that only devices move.
        fixed_power: Hold generators' P, and leave their voltages free.
        scale, outage: Factors on loads and generation, and branches to lose, or "all".
            A factor that repeats weighs more in a mean, as in `{0.6: 3, 1: 1}`.
        device, at: "upfc", "hvdc", "b2b", "tcsc" or "svc", and the new ones' sites, as "7-8".
        series_max, shunt_max: A UPFC's largest series voltage and shunt current, in pu.
        compensation, susceptance: A TCSC's range as a share of its line's X; an SVC's in pu.
        rating, loss_percent: A link's MVA, and a converter's constant, linear and quadratic losses.
        price, years, interest: For "total-cost": $/kVA or a curve's a, b, c, and the annuity.
        solver, verbose: "casadi", "idaes", "ipopt" or a program's path; and whether it logs.
        out, overwrite: A folder for the result, and whether another study there is replaced.

    >>> round(opf("ieee30", at="3-1").value, 2)  # $/h
    7071.7
    """
    options = dict(locals())
    annuity_of(options)
    given_curve(options)
    network, record = Network(load(case)), new_device(options)
    sites = named_sites(network, record, at)
    require_apart(sites)
    judge = PlacementEvaluator.of(network.case, record, sites, len(sites), options)
    if sites:
        idle, why = (
            [*ANNUITY] * (not judge.room.price),
            f"The objective is {judge.settings.objective.name}",
        )
    else:
        idle, why = ["device", *RATINGS, "price", *ANNUITY], "Without --at no device is added"
    warnings = judge.warnings + unused_warnings(opf, options | {"device": record.kind}, idle, why)
    keep_warnings(warnings)
    verdict = judge.verdict(sites)
    if verdict.value is None:
        raise NoSolution(f"{network.case.name}: no OPF solution. {judge.why_unsolved(sites)}")
    if judge.room.price:
        verdict = judge.without_losers(verdict)
    dispatch = judge.dispatch(verdict)
    unbuilt = [site.name for site in sites if site not in verdict.sites]
    warnings += dispatch.warnings()
    warnings += [f"A device at {name} does not pay, and is not built." for name in unbuilt]
    return OpfResult(warnings=warnings, _dispatch=dispatch)
