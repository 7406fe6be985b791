"""Explains an infeasible OPF by the least unbalance with which its limits can be kept."""

import numpy as np
import pyomo.core as pyo

from optplace.cases.errors import first_few
from optplace.formulations.nlp.solver import Solution, Solver
from optplace.formulations.opf.grid import GridModel
from optplace.formulations.opf.reading import read_duals, values_of
from optplace.formulations.physics.branch import Power

NEGLIGIBLE_PU = 1e-6
_BINDING = 1e-3
_MOST_NAMED = 5
_KINDS = ("MW short", "MW in excess", "Mvar short", "Mvar in excess")


def allow_shortfall(model: GridModel) -> None:
    """Let every bus be unbalanced, and minimise the total in place of the objective."""
    buses = range(len(model.drawn))
    model.shortfall = pyo.Var(buses, range(len(_KINDS)), bounds=(0, None), initialize=0.01)
    for bus in buses:
        p_short, p_over, q_short, q_over = (model.shortfall[bus, k] for k in range(len(_KINDS)))
        model.drawn[bus].append(Power(p_over - p_short, q_over - q_short))
    model.objective.set_value(sum(model.shortfall.values()))
    model.cap_ceilings()


def explain(model: GridModel, solver: Solver, solution: Solution) -> str:
    """What an elastic model's solution says: where power is lacking, and which limits bind."""
    if solution.objective < NEGLIGIBLE_PU:
        return "All limits can be kept, so the failure is numerical, or the objective is unbounded."
    network = model.network
    shortfall = network.base_mva * values_of(model.shortfall).reshape(-1, len(_KINDS))
    places = [
        (float(amount), f"bus {network.buses[bus].number} is {amount:.4g} {_KINDS[kind]}")
        for (bus, kind), amount in np.ndenumerate(shortfall)
        if amount > 1e-3 * shortfall.max()
    ]
    limits = _binding_limits(model, solver, solution)
    named = [text for kind in limits if (text := _largest(kind))]
    return (
        f"{_without_reactive_range(model, solver, solution)}At best, {_largest(places)}. "
        f"In the way: {'; '.join(named) or 'the network itself'}."
    )


def _without_reactive_range(model: GridModel, solver: Solver, solution: Solution) -> str:
    """A file that leaves the reactive limits blank gives them as 0."""
    network = model.network
    prices = np.abs(solver.bound_multipliers(solution, model.qg.values()))
    names = [
        network.sites.generator_name(row)
        for row, unit, price in zip(network.generator_rows, network.generators, prices, strict=True)
        if unit.qmin_mvar == unit.qmax_mvar == 0 and unit.holds_voltage and price > _BINDING
    ]
    if not names:
        return ""
    return (
        f"Qmin and Qmax are both 0 for the generator{'s' * (len(names) > 1)} at "
        f"{first_few(names, _MOST_NAMED)}: if that means no limit, give the limits. "
    )


def _binding_limits(
    model: GridModel, solver: Solver, solution: Solution
) -> list[list[tuple[float, str]]]:
    """For each kind of limit, those that bind, with their multipliers."""
    network, sites = model.network, model.network.sites
    branches = [sites.end_of(row).name for row in network.branch_rows]
    buses = [f"bus {bus.number}" for bus in network.buses]
    units = [f"generator {sites.generator_name(row)}" for row in network.generator_rows]
    branch_prices = read_duals(model, solver, solution).rating.sum(axis=1) * network.rating**2
    angles = solver.multipliers(solution, model.angle_limit.values())
    limits = [
        [
            (price, f"the rating of {name} ({branch.rating_mva:g} MVA)")
            for name, branch, price in zip(branches, network.branches, branch_prices, strict=True)
        ],
        [
            (abs(price), f"the angle limit of {branches[branch]}")
            for branch, price in zip(model.angle_limit, angles, strict=True)
        ],
    ]
    for variables, names, quantity, scale, unit in (
        (model.vm, buses, "voltage", 1.0, "pu"),
        (model.pg, units, "P", network.base_mva, "MW"),
        (model.qg, units, "Q", network.base_mva, "Mvar"),
    ):
        prices = solver.bound_multipliers(solution, variables.values())
        limits.append([])
        for name, variable, price in zip(names, variables.values(), prices, strict=True):
            least, most = variable.bounds
            side, bound = ("highest", most) if price > 0 else ("lowest", least)
            if bound is not None and (least or most):
                limit = f"{'held' if least == most else side} {quantity} of {name}"
                limits[-1].append((abs(price), f"the {limit} ({bound * scale:.4g} {unit})"))
    return [[limit for limit in kind if limit[0] > _BINDING] for kind in limits]


def _largest(weighted: list[tuple[float, str]]) -> str:
    return first_few([text for _, text in sorted(weighted, reverse=True)], _MOST_NAMED)
