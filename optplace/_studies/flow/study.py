"""What is the power flow?"""
# mypy: disable-error-code="empty-body"

from functools import partial

from optplace._options.checks import Names, OptionalPath, ProfileLike, Scales
from optplace._options.commands import FlowOptions
from optplace._studies.flow.result import FlowResult
from optplace._studies.flow.rows import flows_of_rows
from optplace._studies.flow.runpp import LIMITS_DIFFER, limit_warnings
from optplace._studies.flow.solver import FlowSolver
from optplace._studies.shared.inputs.controls import lacking_warnings, letting_move
from optplace._studies.shared.inputs.scenarios import for_each, scenarios_of
from optplace._studies.shared.running.study import study
from optplace.cases import Case
from optplace.cases.catalog import PANDAPOWER_SOURCE
from optplace.cases.errors import keep_warnings
from optplace.cases.loading import CaseLike


def _flow(case: Case, options: FlowOptions) -> FlowResult:
    case = letting_move(case, options.controls)
    unlike_runpp = options.q_limits and case.source == PANDAPOWER_SOURCE
    keep_warnings([LIMITS_DIFFER] * unlike_runpp)
    if options.profile is not None:
        return flows_of_rows(case, options)
    flows = for_each(scenarios_of(case, options), partial(FlowSolver(options).solve, case))
    warnings = [
        *case.warnings,
        *lacking_warnings(case),
        *flows.warnings(lambda each: each.reversals),
        *(limit_warnings(flows.first.whole()) if unlike_runpp else ()),
    ]
    for scenario, solved in zip(flows.scenarios, flows.answers, strict=True):
        where = f"In {scenario.name}: " if len(flows.scenarios) > 1 else ""
        warnings += [where + note for note in solved.warnings] if solved else []
    return FlowResult(warnings=warnings, _flows=flows)


@study(_flow)
def flow(
    case: CaseLike,
    *,
    q_limits: bool = True,
    tolerance: float = 1e-8,
    controls: Names = (),
    scale: Scales = 1.0,
    outage: Names = (),
    emergency: float | str | None = None,
    profile: ProfileLike = None,
    out: OptionalPath = None,
    overwrite: bool = False,
) -> FlowResult:
    """Solve the power flow, with the case's devices and DC grids.

    >>> round(flow("ieee14-vsc").losses_mw, 4)
    13.6345
    """
