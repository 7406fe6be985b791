"""Power flows of one grid, each of which reuses what it can of those before it."""

from copy import copy
from dataclasses import replace
from functools import partial

import numpy as np

from optplace._options.commands import FlowOptions
from optplace._studies.flow.kept import Flow, Kept
from optplace.cases import Case
from optplace.cases.outages import Emergency, emergency_rating
from optplace.cases.scenarios import Scenario
from optplace.formulations.flow.outages import Outages
from optplace.formulations.flow.pattern import Pattern
from optplace.formulations.flow.regulation import regulated_flow
from optplace.formulations.flow.solve import SolvedFlow
from optplace.formulations.network import Network
from optplace.formulations.physics.branch import Power

# A smaller grid's outages are quick enough by Newton's method, which overshoots the tolerance.
_FEWEST_BUSES = 100


class FlowSolver:
    """Takes each intact grid first, and then its outages."""

    def __init__(self, options: FlowOptions) -> None:
        self._q_limits, self._tolerance = options.q_limits, options.tolerance
        self._pattern: Pattern | None = None
        self._intact: SolvedFlow | None = None
        self._outages: _BranchOutages | None = None

    def solve(self, case: Case, scenario: Scenario) -> Kept:
        """The power flow of a case in a scenario."""
        if scenario.outage is None:
            self._intact = self._outages = None
        elif self._intact and scenario.outage.branch is not None:
            self._outages = self._outages or _BranchOutages(
                self._intact, self._tolerance, scenario.emergency
            )
            if kept := self._outages.solve(scenario, scenario.outage.branch):
                return kept
        network, q_limits = Network(scenario.apply(case)), self._q_limits
        if case.moving:
            point = regulated_flow(network, q_limits=q_limits, tolerance=self._tolerance)
        else:
            flow = SolvedFlow(
                network, q_limits=q_limits, tolerance=self._tolerance, pattern=self._pattern
            )
            point = flow.point()
            if scenario.outage is None:
                self._pattern = flow.equations.pattern
                self._intact = flow if len(network.buses) >= _FEWEST_BUSES else None
        return Kept.of(Flow(network, point), partial(Flow, network, point))


class _BranchOutages:
    """Keeps only summaries, since a large grid's solutions would fill gigabytes."""

    def __init__(self, intact: SolvedFlow, tolerance: float, emergency: Emergency) -> None:
        self._outages = Outages(intact, tolerance)
        self._network = network = copy(intact.expansion.given)
        ratings = [emergency_rating(branch, emergency) for branch in network.branches]
        network.rating = np.array(ratings) / network.base_mva

    def solve(self, scenario: Scenario, row: int) -> Kept | None:
        lost = self._network.branch_index.get(row)
        if lost is None or (point := self._outages.point(lost)) is None:
            return None
        return Kept.of(Flow(self._network, point), partial(self._whole, scenario, lost), lost)

    def _whole(self, scenario: Scenario, lost: int) -> Flow:
        point = self._outages.point(lost)
        assert point is not None
        near, far = (Power(*np.delete(end, lost, 1)) for end in (point.from_flow, point.to_flow))
        case = replace(scenario, scale=1.0).apply(self._network.case)
        return Flow(Network(case), replace(point, from_flow=near, to_flow=far))
