"""Holds one set of loops to the rules of practice: for a search, and for the report."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from optplace._studies.tune.phase_fit import AXIS, RULED, errors
from optplace._studies.tune.ranges import Coding
from optplace._studies.tune.rules import Check, Rules
from optplace._studies.tune.stabilisers import Stabilisers, noise_gains
from optplace.algorithms.problem import Gradients, Outcome
from optplace.formulations.modal.closed_loop import ClosedLoop
from optplace.formulations.modal.linear_filters import sensitivities
from optplace.formulations.modal.smooth_margins import Limits, Returned
from optplace.formulations.network import Floats, Ints

# Added to an outcome's `unsolved`, so that each failing ranks below all the lesser ones.
_MARGINS, _STAGES, _OUT_OF_REACH, _UNSTABLE = 2, 4, 6, 12
_CLEARANCE = 2e-3  # the polish aims this share inside a limit, so that it ends on the right side
_STRETCHES = 3  # of the ruled frequencies, each with its own worst lead and lag
_PLACES = 2  # for each loop and margin, the nearest that the polish is told of
_WEIGHT = 0.2  # of a rule's room beside a damping ratio's


class Inspector:
    """`closures` are every scenario's closed loops, each with the loops that are in service."""

    def __init__(
        self,
        rules: Rules,
        coding: Coding,
        closures: Sequence[tuple[ClosedLoop, Ints]],
        stabilisers: Stabilisers,
    ) -> None:
        self._rules, self._coding, self._closures = rules, coding, closures
        self.stabilisers = stabilisers

    def judged(self, outcome: Outcome, genes: Floats) -> Outcome:
        """The bare problem's outcome, with the rules as further limits."""
        parameters, sloped = self._coding.parameters(genes), outcome.slopes is not None
        stable = self._is_stable(parameters)
        room, slopes = self._stage_limits(parameters, sloped)
        excess = _excess(room)
        tier = _STAGES * (excess > 0)
        margins = list(self._margins(parameters, sloped)) if stable and (sloped or not tier) else []
        if margins and not tier:
            excess = sum(_excess(limits.room) for _, pair in margins for limits in pair)
            tier = _MARGINS * (excess > 0)
        tier += _OUT_OF_REACH * self.stabilisers.out_of_reach + _UNSTABLE * (not stable)
        outcome = replace(
            outcome, unsolved=outcome.unsolved + tier, violation=outcome.violation + excess
        )
        if outcome.slopes is None:
            return outcome
        more_room, more_slopes = _nearest(margins, len(genes))
        by_genes = self._coding.by_genes(genes, np.concatenate([slopes, more_slopes]))
        rows = np.column_stack([np.append(room, more_room) - _CLEARANCE, by_genes])
        limits = np.vstack([outcome.slopes.limits, _WEIGHT * rows])
        return replace(outcome, slopes=Gradients(outcome.slopes.pieces, limits))

    def checks(self, genes: Floats) -> list[Check]:
        """Every rule for every loop that it applies to."""
        rules, own, parameters = self._rules, self.stabilisers, self._coding.parameters(genes)
        names = [loop.input for loop in self._coding.loops]
        phase = np.abs(errors(own.paths, parameters[own.phased]))[:, :RULED].max(axis=(0, 1))
        ceilings = (
            ("phase", own.phased, np.degrees(phase), rules.phase_error_deg),
            ("noise", own.all, noise_gains(parameters[own.all]), rules.noise_gain),
        )
        checks = [
            Check(rule, names[loop], value, limit, value <= limit)
            for rule, loops, values, limit in ceilings
            for loop, value in zip(loops, values.tolist(), strict=True)
        ]
        stable = self._is_stable(parameters)
        least = np.full((2, len(names)), np.inf)
        for active, pair in self._margins(parameters, False) if stable else ():
            for row, limits in zip(least, pair, strict=True):
                np.minimum.at(row, active[limits.loop], limits.margin)
        floors = ("gain-margin", rules.gain_margin), ("delay-margin", rules.delay_margin_s)
        return checks + [
            Check(rule, name, value if value < np.inf else None, limit, stable and value >= limit)
            for (rule, limit), row in zip(floors, least.tolist(), strict=True)
            for name, value in zip(names, row, strict=True)
        ]

    def _is_stable(self, parameters: Floats) -> bool:
        return all(loop.is_stable(parameters[active]) for loop, active in self._closures)

    def _stage_limits(self, parameters: Floats, sloped: bool) -> tuple[Floats, Floats]:
        """The room that the rules on phase and noise leave, and its slopes if they are wanted."""
        own = self.stabilisers
        if not len(own.all):
            return np.empty(0), np.empty((0, *parameters.shape))
        error = errors(own.paths, parameters[own.phased])[:, :RULED]
        sides = np.array([error.max(axis=0), -error.min(axis=0)])
        sides = sides.reshape(2, _STRETCHES, RULED // _STRETCHES, len(own.phased))
        unit = math.radians(30)
        phase = (own.allowed - sides.max(axis=2)) / unit
        noise = np.log(self._rules.noise_gain / noise_gains(parameters[own.all]))
        room = np.append(phase, noise)
        if not sloped:
            return room, np.empty(0)
        at = sides.argmax(axis=2) + np.arange(0, RULED, RULED // _STRETCHES)[:, None]
        turning = sensitivities(AXIS[at][..., None], parameters[own.phased]).imag / unit
        turning[0] *= -1
        slopes = np.zeros((len(room), *parameters.shape))
        loops = np.append(np.tile(own.phased, 2 * _STRETCHES), own.all)
        quieter = np.tile([-1, -1, 1, -1, 1], (len(own.all), 1))
        slopes[np.arange(len(room)), loops] = np.vstack([turning.reshape(-1, 5), quieter])
        return room, slopes

    def _margins(
        self, parameters: Floats, sloped: bool
    ) -> Iterator[tuple[Ints, tuple[Limits, Limits]]]:
        rules = self._rules
        for loop, active in self._closures:
            if len(active):
                returned = Returned(loop.modal(parameters[active]), parameters[active], sloped)
                gain = returned.gain(rules.gain_margin * (1 + rules.spare))
                yield active, (gain, returned.delay(rules.delay_margin_s * (1 + rules.spare)))


def _excess(room: Floats) -> float:
    return float(np.maximum(-room, 0).sum())


def _nearest(
    margins: list[tuple[Ints, tuple[Limits, Limits]]], loops: int
) -> tuple[Floats, Floats]:
    """Always so many rows; the padding has room and never moves."""
    room, slopes = np.full((2, loops, _PLACES), 2.0), np.zeros((2, loops, _PLACES, loops, 5))
    for kind in range(2):
        places = sorted(
            (left, int(active[loop]), closure, place)
            for closure, (active, pair) in enumerate(margins)
            for place, (left, loop) in enumerate(zip(pair[kind].room, pair[kind].loop, strict=True))
            if left < 2
        )
        taken = [0] * loops
        for left, loop, closure, place in places:
            if taken[loop] < _PLACES:
                active, pair = margins[closure]
                room[kind, loop, taken[loop]] = left
                slopes[kind, loop, taken[loop]][active] = pair[kind].slopes[place]
                taken[loop] += 1
    return room.ravel(), slopes.reshape(-1, loops, 5)
