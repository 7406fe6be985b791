"""The costs that runopp would minimise. A warning says where those depart from the tables."""

import reprlib
from itertools import pairwise
from math import isfinite
from typing import Any

from optplace.cases.errors import InputError
from optplace.cases.grid import Cost
from optplace.cases.pandapower.net import Net, Row, about

CONSUMERS = ("load", "storage")  # their power is positive when drawn
_OWNERS = ("ext_grid", "gen", "sgen", *CONSUMERS)
_TERMS = {
    "p": ("cp2_eur_per_mw2", "cp1_eur_per_mw", "cp0_eur"),
    "q": ("cq2_eur_per_mvar2", "cq1_eur_per_mvar", "cq0_eur"),
}
_FREE = Cost(polynomial=(0.0,))
_FIELDS = {"p": "cost", "q": "reactive_cost"}


class Costs:
    """By element. Tables that make no sense give no costs, since most studies need none."""

    def __init__(self, net: Net) -> None:
        self._net = net
        self._costs: dict[str, dict[str, Cost]] = {}
        self._elements = {row.label: row for table in _OWNERS for row in net.rows(table)}
        try:
            self._read()
        except InputError as error:
            self._costs = {}
            net.note("No costs were read", str(error).rstrip("."))

    def of(self, row: Row, controllable: bool) -> dict[str, Any]:
        """A generator's fields."""
        own = self._costs.get(row.label, {})
        if not controllable:
            if own and row.in_service:
                what = "As in runopp, the costs of these do not count, as they are not controllable"
                self._net.note(what, row.label)
            return {"cost": _FREE} if self._costs else {}
        if self._costs and "cost" not in own:
            if row.in_service:
                self._net.note("These have no cost, so as in runopp their power is free", row.label)
            return own | {"cost": _FREE}
        return own

    def _read(self) -> None:
        net = self._net
        terms = net.each("poly_cost", lambda row: {k: _terms(row, k) for k in _TERMS})
        # With squares as well runopp refuses the net, so there is nothing of its to follow.
        piecewise = net.rows("pwl_cost") and not any(t[0] for row in terms for t in row.values())
        prices_q = any(any(row["q"][:2]) for row in terms)
        for row, given in zip(net.rows("poly_cost"), terms, strict=True):
            kept = {"p": given["p"], "q": given["q"] if prices_q else (0.0,) * 3}
            if piecewise:
                kept = {"p": (0.0, given["p"][1], 0.0), "q": (0.0,) * 3}
            if kept != given:
                what = "As in runopp, constant or reactive terms of these costs do not count"
                net.note(what, row.label)
            with about(row.label):
                for kind in ("p", "q") if any(kept["q"]) else "p":
                    self._add(row, kind, self._polynomial(row, kept[kind]))
        net.each(
            "pwl_cost", lambda r: self._add(r, r.word("power_type", ("q",), "p"), self._pwl(r))
        )

    def _add(self, row: Row, kind: str, cost: Cost) -> None:
        label = f"{row.word('et', (*_OWNERS, 'dcline'))} {row.whole('element')}"
        if label.startswith("dcline"):
            if any(cost.polynomial) or any(dollars for _, dollars in cost.points):
                raise InputError("the cost of a DC line is not modelled.")
        elif label not in self._elements:
            self._net.note("Costs of elements that the net lacks are left out", row.label)
        elif self._costs.setdefault(label, {}).setdefault(_FIELDS[kind], cost) is not cost:
            raise InputError(f"{label} has a cost already.")

    def _polynomial(self, row: Row, terms: tuple[float, ...]) -> Cost:
        if row.cells.get("et") not in CONSUMERS:
            return Cost(polynomial=terms)
        if terms[0] or terms[2]:
            what = "As in runopp, a consumer's square and constant terms count with reversed signs"
            self._net.note(what, row.label)
        return Cost(polynomial=tuple(0 - term for term in terms))

    def _pwl(self, row: Row) -> Cost:
        pieces, sign = _pieces(row), -1 if row.cells.get("et") in CONSUMERS else 1
        if sign < 0 and len(pieces) > 1:
            what = "As in runopp, the ranges of a consumer's pieces count power supplied, not drawn"
            self._net.note(what, row.label)
        points = [(pieces[0][0], sign * pieces[0][0] * pieces[0][2])]
        for low, high, price in pieces:
            points.append((high, points[-1][1] + sign * (high - low) * price))
        return Cost(points=tuple(points))


def _terms(row: Row, kind: str) -> tuple[float, ...]:
    return tuple(row.number(column, 0) for column in _TERMS[kind])


def _pieces(row: Row) -> list[list[float]]:
    pieces = row.cells.get("points")
    if (
        isinstance(pieces, list)
        and all(isinstance(piece, list) and len(piece) == 3 for piece in pieces)
        and all(isinstance(v, int | float) and isfinite(v) for piece in pieces for v in piece)
        and all(before[1] == after[0] for before, after in pairwise(pieces))
        and pieces
    ):
        return pieces
    raise InputError(
        f"points: expected adjoining pieces of [from, to, price]; got {reprlib.repr(pieces)}."
    )
