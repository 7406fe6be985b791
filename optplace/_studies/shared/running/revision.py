"""Which recorded outcomes still hold."""

from optplace._options import names, numbers, word
from optplace._report.study_record import Study
from optplace.cases import Case, InputError

# Raise it with any change to the outcome of an evaluation: older journals are then solved anew.
# Release 0.1.0 wrote no number, and counts as 1.
REVISION = 2

# No correction touched these machines, which have no limits, nor the models of these cases.
_SAME_MODELS = {"classical", "one-axis", "two-axis"}
_SAME_CASES = ("two-bus", "smib", "wscc9")


def first_revision_holds(study: Study) -> bool:
    """Whether none of the corrections since revision 1 can reach this study. In doubt, no."""
    options, case = study.options, study.case
    if case is None or options.get("fixed_dispatch") or _has_weights(options.get("scale")):
        return False
    if _flow_differs(case):
        return False
    by_damping = word(options.get("objective")) == "damping" or word(options.get("device")) == "pss"
    if by_damping or study.command.endswith("tune"):
        return study.builtin in _SAME_CASES or {m.name for m in case.models} <= _SAME_MODELS
    # Guided search recorded the estimates that steer it. `auto` is guided but for a b2b.
    searches = {word(name) for name in names(options.get("algorithms", options.get("algorithm")))}
    return "guided" not in searches and (
        "auto" not in searches or word(options.get("device")) == "b2b"
    )


def _has_weights(scale: object) -> bool:
    try:
        factors = numbers("scale", scale)
    except InputError:
        return True
    return isinstance(scale, dict) or len(set(factors)) < len(factors)


def _flow_differs(case: Case) -> bool:
    """Whether a phase shift changes the start, or a generator no longer holds its voltage."""
    return any(branch.shift_deg for branch in case.branches) or any(
        unit.qmin_mvar >= unit.qmax_mvar for unit in case.generators
    )
