"""What is the power flow?"""

from optplace._options import Names, Scales, number
from optplace._studies.flow.result import Flow, FlowResult
from optplace._studies.shared.inputs.scenarios import in_each, scenarios_of
from optplace._studies.shared.point.reversal import reversal_warnings
from optplace._studies.shared.running.study import Folder, study
from optplace.cases import Case, load
from optplace.cases.loading import CaseLike
from optplace.formulations.flow import solve_flow
from optplace.formulations.network import Network


@study
def flow(
    case: CaseLike,
    *,
    q_limits: bool = True,
    tolerance: float = 1e-8,
    scale: Scales = 1.0,
    outage: Names = (),
    out: Folder = None,
    overwrite: bool = False,
) -> FlowResult:
    """Solve the power flow, with the case's devices and DC grids.

    Args:
        q_limits: Keep generators within their reactive limits.
        tolerance: The largest mismatch left, in pu.
        scale, outage: Factors on loads and generation, and branches to lose, or "all".
        out, overwrite: A folder for the result, and whether another study there is replaced.

    >>> round(flow("ieee14-vsc").losses_mw, 4)
    13.6345
    """
    case = load(case)
    tolerance = number("tolerance", tolerance, 0, above=True)

    def solve(variant: Case) -> Flow:
        network = Network(variant)
        return Flow(network, solve_flow(network, q_limits=bool(q_limits), tolerance=tolerance))

    flows = in_each(case, scenarios_of(case, scale, outage), solve)
    warnings = [
        *case.warnings,
        *flows.warnings(lambda each: reversal_warnings(each.network, each.point)),
    ]
    for scenario, solved in zip(flows.scenarios, flows.answers, strict=True):
        where = f"In {scenario.name}: " if len(flows.scenarios) > 1 else ""
        warnings += [where + note for note in solved.point.warnings] if solved else []
    return FlowResult(warnings=warnings, _flows=flows)
