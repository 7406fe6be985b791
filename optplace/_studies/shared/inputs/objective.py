"""The objective that a study's options name, and the options that it leaves without effect."""

from optplace._options import choice, names, word
from optplace._options.groups import DAMPING, STABILISER
from optplace._report.wording import listed


def objective_of(given: str | None, device: str) -> str:
    """Unless it is given, the device decides. Only an OPF's objective loads Pyomo."""
    usual = DAMPING if STABILISER in map(word, names(device)) else "cost"
    if (name := word(given or usual)) == DAMPING:
        return name
    from optplace.formulations.opf.objectives import OBJECTIVES

    return choice("objective", name, [*OBJECTIVES, DAMPING])


def is_priced(objective: str | None) -> bool:
    """Whether an objective counts what devices cost."""
    if objective is None or objective == DAMPING:
        return False
    from optplace.formulations.opf.objectives import OBJECTIVES

    return OBJECTIVES[objective].priced


def unused_warnings(why: str, given: list[str]) -> list[str]:
    """A warning that names these options, if there are any."""
    return [f"{why}, so these have no effect: {listed(given)}."] if given else []
