"""At which load is stability lost, and how?"""
# mypy: disable-error-code="empty-body"

from dataclasses import replace

from optplace._options.checks import Names, OptionalPath
from optplace._options.commands import BifurcateOptions
from optplace._studies.bifurcate.dynamic_curve import DynamicCurve
from optplace._studies.bifurcate.pv_curve import pv_curve
from optplace._studies.bifurcate.result import BifurcateResult
from optplace._studies.shared.inputs.dynamic_case import GROWING_LOADS
from optplace._studies.shared.running.study import study
from optplace.cases import Case, InputError
from optplace.cases.loading import CaseLike
from optplace.cases.sites import Sites


def _bifurcate(case: Case, options: BifurcateOptions) -> BifurcateResult:
    sites, lowest_voltage = Sites(case), options.lowest_voltage
    chosen = list(dict.fromkeys(sites.bus(name).bus for name in options.buses or ())) or None
    if not case.models:
        if options.loads is not None:
            raise InputError(f"loads: {case.name} has no machine models, so it has no effect.")
        return pv_curve(case, chosen, lowest_voltage, options.save_at)
    if options.loads is None:
        case = replace(case, loads=GROWING_LOADS)
    curve = DynamicCurve(case, chosen, lowest_voltage, options.skip_unknown)
    return curve.result(options.xi, options.save_at)


@study(_bifurcate)
def bifurcate(
    case: CaseLike,
    *,
    buses: Names = None,
    save_at: float | None = None,
    lowest_voltage: float = 0.3,
    xi: float = 0.001,
    dyr: OptionalPath = None,
    loads: Names = None,
    skip_unknown: bool = False,
    out: OptionalPath = None,
    overwrite: bool = False,
) -> BifurcateResult:
    """Follow the case's equilibria as its loads grow, and find where stability changes.

    A case without machine data gives the P-V curve of its power flow. The result has the `points`
    in the order met, the `margin_mw` to the first, and the `curve`.

    >>> first = bifurcate("two-bus").points[0]
    >>> first.kind, round(first.load_mw, 2)
    ('hopf', 68.2)
    """
