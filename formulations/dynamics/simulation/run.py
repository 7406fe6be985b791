"""Takes a case through a disturbance."""

import math
from collections.abc import Callable, Sequence
from copy import copy
from functools import partial

import numpy as np
from numpy.typing import NDArray

from optplace.cases import Case
from optplace.formulations.dynamics.simulation import ending
from optplace.formulations.dynamics.simulation.algebraic import Algebraic
from optplace.formulations.dynamics.simulation.events import Disturbance, Stage
from optplace.formulations.dynamics.simulation.integrator import SHORT_STRETCH, Integrator
from optplace.formulations.dynamics.simulation.plant import Readings, SimulatedSystem
from optplace.formulations.dynamics.simulation.response import Response
from optplace.formulations.dynamics.simulation.synchronism import Rotors
from optplace.formulations.errors import NoSolution
from optplace.formulations.network import Floats, Ints

_LONGEST_STEP_S = 0.01  # between the instants that the verdict rests on
_AFTER_LOSS_S = 0.1
_CALM_DEG = 45.0
_SAME_S = 1e-9
_HOP_S = 5e-5
_MOST_TRIES = 200  # to cross an impasse
_ALL_IMPEDANCE = 2.0  # as the voltage below which loads turn to impedance


def respond(
    case: Case,
    disturbance: Disturbance,
    *,
    until_s: float = 10.0,
    signals: Sequence[str] = (),
    step_s: float = 0.01,
    low_voltage: float = 0.7,
    skip_unknown: bool = False,
) -> Response:
    """The response from rest, sampled at each event and each multiple of `step_s`."""
    plant = SimulatedSystem(case, disturbance, signals, skip_unknown)
    return Simulation(plant, step_s, low_voltage).through(disturbance.stages(until_s))


class Simulation:
    """The state of a simulation, and its record so far. A `rough` one is for a verdict alone."""

    def __init__(
        self,
        plant: SimulatedSystem,
        step_s: float = 0.01,
        low_voltage: float = 0.7,
        *,
        rough: bool = False,
        progress: Callable[[float], None] = lambda now_s: None,
    ) -> None:
        self._plant, self._low_voltage, self._shown_step_s = plant, low_voltage, step_s
        self._step_s = step_s / math.ceil(step_s / _LONGEST_STEP_S - _SAME_S)
        self._algebraic, self._integrator = Algebraic(plant.dae), Integrator(plant.dae)
        self._rough, self._progress = rough, progress
        self._stage = Stage(0.0, 0.0)
        self._x, self._y = plant.dae.x.start, plant.dae.y.start
        self._p = plant.switches(self._stage, low_voltage)
        self._islands = plant.machine_islands(opened=False)
        self._failure = ""
        self._first_jump_s: float | None = None
        first = plant.read(self._x[:, None], self._y[:, None], self._p)
        self._rotors = Rotors(plant.machines, plant.inertias, first.angles_deg[:, 0])
        self._rotors.find_widest(np.zeros(1), first.angles_deg, self._islands)
        self._times, self._readings = [np.zeros(1)], [first]
        self._stage_begins = 0  # in the record

    @property
    def now_s(self) -> float:
        """The last instant reached."""
        return float(self._times[-1][-1])

    @property
    def has_ended(self) -> bool:
        """Whether synchronism is lost or the integration has failed."""
        return bool(self._failure or self._rotors.loss)

    def branch(self) -> "Simulation":
        """A run that goes its own way from here, on the same compiled model."""
        other = copy(self)
        other._times, other._readings = list(self._times), list(self._readings)
        other._rotors = copy(self._rotors)
        return other

    def through(self, stages: Sequence[Stage]) -> Response:
        """The response to these stages, of which the first is undisturbed."""
        for index, stage in enumerate(stages):
            waiting = not index and len(stages) > 1
            if (index and not self.enter(stage)) or not self.cross(stage, waiting=waiting):
                break
        return self.response()

    def enter(self, stage: Stage) -> bool:
        """Throw the switches of an event. False if the network then has no solution."""
        p = self._plant.switches(stage, self._low_voltage)
        # With loads of impedance the network is nearly linear, and has no second, low solution.
        linear = self._plant.switches(stage, _ALL_IMPEDANCE)
        linear_before = self._plant.switches(self._stage, _ALL_IMPEDANCE)
        paths = [[self._p, p], [self._p, linear_before, linear, p]]
        for path in reversed(paths) if stage.faulted or self._stage.faulted else paths:
            if (y := self._algebraic.follow(self._x, self._y, path)) is not None:
                self._stage, self._p = stage, p
                self._islands = self._plant.machine_islands(opened=stage.opened)
                self._stage_begins = sum(map(len, self._times))
                self._record(np.array([stage.begin_s]), self._x[:, None], y[:, None])
                return True
        self._failure = "the network's equations have no solution after the event"
        return False

    def cross(self, stage: Stage, *, waiting: bool = False) -> bool:
        """Integrate to the stage's end. False if the run stops before it.

        A grid that is `waiting` at rest for its first event has no swings for fine steps to follow.
        """
        advance = partial(self._integrator.advance, rough=self._rough or waiting)
        ahead, most = self._instants(stage), SHORT_STRETCH
        while ahead.size and not self._is_over():
            self._progress(self.now_s)
            steps = np.diff(ahead[:most], prepend=self.now_s)
            count = int(np.logical_and.accumulate(np.abs(steps - steps[0]) < _SAME_S).sum())
            step_s = (ahead[count - 1] - self.now_s) / count
            if found := advance(self._x, self._y, self._p, step_s, count):
                self._record(ahead[:count], *found)
                lengthen = count >= SHORT_STRETCH and self._is_calm()
                most = self._integrator.long_stretch if lengthen else min(SHORT_STRETCH, 2 * most)
                ahead = ahead[count:]
            elif count > 1:
                most = max(1, min(count, SHORT_STRETCH) // 4)
            elif self._jump(ahead[0]):
                ahead = ahead[1:]
            else:
                self._failure = "the integrator cannot take another step"
                return False
        return not self._is_over()

    def response(self) -> Response:
        """The record with its verdict. NoSolution if the run failed before there was one."""
        plant, loss = self._plant, self._rotors.loss
        time = np.concatenate(self._times)
        readings = Readings(*map(np.hstack, zip(*self._readings, strict=True)))
        collapse = None if loss else self._collapse(time, readings.voltages)
        if self._failure and not (loss or collapse):
            lowest = int(np.where(self._dead, np.inf, readings.voltages[:, -1]).argmin())
            raise NoSolution(
                f"The simulation of {plant.case.name} failed at {self.now_s:.4g} s: "
                f"{self._failure}. The lowest voltage until then was "
                f"{readings.voltages[lowest, -1]:.3f} pu, at bus {plant.buses[lowest]}."
            )
        trend = ending.Trend("unknown")
        if not (loss or collapse or self._stage.faulted):
            last = Readings(*(each[:, self._stage_begins :] for each in readings))
            trend = ending.trend_of(time[self._stage_begins :], last, plant.inertias, self._islands)
        warnings = plant.warnings(opened=self._stage.opened)
        if self._first_jump_s:
            warnings.append(
                f"The equations have no smooth solution just before {self._first_jump_s:g} s, so "
                "the voltages jump. Loads of constant power are the usual cause."
            )
        shown = self._shown(time)
        return Response(
            case=plant.case,
            states=len(self._x),
            time=time[shown],
            signals=dict(zip(plant.dae.signals, readings.signals[:, shown], strict=True)),
            separation=self._rotors.widest,
            loss=loss,
            collapse=collapse,
            trend=trend,
            final_speed=float(max(readings.speeds[:, -1], key=abs)),
            limits=ending.limits_reached(time, readings.margins, list(plant.dae.margins)),
            failed=bool(self._failure),
            warnings=warnings,
        )

    @property
    def _dead(self) -> NDArray[np.bool_]:
        return np.logical_and(self._plant.dead, self._stage.opened)

    def _jump(self, to_s: float) -> bool:
        """Cross an impasse, where the network's solution vanishes and the voltages must jump.

        IDAS creeps up to the point, and one short Euler step hops over it.
        """
        x, y, p, dae = self._x, self._y, self._p, self._plant.dae
        rates, linear = dae.function([dae.f]), self._plant.switches(self._stage, _ALL_IMPEDANCE)
        span_s = to_s - self.now_s
        stride_s = span_s / 2
        for _ in range(_MOST_TRIES):
            stride_s = min(stride_s, span_s)
            if found := self._integrator.advance(x, y, p, stride_s, 1, rough=self._rough):
                x, y = (each.ravel() for each in found)
            elif stride_s > _HOP_S:
                stride_s /= 2
                continue
            else:
                x = x + stride_s * rates(x, y, p).full().ravel()
                if (landed := self._algebraic.follow(x, y, [linear, linear, p])) is None:
                    return False
                y = landed
            span_s, stride_s = span_s - stride_s, 2 * stride_s
            if span_s < 1e-12:
                self._first_jump_s = self._first_jump_s or to_s
                self._record(np.array([to_s]), x[:, None], y[:, None])
                return True
        return False

    def _is_calm(self) -> bool:
        """Whether the rotors moved little against one another in the last stretch.

        Each restart costs IDAS time and accuracy, but a long stretch would run far past a loss.
        """
        angles_deg = self._readings[-1].angles_deg
        return bool(np.ptp(angles_deg - angles_deg[:, :1], axis=0).max() < _CALM_DEG)

    def _is_over(self) -> bool:
        loss = self._rotors.loss
        return loss is not None and self.now_s > loss.time_s + _AFTER_LOSS_S - self._step_s

    def _instants(self, stage: Stage) -> Floats:
        if stage.end_s == stage.begin_s:
            return np.empty(0)
        first, last = (round(end / self._step_s) for end in (stage.begin_s, stage.end_s))
        grid = np.round(np.arange(first, last + 1) * self._step_s, 12)
        inner = grid[(grid > stage.begin_s + _SAME_S) & (grid < stage.end_s - _SAME_S)]
        return np.append(inner, stage.end_s)

    def _record(self, time: Floats, xs: Floats, ys: Floats) -> None:
        readings, rotors = self._plant.read(xs, ys, self._p), self._rotors
        rotors.find_loss(time, readings.angles_deg, self._islands)
        if rotors.loss:
            time = time[: max(1, np.sum(time < rotors.loss.time_s + _AFTER_LOSS_S + _SAME_S))]
            readings = Readings(*(each[:, : len(time)] for each in readings))
        rotors.find_widest(time, readings.angles_deg, self._islands)
        self._times.append(time)
        self._readings.append(readings)
        self._x, self._y = (each[:, len(time) - 1] for each in (xs, ys))

    def _collapse(self, time: Floats, voltages: Floats) -> ending.Collapse | None:
        too_soon = self.now_s - self._stage.begin_s < ending.COLLAPSED_FOR_S - _SAME_S
        if self._stage.faulted or (too_soon and not self._failure):
            return None
        count = 1 if self._failure else int(np.sum(time > self.now_s - ending.COLLAPSED_FOR_S))
        start = np.where(self._dead, 0.0, voltages[:, 0])
        return ending.collapse_of(voltages[:, -count:], start, self._plant.buses)

    def _shown(self, time: Floats) -> Ints:
        """The indices of the multiples of the step, of the events and of the end."""
        nearest = np.round(time / self._shown_step_s) * self._shown_step_s
        repeated = np.diff(time) == 0
        edges = np.append(repeated, True) | np.append(True, repeated)
        return np.flatnonzero(edges | (np.abs(time - nearest) < _SAME_S))
