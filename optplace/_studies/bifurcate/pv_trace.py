"""Follows a power flow's solutions through the switching of its reactive sources."""

from typing import Any

import numpy as np
from scipy.optimize import brentq

from optplace._studies.bifurcate.points import Bifurcation, Limit, Step
from optplace.algorithms.continuation.path import Lost, Path, Station
from optplace.formulations.flow.growth import GrowingFlow
from optplace.formulations.network import Floats

_LONGEST = 0.04
_MOST_STEPS = 5000
_PAST = 1e-8  # a switch is located between 0 and twice this far past its threshold
_MOST_SECANTS = 40
_WAY_BACK, _STEPS_BACK = 0.25, 30  # down the lower branch: a share of the margin, or so many steps


def _path(flow: GrowingFlow) -> Path:
    """It factorises in the flow's own bus order, which is several times faster on a large grid."""
    weights = np.full(len(flow.start), len(flow.start) ** -0.5)
    weights[flow.equations.vm] = weights[-1] = 1.0
    return Path(flow.residual, lambda z, row: flow.solver(flow.jacobian(z), row), weights, _LONGEST)


class PvTrace:
    """Steps along one smooth piece of the curve at a time, from one switch to the next."""

    def __init__(self, flow: GrowingFlow, lowest_voltage: float) -> None:
        self._flow, self._floor = flow, lowest_voltage
        self._path = _path(flow)
        self.curve: list[Step] = []
        self.limits: list[Limit] = []
        self.upper: list[Floats] = []  # the solutions up to the nose
        self.nose: Bifurcation | None = None
        self.obstacle = ""

    def run(self) -> str:
        """Follow the curve, and say why it ends."""
        here = self._path.start(self._flow.start)
        self._record(here.z if here else self._flow.start)
        try:
            while here and len(self.curve) < _MOST_STEPS:
                if stop := self._stop():
                    return stop
                here = self._advance(here)
        except Lost:
            return "stuck"
        return "steps" if here else "stuck"

    def _stop(self) -> str | None:
        last = self.curve[-1]
        if self.obstacle:
            return "device"
        if last.voltage <= self._floor:
            return "floor"
        if self.nose and (
            self.nose.scale - last.scale > _WAY_BACK * (self.nose.scale - 1)
            or len(self.curve) - len(self.upper) >= _STEPS_BACK
        ):
            return "lower-branch"
        return None

    def _advance(self, here: Station) -> Station:
        path, flow = self._path, self._flow
        path.weights[-1] = 1 / max(here.z[-1], 1)  # a small load may grow a hundredfold
        here = Station(here.z, here.tangent / path.norm(here.tangent))
        there, met = self._first_event(here, path.step(here))
        if not self.nose and there.tangent[-1] < 0:
            share = brentq(lambda s: self._between(here, there, s).tangent[-1], 0, 1, xtol=1e-10)
            turn = self._between(here, there, share)
            if not flow.obstacle(turn.z):
                self._record(turn.z)
                self._turn(here := turn)
        if cause := flow.obstacle(there.z):
            self.obstacle = cause
            share = brentq(
                lambda s: bool(flow.obstacle(self._between(here, there, s).z)) - 0.5,
                0,
                1,
                xtol=1e-6,
            )
            there, met = self._between(here, there, share), False
        self._record(there.z)
        return self._switch(there) if met and self.curve[-1].voltage > self._floor else there

    def _first_event(self, here: Station, there: Station) -> tuple[Station, bool]:
        """The first switch or the floor, by secants on all thresholds at once; else `there`."""
        before, after = self._excess(here.z), self._excess(there.z)
        crossing = (after > -_PAST) & (after > before)
        if not crossing.any():
            return there, False
        if (before[crossing] > -_PAST).any():
            return here, True
        watched = before <= -_PAST
        low, high, last_side = 0.0, 1.0, None
        for _ in range(_MOST_SECANTS):
            crossing = watched & (after > -_PAST)
            fraction = (before[crossing] / (before - after)[crossing]).min()
            share = low + (high - low) * min(fraction, 1.0)
            station = self._between(here, there, share)
            excess = self._excess(station.z)
            if abs(worst := excess[watched].max()) < _PAST:
                return station, True
            # Halving an end that stays put keeps the secants from creeping (the Illinois rule).
            damping = 0.5 if last_side == (worst > 0) else 1.0
            if last_side := worst > 0:
                high, after, before = share, excess, damping * before
            else:
                low, before, after = share, excess, damping * after
        return self._between(here, there, high), True

    def _switch(self, here: Station) -> Station:
        """Go on to the side on which the switch holds. If that sheds load, this is the nose."""
        flow, path = self._flow, self._path
        undoing = (flow.overshoot(here.z) > 0)[::-1]
        names = flow.switch(here.z)
        if not self.nose:
            self.limits += [Limit(name=name, **self._place(here.z)) for name in names]
        if (there := path.correct(flow.held(here.z), here.tangent)) is None:
            raise Lost
        change = flow.overshoot(there.z + 1e-6 * there.tangent) - flow.overshoot(there.z)
        if change[undoing].sum() > 0:
            there = Station(there.z, -there.tangent)
        if not self.nose and there.tangent[-1] < 0:
            self._turn(Station(here.z, there.tangent), names[0] if names else None)
        return there

    def _excess(self, z: Floats) -> Floats:
        below_floor = self._floor - self._flow.voltages(z).min()
        return np.append(self._flow.overshoot(z), below_floor) - _PAST

    def _between(self, here: Station, there: Station, share: float) -> Station:
        return self._path.between(here, there, share, here.tangent)

    def _turn(self, at: Station, limit: str | None = None) -> None:
        """The nose. The buses take part as their voltages move along the curve there."""
        moves, buses = self._flow.voltages(at.tangent) ** 2, self._flow.network.buses
        factors = {
            f"voltage@{buses[bus].number}": float(moves[bus] / moves.sum())
            for bus in np.argsort(-moves, kind="stable")
            if moves[bus] > 1e-12
        }
        place = self._place(at.z)
        self.nose = Bifurcation(kind="saddle-node", participation=factors, limit=limit, **place)

    def _record(self, z: Floats) -> None:
        self.curve.append(Step(stable=not self.nose, **self._place(z)))
        if not self.nose:
            self.upper.append(z)

    def _place(self, z: Floats) -> dict[str, Any]:
        flow, scale = self._flow, float(z[-1])
        vm = flow.voltages(z)
        bus = flow.network.buses[int(vm.argmin())].number
        return {
            "scale": scale,
            "load_mw": flow.load_mw(scale),
            "voltage": float(vm.min()),
            "bus": bus,
        }
