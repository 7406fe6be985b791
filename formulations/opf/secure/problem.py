"""Solves with the few outages that bind, checks the others, and adds those that fail."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from math import inf
from typing import Any, NamedTuple, Self

import numpy as np

from optplace.formulations.network import Network
from optplace.formulations.nlp.solver import Solution
from optplace.formulations.opf.candidates import CandidateDevices, NewDevice
from optplace.formulations.opf.compiled import Placement
from optplace.formulations.opf.goal import PLAIN, Aim
from optplace.formulations.opf.model import OpfSettings
from optplace.formulations.opf.problem import Opf, Optimum
from optplace.formulations.opf.reading import read_point
from optplace.formulations.opf.secure.causes import Causes
from optplace.formulations.opf.secure.checks import Checked, Checker, Job
from optplace.formulations.opf.secure.joint import Joint, States
from optplace.formulations.opf.secure.reading import Tally
from optplace.formulations.opf.secure.state import with_ratings_after
from optplace.formulations.opf.security import Outage, Unsecurable

# Takes a checker, some jobs, how many outages have passed before them, and how many must.
Checking = Callable[[Checker, Sequence[Job], int, int], Iterable[Checked]]

_ADDED = 4  # at least, in each round
_CHUNK, _MOST_CHUNKS = 24, 8  # a round ends early only after a whole chunk, which workers share
_ALL_AT_ONCE = False  # every outage in one model, for comparison


class _Found(NamedTuple):
    states: States
    checked: Mapping[Outage, Checked]  # the outages that are not among those states
    unsecurable: Mapping[Outage, str]  # with their causes


class SecureOpf(Opf):
    """Every placement starts from the outages that mattered without new devices."""

    def __init__(
        self,
        network: Network,
        settings: OpfSettings,
        candidates: CandidateDevices,
        checking: Checking,
    ) -> None:
        assert settings.security
        super().__init__(network, settings, candidates)
        self._security, self._checking = settings.security, checking
        self._after = with_ratings_after(network, settings.security.emergency)
        self._shared_checker = Checker(self._after, settings, candidates)
        self._joints: dict[bool, Joint] = {}
        self._guide: Self | None = None
        # Ipopt scales by the price of lost load, beside which such a value would be left rough.
        dollars = settings.objective.unit == "$/h"
        self._options: dict[str, Any] = {} if dollars else {"compl_inf_tol": 1e-6}
        model = self._strict.model  # the highest loading is that of all the states
        model.ceilings = [
            (each, (lambda _: model.loading.value) if each is model.loading else least)
            for each, least in model.ceilings
        ]

    def at(self, network: Network, guide: Self | None = None) -> Self:
        """Another level, which starts from the outages that mattered to `guide`."""
        other = super().at(network, guide)
        for name in ("_baseline", "_unsecurable"):
            vars(other).pop(name, None)
        other._after, other._guide = with_ratings_after(network, self._security.emergency), guide
        return other

    @property
    def _checker(self) -> Checker:
        self._shared_checker.network = self._after
        return self._shared_checker

    def _joint(self, elastic: bool = False) -> Joint:
        state = self._checker.model(elastic)
        if elastic not in self._joints:
            self._joints[elastic] = Joint(self._strict, state, elastic)
        return self._joints[elastic].follow(self._strict)

    def solve(
        self,
        sites: Sequence[NewDevice] = (),
        sizes_mvar: Mapping[NewDevice, float] | None = None,
        aim: Aim = PLAIN,
    ) -> Optimum | None:
        """The secure optimum, whose value has the price of the load shed; or None."""
        placement = self._placement(sites, sizes_mvar or {})
        states, checked, unsecurable = self._with(placement)
        if not states.solved:
            return None
        intact = self._alone(placement, states.intact)
        placed = [device for device in self._strict.model.movable if device.site]
        built = {each.site: each.size_mvar if each.price else None for each in placed}
        tally = Tally(self._checker, self._sites, placement, intact.objective)
        for outage in self._security.outages:
            if outage in states.after:
                tally.add(outage, states.after[outage], tied=True)
            elif outage in checked:
                tally.add(outage, checked[outage].solution, priced=checked[outage].optimal)
        optimum = self._read(intact, aim, tally.benefits)
        left_out = tuple(
            Unsecurable(
                outage, cause, bool(built) and self._causes().is_cured(outage, built, intact)
            )
            for outage in self._security.outages
            if (cause := unsecurable.get(outage))
        )
        return tally.added_to(optimum, left_out)

    def why_unsolved(self, sites: Sequence[NewDevice] = ()) -> str:
        """The intact grid's limits in the way, or the outages that no one dispatch survives."""
        placement = self._placement(sites, {})
        failed = self._with(placement).states
        if not (intact := self._solve(placement, PLAIN)).solved:
            return super().why_unsolved(sites)
        return self._causes().of_conflict(failed, placement, intact)

    def improve_baseline(
        self, sites: Sequence[NewDevice], sizes_mvar: Mapping[NewDevice, float]
    ) -> bool:
        """A better optimum of the intact grid alone says nothing of the secure one."""
        return False

    def _with(self, placement: Placement) -> _Found:
        baseline = self._baseline
        if not placement:
            return baseline
        start = baseline.states
        if start.solved and start.after:
            states = self._joint().solve(placement, start, self._options, warm=True)
            states = states if states.solved else self._solve_joint(placement, start)
        else:
            states = States(self._solve(placement, PLAIN), {})
        return self._secure(placement, _Found(states, baseline.checked, self._unsecurable))

    @cached_property
    def _baseline(self) -> _Found:
        intact = self._solve({}, PLAIN)
        start = _Found(States(intact, {}), {}, {})
        if intact.solved and _ALL_AT_ONCE:
            every = dict.fromkeys(self._security.outages, self._joint().beside(intact))
            return start._replace(states=self._solve_joint({}, States(intact, every)))
        if intact.solved and self._guide and (near := self._guide._baseline).states.solved:
            start = start._replace(checked=near.checked)
            if near.states.after:
                warm = self._joint().solve({}, near.states, self._options, warm=True)
                start = start._replace(states=warm) if warm.solved else start
        return self._secure({}, start)

    @cached_property
    def _unsecurable(self) -> Mapping[Outage, str]:
        """Where the baseline failed, it has not met every outage, and new devices may not fail."""
        states, _, known = self._baseline
        untried = [outage for outage in self._security.outages if outage not in known]
        return (
            known if states.solved else {**known, **self._causes().whatever_the_dispatch(untried)}
        )

    def _secure(self, placement: Placement, start: _Found) -> _Found:
        """Add outages to the joint problem until all the others pass their checks."""
        states, known, left_out = start.states, dict(start.checked), dict(start.unsecurable)
        queue = self._by_severity(placement, states.intact) if states.solved else []
        while states.solved:
            queue = [each for each in queue if each not in states.after and each not in left_out]
            wanted = max(_ADDED, len(states.after) // 2)
            passed, failed = dict[Outage, Checked](), dict[Outage, Checked]()
            intact, chosen = self._joint().carried(states.intact.x), self._joint().chosen(placement)
            size, done = max(_CHUNK, len(queue) // _MOST_CHUNKS), 0
            while len(failed) < wanted and (chunk := queue[done : done + size]):
                nears = (known[each].solution.x if each in known else None for each in chunk)
                jobs = [
                    Job(placement, o, intact, chosen, x) for o, x in zip(chunk, nears, strict=True)
                ]
                checks = list(self._checking(self._checker, jobs, done, len(queue)))
                for outage, check in zip(chunk, checks, strict=True):
                    if not check.harm:
                        passed[outage] = known[outage] = check
                    elif (
                        check.harm == inf
                        and not placement
                        and (cause := self._causes().of(outage, states.intact))
                    ):
                        left_out[outage] = cause
                    else:
                        failed[outage] = check
                done += len(chunk)
            if not failed:
                return _Found(states, passed, left_out)
            worst = sorted(failed, key=lambda outage: -failed[outage].harm)
            queue = list(dict.fromkeys([*worst, *queue[done:], *queue]))
            beside = self._joint().beside(states.intact)
            added = {
                o: failed[o].solution if failed[o].harm < inf else beside for o in worst[:wanted]
            }
            states = self._solve_joint(placement, States(states.intact, {**states.after, **added}))
        return _Found(states, {}, left_out)

    def _solve_joint(self, placement: Placement, start: States) -> States:
        """From these values, and failing that from a flat start."""
        found = self._joint().solve(placement, start, self._options)
        if found.solved:
            return found
        flat = replace(start.intact, x=self._strict.flat)
        every = dict.fromkeys(start.after, self._joint().beside(flat))
        return self._joint().solve(placement, States(flat, every), self._options)

    def _by_severity(self, placement: Placement, intact: Solution) -> list[Outage]:
        """The outages, first those that take most power away."""
        self._strict.place(placement)
        self._strict.solver.load(intact.x)
        network, point = self._network, read_point(self._strict.model, 0)
        flows = dict(zip(network.branch_rows, np.hypot(*point.from_flow), strict=True))
        outputs = dict(zip(network.generator_rows, point.generation.p, strict=True))
        power: dict[Any, Any] = {(row, None): mva for row, mva in flows.items()}
        power |= {(None, row): mw for row, mw in outputs.items()}
        return sorted(self._security.outages, key=lambda o: -power.get((o.branch, o.generator), 0))

    def _alone(self, placement: Placement, intact: Solution) -> Solution:
        """The intact grid's part with its own objective, and the model placed to read it."""
        self._strict.place(placement)
        self._strict.solver.load(intact.x)
        return replace(intact, objective=float(self._strict.model.objective()))

    def _causes(self) -> Causes:
        return Causes(self._joint(elastic=True), self._checker.model(elastic=True))
