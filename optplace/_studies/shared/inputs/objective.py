"""The objectives that a study's options name, and the options that they leave without effect.

Only an OPF's objective loads Pyomo.
"""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from optplace._options import choice, names, word
from optplace._options.groups import DAMPING, ON_GENERATORS, TUNED, Security
from optplace._options.own_objective import Objective as OwnObjective
from optplace._report.wording import listed
from optplace._studies.shared.inputs.sum_text import weights_in
from optplace.cases.errors import InputError

if TYPE_CHECKING:
    from optplace.formulations.opf.objectives import Objective


def usual_objective(device: str) -> str:
    """Unless one is given, the device decides."""
    return DAMPING if set(ON_GENERATORS) & set(map(word, names(device))) else "cost"


def objectives_of(given: object, device: str) -> "list[Objective | str]":
    """One objective, or the two of a front. Each is an OPF's, or else a name in `TUNED`."""
    found = [_resolved(each, *TUNED) for each in _listed(given or usual_objective(device))]
    if not 1 <= len(found) <= 2:
        raise InputError(f"objective: expected one, or two for a front; got {len(found)}.")
    if len(set(map(str, found))) < len(found):
        raise InputError(f"objective: a front needs two of different names; both are {found[0]}.")
    if len(found) > 1 and (alone := [e for e in found if e in TUNED and e != DAMPING]):
        raise InputError(f"objective: {alone[0]} stands alone; a front can have damping instead.")
    if of_opf := [each for each in found if not isinstance(each, str)]:
        from optplace.formulations.opf.sums import require_compatible

        if len(of_opf) == len(found):
            require_compatible(of_opf)
    return found


def objective_of(given: object, device: str) -> "Objective | str":
    """The same where there must be one."""
    first, *others = objectives_of(given, device)
    if others:
        raise InputError("objective: expected one here; only place finds a front of two.")
    return first


def opf_objective(given: object) -> "Objective":
    """The one objective of an OPF."""
    for each in _listed(given):
        _resolved(each)  # refuses damping, with the valid names
    found = objective_of(given, "")
    assert not isinstance(found, str)
    return found


def is_priced(objective: "Objective | str | None") -> bool:
    """Whether an objective, or the text that names some, counts what devices cost."""
    if objective is None or objective in TUNED:
        return False
    if not isinstance(objective, str):
        return objective.priced
    from optplace.formulations.opf.objectives import TERMS

    return any(term.priced and name in objective for name, term in TERMS.items())


def unused_warnings(why: str, given: list[str]) -> list[str]:
    """A warning that names these options, if there are any."""
    return [f"{why}, so these have no effect: {listed(given)}."] if given else []


def idle_security_warnings(options: Security, objectives: "Sequence[Objective | str]") -> list[str]:
    """Of the options of security that do nothing here."""
    prices_load = options.secure or getattr(options, "profile", None) is not None
    idle = [] if options.secure else options.given("redispatch", *["lost_load"] * (not prices_load))
    warnings = unused_warnings("The study is not --secure", idle)
    if prices_load and not any(isinstance(each, str) or each.may_shed for each in objectives):
        warnings += unused_warnings(f"{objectives[0]} sheds no load", options.given("lost_load"))
    return warnings


def _listed(given: object) -> list[object]:
    items = given if isinstance(given, list | tuple) else [given]
    return [
        each for item in items for each in (item.split(",") if isinstance(item, str) else [item])
    ]


def _resolved(given: object, *also: str) -> "Objective | str":
    if isinstance(given, OwnObjective):
        from optplace.formulations.opf.own import own_objective

        return own_objective(given.name, given.function, given.unit, bool(given.maximise))
    if callable(given):
        raise InputError(
            'objective: name the function, as in optplace.Objective("mine", function).'
        )
    if (text := word(str(given))) in also:
        return text
    from optplace.formulations.opf.objectives import TERMS
    from optplace.formulations.opf.sums import weighted_sum

    if text in TERMS or not re.search(rf"[+*/]|-\s*(\d|{'|'.join(TERMS)})", text):
        return TERMS[choice("objective", text, [*TERMS, *also])]
    if tuned := next((name for name in TUNED if name in text), None):
        raise InputError(f"objective: {tuned} is no term of a sum. For a front, give cost,damping.")
    terms = tuple((weight, TERMS[name]) for name, weight in weights_in(text, TERMS).items())
    return weighted_sum("".join(text.split()), terms)
