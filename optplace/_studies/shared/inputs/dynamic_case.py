"""The options that all dynamic studies share."""

from dataclasses import replace

from optplace._options import Names, choice, names
from optplace._options.checks import OptionalPath
from optplace.cases import Case, InputError, load
from optplace.cases.dynamics import LOAD_KINDS
from optplace.cases.loading import CaseLike, with_dynamics

GROWING_LOADS = ("power", "power")  # what `bifurcate` takes, whatever the case says


def dynamic_case(case: CaseLike, dyr: OptionalPath, loads: Names) -> Case:
    """The case with the models of a DYR file and these kinds of load, where they are given."""
    loaded = load(case) if dyr is None else with_dynamics(case, dyr)
    if loads is None:
        return loaded
    kinds = [choice("kind of load", name, LOAD_KINDS) for name in names(loads)]
    if len(kinds) not in (1, 2):
        raise InputError(f"loads: expected one kind, or one for P and one for Q; got {loads!r}.")
    return replace(loaded, loads=(kinds[0], kinds[-1]))
