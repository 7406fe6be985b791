"""Weighted sums of objectives, and which objectives can share one OPF."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from optplace.cases import InputError
from optplace.formulations.opf.grid import GridModel
from optplace.formulations.opf.objectives import INVESTMENT, Objective
from optplace.formulations.opf.price import Price

Terms = tuple[tuple[float, Objective], ...]


def weighted_sum(name: str, terms: Terms) -> Objective:
    """Minimises these terms' sum. The worst scenario counts if it does in one."""
    for weight, term in terms:
        if term.one_sided and weight * term.sign <= 0:
            side = "below" if term.maximise else "above"
            raise InputError(
                f"objective: a sum is minimised, so the weight of {term.name} must be {side} zero."
            )
    parts = [term for _, term in terms]
    require_compatible(parts)
    return Objective(
        name,
        "weighted sum",
        partial(_expression, terms),
        spec="z.6f",
        averaged=all(term.averaged for term in parts),
        per_load_mw=sum(weight * term.per_load_mw for weight, term in terms),
        charge=partial(summed_charge, terms) if any(term.priced for term in parts) else None,
        keeps_ratings=any(term.keeps_ratings for term in parts),
        reads_branches=any(term.reads_branches for term in parts),
        terms=terms,
    )


def require_compatible(objectives: Sequence[Objective]) -> None:
    """Refuse objectives that cannot be read from one operating point."""
    of_grid = [part for each in objectives for part in each.parts if part != INVESTMENT]
    if not of_grid:
        raise InputError(
            "objective: investment is least when nothing is built. Add it to another objective, "
            "as in losses+1e-6*investment, or give place both, as in losses,investment."
        )
    growing = [part.name for part in of_grid if part.grows_load]
    if growing and (others := [part.name for part in of_grid if not part.grows_load]):
        raise InputError(
            f"objective: {growing[0]} grows the loads, so {others[0]} would not be that of the "
            "case's own load. It combines with investment only."
        )


def _expression(terms: Terms, model: GridModel) -> Any:
    return sum(weight * term.within(model) for weight, term in terms)


def summed_charge(terms: Terms, price: Price, size_mvar: Any) -> Any:
    """What a device of this size adds to the sum."""
    return sum(weight * term.charge(price, size_mvar) for weight, term in terms if term.charge)
