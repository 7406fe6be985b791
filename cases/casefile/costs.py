"""Costs that a case file gives to its generators."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import dropwhile
from operator import not_

from optplace.cases.case import Case
from optplace.cases.errors import InputError, located
from optplace.cases.grid import Cost, Generator
from optplace.cases.record import Unchecked, record
from optplace.cases.sites import Sites


@record
class Offer:
    """A generator's cost in $/h, by its output in MW, and limits that replace its own."""

    site: str
    constant: Unchecked | None = None
    linear: Unchecked | None = None
    quadratic: Unchecked | None = None
    cubic: Unchecked | None = None
    points: tuple[tuple[Unchecked, Unchecked], ...] = ()
    pmin_mw: Unchecked | None = None
    pmax_mw: Unchecked | None = None


def with_costs(case: Case, offers: Iterable[tuple[str, Offer]]) -> Case:
    """The case with these offers, each of which comes with its place in a file."""
    sites, generators = Sites(case), list(case.generators)
    places: dict[int, str] = {}
    for place, offer in offers:
        with located(place):
            index = sites.generator(offer.site)
            if index in places:
                raise InputError(
                    f"generator {sites.generator_name(index)} is already in {places[index]}. "
                    "Name a bus's generators as in 7:1 and 7:2."
                )
            generators[index] = _priced(generators[index], offer)
        places[index] = place
    return replace(case, generators=tuple(generators)) if places else case


def _priced(unit: Generator, offer: Offer) -> Generator:
    terms = (offer.cubic, offer.quadratic, offer.linear, offer.constant)
    cost = unit.cost
    if any(term is not None for term in terms):
        if offer.points:
            raise InputError("give coefficients or points, not both.")
        cost = Cost(polynomial=tuple(dropwhile(not_, (term or 0.0 for term in terms))) or (0.0,))
    elif offer.points:
        cost = Cost(points=offer.points)
    elif offer.pmin_mw is None and offer.pmax_mw is None:
        raise InputError("expected constant, linear, quadratic, cubic, points or a limit.")
    return replace(
        unit,
        cost=cost,
        pmin_mw=unit.pmin_mw if offer.pmin_mw is None else offer.pmin_mw,
        pmax_mw=unit.pmax_mw if offer.pmax_mw is None else offer.pmax_mw,
    )
