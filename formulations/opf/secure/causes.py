"""Why outages cannot be survived, by the least unbalance with which their limits can be kept."""

from collections.abc import Iterable

import numpy as np

from optplace.cases.errors import first_few
from optplace.formulations.nlp.solver import Solution
from optplace.formulations.opf.compiled import Placement
from optplace.formulations.opf.secure.joint import Joint, States
from optplace.formulations.opf.secure.state import AfterOutage
from optplace.formulations.opf.security import Outage
from optplace.formulations.opf.shortfall import NEGLIGIBLE_PU, explain

_SHORT_PU, _BINDING, _MOST_NAMED = 10 * NEGLIGIBLE_PU, 1e-3, 10


class Causes:
    """Asks the elastic model `state`, alone or in a `joint` problem with the intact grid."""

    def __init__(self, joint: Joint, state: AfterOutage) -> None:
        self._joint, self._state = joint, state

    def of(self, outage: Outage, near: Solution) -> str:
        """Why no dispatch survives this outage without new devices; nothing if one may."""
        return self._explained(self._least({}, near, [outage]).after[outage])

    def whatever_the_dispatch(self, outages: Iterable[Outage]) -> dict[Outage, str]:
        """Those that have no solution even where the generators are free, with their causes."""
        state, causes = self._state, {}
        program = state.solver.program(state.solver.form)
        for outage in outages:
            state.switch({}, outage)
            if cause := self._explained(program.run(state.inputs(state.flat), None, {})):
                causes[outage] = cause
        return causes

    def is_cured(self, outage: Outage, placement: Placement, near: Solution) -> bool:
        """Whether some dispatch survives the outage with these devices."""
        least = self._least(placement, near, [outage])
        return least.solved and least.intact.objective < _SHORT_PU

    def of_conflict(self, failed: States, placement: Placement, near: Solution) -> str:
        """Why a joint problem has no solution, though the intact grid has this one."""
        least = self._least(placement, near, list(failed.after))
        if not least.solved or least.intact.objective < _SHORT_PU:
            names = first_few([outage.name for outage in failed.after], _MOST_NAMED)
            return f"Ipopt found none with the outages of {names} ({failed.intact.status})."
        tied = [outage for outage, each in least.after.items() if self._is_tied(each)]
        names = first_few([outage.name for outage in tied or least.after], _MOST_NAMED)
        return (
            f"No one dispatch survives the outages of {names}. "
            "Allow more --redispatch, or name fewer with --outage."
        )

    def _least(self, placement: Placement, near: Solution, outages: list[Outage]) -> States:
        start = States(near, dict.fromkeys(outages, self._joint.beside(near)))
        return self._joint.solve(placement, start, {})

    def _is_tied(self, least: Solution) -> bool:
        ties = least.row_multipliers[len(self._state.solver.rows) :]
        return bool(np.abs(ties).max(initial=0) > _BINDING)

    def _explained(self, least: Solution) -> str:
        """Of a solution of the elastic model, which is still in that outage's state."""
        if not least.solved or least.objective < _SHORT_PU:
            return ""
        self._state.solver.load(least.x)
        advice = " More --redispatch would help." * self._is_tied(least)
        return explain(self._state.model, self._state.solver, least) + advice
