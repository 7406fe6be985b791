"""At which load is stability lost, and how?"""

from dataclasses import replace

from optplace._options import Names, names, number
from optplace._studies.bifurcate.dynamic_curve import DynamicCurve
from optplace._studies.bifurcate.pv_curve import pv_curve
from optplace._studies.bifurcate.result import BifurcateResult
from optplace._studies.shared.inputs.dynamic_case import File, dynamic_case
from optplace._studies.shared.running.study import Folder, study
from optplace.cases import InputError
from optplace.cases.loading import CaseLike
from optplace.cases.sites import Sites


@study
def bifurcate(
    case: CaseLike,
    *,
    buses: Names = None,
    save_at: float | None = None,
    lowest_voltage: float = 0.3,
    xi: float = 0.001,
    dyr: File = None,
    loads: Names = None,
    skip_unknown: bool = False,
    out: Folder = None,
    overwrite: bool = False,
) -> BifurcateResult:
    """Follow the case's equilibria as its loads grow, and find where stability changes.

    A case without machine data gives the P-V curve of its power flow. The result has the `points`
    in the order met, the `margin_mw` to the first, and the `curve`.

    Args:
        buses: Those whose loads grow; all unless given.
        save_at: The load factor whose equilibrium becomes the result's `case`.
        lowest_voltage: Where the lower branch ends, in pu.
        xi: The time constant that the network's equations get for `unreduced_eigenvalues`.
        dyr, loads, skip_unknown: As in `modes`, but loads draw constant power unless given.
        out, overwrite: A folder for the result, and whether another study there is replaced.

    >>> first = bifurcate("two-bus").points[0]
    >>> first.kind, round(first.load_mw, 2)
    ('hopf', 68.2)
    """
    lowest_voltage = number("lowest_voltage", lowest_voltage, 0, above=True)
    xi = number("xi", xi, 0, above=True)
    scale = None if save_at is None else number("save_at", save_at, 0, above=True)
    loaded = dynamic_case(case, dyr, loads)
    sites = Sites(loaded)
    chosen = list(dict.fromkeys(sites.bus(name).bus for name in names(buses))) or None
    if not loaded.models:
        if loads is not None:
            raise InputError(f"loads: {loaded.name} has no machine models, so it has no effect.")
        return pv_curve(loaded, chosen, lowest_voltage, scale)
    if loads is None:
        loaded = replace(loaded, loads=("power", "power"))
    return DynamicCurve(loaded, chosen, lowest_voltage, skip_unknown).result(xi, scale)
