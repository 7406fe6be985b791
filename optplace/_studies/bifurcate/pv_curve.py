"""The power flow's P-V curve, for a case without machine data."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np
from scipy.optimize import brentq

from optplace._studies.bifurcate.points import Bifurcation, Limit, Step
from optplace._studies.bifurcate.result import BifurcateResult
from optplace._studies.shared.watch import report_progress
from optplace.algorithms.continuation.path import Lost, Path, Station
from optplace.cases import Case
from optplace.formulations.errors import NoSolution
from optplace.formulations.flow import solve_flow
from optplace.formulations.flow.growth import GrowingFlow
from optplace.formulations.network import Floats, Network
from optplace.formulations.point import with_voltages_and_output

_LONGEST = 0.04
_MOST_STEPS = 5000
_PAST = 1e-8  # a switch is located between 0 and twice this far past its threshold
_MOST_SECANTS = 40
_WAY_BACK, _STEPS_BACK = 0.25, 30  # down the lower branch: a share of the margin, or so many steps


def pv_curve(
    case: Case, buses: Collection[int] | None, lowest_voltage: float, save_at: float | None
) -> BifurcateResult:
    """Grow the loads at `buses`, or all, to the nose and a little way down the lower branch."""
    flow = GrowingFlow(Network(case), buses)
    trace = _Trace(flow, lowest_voltage)
    with np.errstate(all="ignore"):  # a step that is too long overflows
        stop = trace.run()
    nose = trace.nose
    return BifurcateResult(
        warnings=[*case.warnings, *flow.warnings],
        model="power-flow",
        curve=trace.curve,
        points=[nose] if nose else [],
        limits=trace.limits,
        nose=nose,
        stop=stop,
        _case=case,
        _saved=None if save_at is None else _equilibrium(flow, trace.upper, save_at),
        _stop_cause=trace.obstacle,
    )


def _equilibrium(flow: GrowingFlow, upper: list[Floats], scale: float) -> Case:
    if scale > upper[-1][-1]:
        raise NoSolution(
            f"{flow.network.case.name}: there is no equilibrium to save at scale {scale:g}; "
            f"the curve reaches {upper[-1][-1]:.6f}."
        )
    below = [z for z in upper if z[-1] < scale] or upper[:1]
    network = Network(flow.case_at(scale, below[-1]))
    return with_voltages_and_output(network, solve_flow(network))


class _Trace:
    """Steps along one smooth piece of the curve at a time, from one switch to the next."""

    def __init__(self, flow: GrowingFlow, lowest_voltage: float) -> None:
        self._flow, self._floor = flow, lowest_voltage
        weights = np.full(len(flow.start), len(flow.start) ** -0.5)
        weights[flow.equations.vm] = weights[-1] = 1.0
        # It factorises in the flow's own bus order, which is several times faster on a large grid.
        self._path = Path(
            flow.residual, lambda z, row: flow.solver(flow.jacobian(z), row), weights, _LONGEST
        )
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
            turn = self._zero(lambda at: at.tangent[-1], here, there, 1e-10)
            if not flow.obstacle(turn.z):
                self._record(turn.z)
                self._turn(here := turn)
        if cause := flow.obstacle(there.z):
            self.obstacle = cause
            there = self._zero(lambda at: bool(flow.obstacle(at.z)) - 0.5, here, there, 1e-6)
            met = False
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

    def _zero(
        self, of: Callable[[Station], float], here: Station, there: Station, xtol: float
    ) -> Station:
        share = brentq(lambda s: of(self._between(here, there, s)), 0, 1, xtol=xtol)
        return self._between(here, there, share)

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
        side = "past" if self.nose else "to"
        report_progress(f"Following the P-V curve {side} its nose, point", len(self.curve), None)
        if not self.nose:
            self.upper.append(z)

    def _place(self, z: Floats) -> dict[str, Any]:
        flow, scale = self._flow, float(z[-1])
        vm = flow.voltages(z)
        lowest = {"voltage": float(vm.min()), "bus": flow.network.buses[int(vm.argmin())].number}
        return {"scale": scale, "load_mw": flow.load_mw(scale)} | lowest
