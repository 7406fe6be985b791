"""The objective that a study's options name. Only an OPF's loads Pyomo."""

from optplace._options import choice, word
from optplace._options.groups import DAMPING, STABILISER


def objective_of(given: str | None, device: str) -> str:
    """Unless it is given, the device decides."""
    if (name := word(given or (DAMPING if word(device) == STABILISER else "cost"))) == DAMPING:
        return name
    from optplace.formulations.opf.objectives import OBJECTIVES

    return choice("objective", name, [*OBJECTIVES, DAMPING])


def is_priced(objective: str | None) -> bool:
    """Whether an objective counts what devices cost."""
    if objective is None or objective == DAMPING:
        return False
    from optplace.formulations.opf.objectives import OBJECTIVES

    return OBJECTIVES[objective].priced
