"""What an OPF can aim at."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.core as pyo

from optplace.cases import InputError
from optplace.cases.grid import Cost
from optplace.cases.validation import require_costs
from optplace.formulations.network import Network
from optplace.formulations.opf.grid import GridModel, load_of
from optplace.formulations.opf.l_index import largest_l_index
from optplace.formulations.opf.price import Charge, Price
from optplace.formulations.point import OperatingPoint, highest_loading, losses_mw

_ROUNDING = 1e-3  # of a piecewise cost's range


@dataclass(frozen=True)
class Objective:
    """`expression` gives the value in `unit`. `noun` and the format `spec` say how it reads."""

    name: str
    noun: str
    expression: Callable[[GridModel], Any]
    unit: str = ""
    spec: str = "z.4f"
    maximise: bool = False
    averaged: bool = True  # over scenarios; otherwise the worst counts
    per_load_mw: float = 0.0  # how load enters the value, other than through the power balance
    charge: Charge | None = None  # what a new device's price adds to it
    keeps_ratings: bool = False  # it may exceed the ratings, so they never move out
    reads_branches: bool = False  # a series device changes it directly, unseen by the estimates
    flow_value: Callable[[Network, OperatingPoint], float] | None = None  # in a power flow
    one_sided: bool = False  # it has a meaning only when pushed its own way
    grows_load: bool = False
    terms: "tuple[tuple[float, Objective], ...]" = ()  # of a sum, with their weights

    def __str__(self) -> str:
        return self.name

    @property
    def priced(self) -> bool:
        """Whether it counts the new devices' price, so that their sizes are variables."""
        return self.charge is not None

    @property
    def parts(self) -> "list[Objective]":
        """A sum's terms, or else itself."""
        return [term for _, term in self.terms] or [self]

    @property
    def may_shed(self) -> bool:
        """After an outage. Loadability and congestion hold in every state instead."""
        return not all(p.grows_load or p.keeps_ratings or p == INVESTMENT for p in self.parts)

    @property
    def sign(self) -> float:
        """The value times this is minimised."""
        return -1.0 if self.maximise else 1.0

    def within(self, model: GridModel) -> Any:
        """Its expression, which is added to a model once."""
        if self.expression not in model.expressions:
            model.expressions[self.expression] = self.expression(model)
        return model.expressions[self.expression]


def _generation_cost(model: GridModel) -> Any:
    network = model.network
    require_costs(network.case)
    unpriced = [
        network.sites.generator_name(row)
        for row, unit in zip(network.generator_rows, network.generators, strict=True)
        if unit.cost is None and unit.pmin_mw < unit.pmax_mw
    ]
    if unpriced:
        raise InputError(
            f"{network.case.name} has no cost for the generator at bus {', '.join(unpriced[:10])}. "
            'Add costs in a case file that names this network, with `costs = "costs.csv"` '
            "(columns site, quadratic, linear, constant) or [[cost]] tables of the same keys; "
            "or choose the objective losses, loadability or congestion."
        )
    return sum(
        _cost_of(model, index, cost, network.base_mva * output[index])
        for index, unit in enumerate(network.generators)
        for cost, output in ((unit.cost, model.pg), (unit.reactive_cost, model.qg))
        if cost is not None
    )


def _total_cost(model: GridModel) -> Any:
    return OBJECTIVES["cost"].within(model) + _charges(Price.hourly_usd, model)


def _investment(model: GridModel) -> Any:
    return _charges(Price.investment_usd, model)


def _charges(charge: Charge, model: GridModel) -> Any:
    return sum(device.charged(charge) for device in model.movable)


def _cost_of(model: GridModel, unit: int, cost: Cost, output_mw: Any) -> Any:
    if not cost.points:
        return sum(c * output_mw**power for power, c in enumerate(reversed(cost.polynomial)) if c)
    hull = _lower_hull(cost.points)
    powers, costs = np.transpose(cost.points)
    excess = costs - np.interp(powers, *np.transpose(hull))
    if excess.max() > _ROUNDING * np.ptp(costs):
        network = model.network
        raise InputError(
            f"{network.case.name}: the piecewise cost of the generator at bus "
            f"{network.sites.generator_name(network.generator_rows[unit])} is not convex: its "
            f"slope falls at {powers[excess.argmax()]:g}. Give slopes that rise, or choose the "
            "objective losses, loadability or congestion."
        )
    if len(hull) == 2 and model.varying:  # a line needs no variable, and a year has many rows
        (mw, dollars), (next_mw, next_dollars) = hull
        return (next_dollars - dollars) / (next_mw - mw) * (output_mw - mw) + dollars
    # A convex cost is the least value above all its segments. The scale keeps it near one.
    scale = max(1.0, *(abs(dollars) for _, dollars in cost.points))
    above = model.piecewise_cost.add()
    above.set_value(1.0)
    segments = []
    for (mw, dollars), (next_mw, next_dollars) in pairwise(hull):
        slope = (next_dollars - dollars) / (next_mw - mw) / scale
        model.cost_segment.add(slope * output_mw - above <= slope * mw - dollars / scale)
        segments.append(slope * (output_mw - mw) + dollars / scale)
    model.ceilings.append((above, lambda _: max(map(pyo.value, segments))))
    return scale * above


def _lower_hull(points: tuple[tuple[float, float], ...]) -> list[tuple[float, float]]:
    """The corners of the highest convex curve under the points."""
    hull: list[tuple[float, float]] = []
    for x, y in points:
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (y1 - y0) * (x - x1) < (y - y1) * (x1 - x0):
                break
            hull.pop()
        hull.append((x, y))
    return hull


def _load_factor(model: GridModel) -> Any:
    if not model.network.scaled_parts.any():
        raise InputError(
            f"{model.network.case.name} has no load to grow, so loadability means nothing."
        )
    model.load_factor.unfix()
    return model.load_factor


def _highest_loading(model: GridModel) -> Any:
    if not model.network.rating.any():
        raise InputError(f"{model.network.case.name} rates no branch, so none can be congested.")
    model.loading.unfix()
    model.ceilings.append((model.loading, partial(highest_loading, model.network)))
    return model.loading


def _losses(model: GridModel) -> Any:
    network = model.network
    ac_load = sum(load_of(model, bus).p for bus in range(len(network.buses)))
    load_mw = network.base_mva * (ac_load + float(network.dc_load.sum()))
    return sum(network.base_mva * output for output in model.pg.values()) - load_mw


def _voltage_deviation(voltages: Iterable[Any]) -> Any:
    return sum((vm - 1) ** 2 for vm in voltages)


def _deviation_in_model(model: GridModel) -> Any:
    return _voltage_deviation(model.vm.values())


def _deviation_in_flow(network: Network, point: OperatingPoint) -> float:
    return float(_voltage_deviation(point.vm[: len(network.buses)]))


OBJECTIVES = {
    objective.name: objective
    for objective in (
        Objective("cost", "cost", _generation_cost, "$/h", "z.2f", one_sided=True),
        Objective(
            "total-cost",
            "total cost",
            _total_cost,
            "$/h",
            "z.2f",
            charge=Price.hourly_usd,
            one_sided=True,
        ),
        Objective(
            "loadability",
            "load factor",
            _load_factor,
            maximise=True,
            averaged=False,
            one_sided=True,
            grows_load=True,
        ),
        Objective(
            "congestion",
            "highest loading",
            _highest_loading,
            spec="z.2%",
            averaged=False,
            keeps_ratings=True,
            flow_value=highest_loading,
            one_sided=True,
        ),
        Objective("losses", "losses", _losses, "MW", per_load_mw=-1.0, flow_value=losses_mw),
        Objective(
            "voltage-deviation",
            "voltage deviation",
            _deviation_in_model,
            "pu²",
            "z.6f",
            flow_value=_deviation_in_flow,
        ),
        Objective(
            "l-index",
            "L-index",
            largest_l_index,
            averaged=False,
            reads_branches=True,
            one_sided=True,
        ),
    )
}
INVESTMENT = Objective(
    "investment",
    "investment",
    _investment,
    "$",
    "z,.0f",
    charge=Price.investment_usd,
    one_sided=True,
)
TERMS = OBJECTIVES | {INVESTMENT.name: INVESTMENT}  # of a sum or a front
