"""The intact grid and some outages in one problem."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple, Self

import numpy as np
import pyomo.core as pyo

from optplace.formulations.network import Floats
from optplace.formulations.nlp.solver import Solution
from optplace.formulations.nlp.stack import Member, Stack
from optplace.formulations.opf.compiled import Compiled, Placement
from optplace.formulations.opf.grid import HIGHEST_CEILING, GridModel
from optplace.formulations.opf.secure.state import AfterOutage
from optplace.formulations.opf.security import Outage

_STACKS_KEPT = 8


class States(NamedTuple):
    """A solution of the joint problem. Each outage's last multipliers are those of its ties."""

    intact: Solution
    after: Mapping[Outage, Solution]

    @property
    def solved(self) -> bool:
        """Whether Ipopt found one."""
        return self.intact.solved


class Joint:
    """With an `elastic` model after the outages, the intact grid's objective is left out."""

    def __init__(self, intact: Compiled, state: AfterOutage, elastic: bool) -> None:
        self._intact, self._state, self._elastic = intact, state, elastic
        self._source = np.full(len(state.flat), -1)
        here, there = zip(*_alike(state.model, intact.model), strict=True)
        self._source[state.solver.indices(here)] = intact.solver.indices(there)
        self._ties = np.column_stack([state.tied, self._source[state.tied]])
        self._stack = lru_cache(_STACKS_KEPT)(self._new_stack)

    def follow(self, intact: Compiled) -> Self:
        """Stand for another level of the same grid."""
        self._intact = intact
        return self

    def carried(self, intact: Floats) -> Floats:
        """The intact grid's values, in the variables after an outage."""
        return np.where(self._source < 0, self._state.flat, intact[self._source])

    def chosen(self, placement: Placement) -> Any:
        """Which of the tied variables matter to the intact problem: all but a P that is held."""
        self._intact.place(placement)
        held = [output.lb == output.ub for output in self._intact.model.pg.values()]
        return ~np.pad(held, (0, len(self._ties) - len(held)))

    def solve(
        self, placement: Placement, start: States, options: dict[str, Any], warm: bool = False
    ) -> States:
        """Solve with the outages of `start`, from its values, and if `warm` its multipliers too."""
        intact = self._intact
        intact.place(placement)
        intact.solver.load(start.intact.x)
        model = intact.model
        for part in (model.dc, *model.fixed, *model.movable, model.readings):
            part.settle()
        first = intact.solver.inputs()
        if self._elastic:
            capped = intact.solver.indices(variable for variable, _ in intact.model.ceilings)
            first["ubx"][capped] = np.nan_to_num(first["ubx"][capped], posinf=HIGHEST_CEILING)
        members = [Member(first, start.intact if warm else None)]
        members += [
            Member(self._after(placement, outage, near.x, first), near if warm else None)
            for outage, near in start.after.items()
        ]
        found, *after = self._stack(len(start.after)).solve(members, options)
        return States(found, dict(zip(start.after, after, strict=True)))

    def beside(self, intact: Solution) -> Solution:
        """A start for an outage that has none of its own."""
        return replace(intact, x=self.carried(intact.x))

    def _after(
        self, placement: Placement, outage: Outage, start: Floats, intact: dict[str, Floats]
    ) -> dict[str, Floats]:
        state, (tied, source) = self._state, self._ties.T
        state.switch(placement, outage)
        inputs = state.inputs(state.settled(start))
        room, least, most = state.room(inputs), inputs["lbx"], inputs["ubx"]
        tight, loose = room == 0, (room > 0) & (room < np.inf)
        # An equal variable is bounded by its tie alone, but a size must stay above zero.
        least[tied[tight]] = np.where(intact["lbx"][source] > 0, 0.0, -np.inf)[tight]
        most[tied[tight]] = np.inf
        least[tied[loose]] = np.minimum(least[tied], intact["lbx"][source])[loose]
        most[tied[loose]] = np.maximum(most[tied], intact["ubx"][source])[loose]
        return inputs | {
            "lbg": np.append(inputs["lbg"], -room),
            "ubg": np.append(inputs["ubg"], room),
        }

    def _new_stack(self, count: int) -> Stack:
        solver = self._intact.solver
        first = solver.form._replace(objective={}) if self._elastic else solver.form
        return Stack(solver, first, self._state.solver.form, count, self._ties)


def _alike(model: GridModel, other: GridModel) -> Iterator[tuple[Any, Any]]:
    """Each free variable of a model with its like in another of the same equipment."""
    for variables in model.component_objects(pyo.Var, descend_into=False):
        if (same := other.component(variables.name)) is not None and len(same) == len(variables):
            pairs = zip(variables.values(), same.values(), strict=True)
            yield from (pair for pair in pairs if not pair[0].fixed)
    parts = ([each.dc, *each.fixed, *each.movable] for each in (model, other))
    for part, twin in zip(*parts, strict=True):
        yield from zip(part.variables, twin.variables, strict=True)
