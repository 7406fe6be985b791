"""An OPF's model with its solver, and the placing of new devices in it."""

from collections.abc import Mapping, Sequence
from copy import copy
from functools import cached_property
from typing import Self

from pyomo.common.gc_manager import PauseGC

from optplace.formulations.network import Network
from optplace.formulations.nlp.in_process import InProcess
from optplace.formulations.nlp.progress import tell
from optplace.formulations.nlp.solver import STAY_AT_START, Solution, Solver
from optplace.formulations.opf.candidates import CandidateDevices, NewDevice
from optplace.formulations.opf.goal import PLAIN, Aim
from optplace.formulations.opf.grid import GridModel
from optplace.formulations.opf.held import HeldNetwork
from optplace.formulations.opf.model import OpfSettings, build
from optplace.formulations.opf.reading import far_from_binding

# The live sites of new devices, each with its size in Mvar if that is held.
Placement = Mapping[NewDevice, float | None]

_FAR_START = {"mu_strategy": "adaptive"}  # a third fewer iterations where other limits bind


class Compiled:
    """Built once. A placement changes parameters only."""

    def __init__(
        self, network: Network, settings: OpfSettings, candidates: CandidateDevices, elastic: bool
    ) -> None:
        with PauseGC():  # the collector would walk the growing expressions again and again
            tell("Building the OPF")
            self.model = build(network, settings, candidates, elastic)
            tell("Compiling the OPF and its derivatives")
            self.solver = _make_solver(self.model, settings)
        if isinstance(network, HeldNetwork) and settings.dispatch == "fixed-dispatch":
            self.solver.options = STAY_AT_START
        self.flat = self.solver.values()
        self._network = network
        self._guide: Compiled | None = None
        self._slack_rows: list[int] = []
        self._options = self.solver.options

    def at(self, network: Network, guide: Self | None = None) -> Self:
        """The same model at another level, whose baseline starts from that of `guide`, or flat."""
        other = copy(self)
        for name in ("baseline", "_second_baseline"):
            vars(other).pop(name, None)
        other._network, other._guide, other._slack_rows = network, guide, []
        return other

    @staticmethod
    def agree_on_slack(guides: "Sequence[Compiled]") -> None:
        """Leave out only the limits that are far from binding at all these levels."""
        slack = [set(guide._slack_rows) for guide in guides if guide.baseline.solved]
        common = sorted(set.intersection(*slack)) if slack else []
        for guide in guides:
            guide._slack_rows = common

    @cached_property
    def baseline(self) -> Solution:
        """The solution without new devices, or the failure to find it."""
        if self._guide and (near := self._guide.baseline).solved:
            self._slack_rows = self._guide._slack_rows
            if (solution := self.run({}, near)).solved:
                return solution
        solution = self.run({}, None)
        if solution.solved and (self.model.movable or self.model.varying) and not self._guide:
            self.solver.load(solution.x)
            self.solver.expect_slack(far_from_binding(self.model))
            self._slack_rows = self.solver.slack_rows
        return solution

    def baseline_for(self, aim: Aim) -> Solution:
        """The same for the objective that is optimised, with no bound on the other."""
        return self._second_baseline if aim.optimised else self.baseline

    @cached_property
    def _second_baseline(self) -> Solution:
        return self.run({}, None, Aim(1)) if self.baseline.solved else self.baseline

    def run(self, placement: Placement, near: Solution | None, aim: Aim = PLAIN) -> Solution:
        """Solve from a solution `near`, or else from a flat start."""
        model = self.model
        self.place(placement)
        model.goal.aim(aim)
        self.solver.load(near.x if near else self.flat)
        parts = list(model.movable)
        if near is None:
            parts += [model.dc, *model.fixed]
        for part in (*parts, model.readings):
            part.settle()
        self.solver.options = self._options | (_FAR_START if near and self._guide else {})
        return self.solver.solve(near)

    def place(self, placement: Placement) -> None:
        """Move the new devices to these sites, and leave the rest without one."""
        self.model.follow(self._network)
        self.solver.slack_rows = self._slack_rows
        for device in self.model.movable:
            device.empty()
        for site in placement:
            device = next(
                d for d in self.model.movable if d.record.kind == site.kind and not d.site
            )
            device.move(site)
            if device.price:
                device.resize(placement[site])


def _make_solver(model: GridModel, settings: OpfSettings) -> Solver:
    if settings.solver == "casadi":
        return InProcess(model, settings.verbose)
    from optplace.formulations.nlp.executable import Executable, find_executable

    return Executable(model, find_executable(settings.solver), settings.verbose)
