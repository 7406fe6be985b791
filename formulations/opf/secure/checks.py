"""Checks whether an outage is survived at a dispatch that was found without it."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optplace.formulations.network import Floats, Network
from optplace.formulations.nlp.projection import Projection
from optplace.formulations.nlp.solver import Program, Solution
from optplace.formulations.opf.candidates import CandidateDevices
from optplace.formulations.opf.compiled import Placement
from optplace.formulations.opf.model import OpfSettings
from optplace.formulations.opf.secure.state import AfterOutage
from optplace.formulations.opf.security import Outage

# Ipopt stops at the first point that keeps all limits.
_ANY_POINT: dict[str, Any] = {
    "tol": 1e3,
    "dual_inf_tol": 1e10,
    "compl_inf_tol": 1e3,
    "constr_viol_tol": 1e-8,
    "mu_init": 1e-3,
    "barrier_tol_factor": 1e-12,
    "bound_mult_init_method": "mu-based",
    "bound_frac": 0.1,
    "bound_push": 0.1,
    "max_iter": 14,
    "max_soc": 0,
    "max_resto_iter": 0,
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "fast_step_computation": "yes",
}
_LEAST_SHED = {"max_iter": 60}  # a failure is taken up in the joint problem
_NO_MW, _NO_GAP = 1e-5, 1e-7
_NO_SLOPE = 1e-6  # MW shed for each MW of the intact dispatch


class Job(NamedTuple):
    """An outage, and the intact solution as the variables after an outage would hold it."""

    placement: Placement
    outage: Outage
    intact: Floats
    chosen: NDArray[np.bool_]  # which of the tied variables the intact problem cares for
    near: Floats | None  # where it was survived before, which is a better start


class Checked(NamedTuple):
    """`harm` is 0 if no other dispatch would do better for this outage, and grows with its need."""

    harm: float
    solution: Solution
    optimal: bool = True  # else any point was taken, and its multipliers mean nothing


class Checker:
    """Checks jobs, each without regard to the others. A copy builds its own models."""

    def __init__(
        self, network: Network, settings: OpfSettings, candidates: CandidateDevices
    ) -> None:
        """`network` has the ratings that hold after an outage. It may become another level."""
        assert settings.security
        self.network, self.settings, self.security = network, settings, settings.security
        self._candidates, self._build = (
            candidates,
            partial(AfterOutage, network, settings, candidates),
        )
        self._models: dict[bool, AfterOutage] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """Without the models."""
        return Checker, (self.network, self.settings, self._candidates)

    def __call__(self, jobs: Sequence[Job]) -> Iterator[Checked]:
        """Check each."""
        return map(self._check, jobs)

    def model(self, elastic: bool = False) -> AfterOutage:
        """The grid after an outage. An elastic one may leave buses unbalanced."""
        if elastic not in self._models:
            self._models[elastic] = self._build(elastic)
        return self._models[elastic].follow(self.network)

    @cached_property
    def _program(self) -> Program:
        return self.model().solver.program(self.model().solver.form)

    @cached_property
    def _projection(self) -> Projection:
        return Projection(self.model().solver.form)

    def _check(self, job: Job) -> Checked:
        """By a power flow, by any set-points, and last by the least that must be given up."""
        state = self.model()
        state.switch(job.placement, job.outage)
        inputs, tied = (
            state.inputs(job.intact if job.near is None else state.settled(job.near)),
            state.tied,
        )
        room, at = state.room(inputs), job.intact[tied]
        own = inputs["lbx"][tied], inputs["ubx"][tied]
        held = np.where(room < inf, at, np.clip(at, *own))  # a held P may be outside its range
        inputs["lbx"][tied] = np.maximum(np.minimum(own[0], held), at - room)
        inputs["ubx"][tied] = np.minimum(np.maximum(own[1], held), at + room)
        most = inputs["ubx"].copy()
        most[state.shed] = inputs["lbx"][state.shed]
        if (x := self._projection.run(inputs | {"ubx": most})) is not None:
            found = Solution(True, "", 0, 0.0, x, np.zeros(0), np.zeros(0))
            return Checked(0.0, found, optimal=False)
        if (found := self._program.run(inputs | {"ubx": most}, None, _ANY_POINT)).solved:
            return Checked(0.0, found, optimal=False)
        if not self.settings.objective.may_shed:
            return self._by_gap(inputs, at[-1])
        found = self._program.run(inputs, None, _LEAST_SHED)
        if not found.solved:
            return Checked(inf, found)
        shed_mw = found.objective / self.security.lost_load
        slopes = found.bound_multipliers[tied] / (self.security.lost_load * self.network.base_mva)
        # Against a limit of its own, a generator's intact output makes no difference.
        by_tie = np.where(slopes > 0, at + room < own[1], at - room > own[0]) | (room == 0)
        depends = (np.abs(slopes) > _NO_SLOPE) & by_tie & job.chosen
        return Checked(shed_mw if shed_mw > _NO_MW and depends.any() else 0.0, found)

    def _by_gap(self, inputs: dict[str, Floats], intact: float) -> Checked:
        """How far the load factor must fall, or the loading rise, from the intact grid's."""
        model, shared = self.model().model, self.model().tied[-1]
        if model.loading.fixed:
            inputs["lbx"][shared] = 0.0
        else:
            inputs["ubx"][shared] = inf
        model.pull.value = 1.0
        pulled = inputs | {"p": self.model().inputs()["p"]}
        model.pull.value = 0.0
        found = self._program.run(pulled, None, _LEAST_SHED)
        gap = abs(found.x[shared] - intact) if found.solved else inf
        return Checked(gap if gap > _NO_GAP else 0.0, found, optimal=False)
