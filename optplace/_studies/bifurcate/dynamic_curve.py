"""The equilibria of a case with machine models as its load grows, and their bifurcations."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from optplace._studies.bifurcate.points import Bifurcation, Limit, Loading, Step
from optplace._studies.bifurcate.result import BifurcateResult
from optplace._studies.shared.watch import report_progress, report_stage
from optplace.algorithms.continuation import Curve, Equations, Equilibrium, Event, trace
from optplace.cases import Case
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.growth import Growth
from optplace.formulations.dynamics.snapshot import snapshot
from optplace.formulations.errors import NoSolution
from optplace.formulations.modal.free_motion import FreeMotions
from optplace.formulations.modal.linear import Linearisation
from optplace.formulations.modal.modes import modes_of
from optplace.formulations.modal.plant import LinearPlant, rotors_of
from optplace.formulations.modal.unreduced import Unreduced
from optplace.formulations.network import Floats

_LEAST_SCALE = 0.05
_SAME_SCALE = 3e-4  # the corner that a limit makes is located about this closely
_SAME_EIGENVALUE = 1e-4


class DynamicCurve:
    """The curve from the case's power flow, round the nose, down to the lowest voltage."""

    def __init__(
        self, case: Case, buses: Collection[int] | None, lowest_voltage: float, skip_unknown: bool
    ) -> None:
        self._case, self._skip_unknown = case, skip_unknown
        report_stage("Building the dynamic model")
        self._growth = growth = Growth(case, buses, skip_unknown)
        dae = growth.dae
        self._rotors = rotors_of(growth.system, dae.x.names)
        self._free_at_start = FreeMotions.of(Linearisation(dae, whole=True).a, self._rotors)
        self._readings = growth.reader([growth.load, *(node.vm for node in growth.nodes)])
        self._unreduced = Unreduced(growth.system, dae)
        self._equations = Equations(
            x=dae.x.symbols,
            y=dae.y.symbols,
            parameter=growth.scale,
            f=growth.f,
            g=growth.g,
            adjusted=growth.adjusted,
            anchors=growth.anchors,
            margins=growth.margins,
            floor=growth.room(lowest_voltage),
            reduce=lambda a: self._free(a).reduce(a),
        )
        self._curve = self._trace(1.0, (_LEAST_SCALE, np.inf))

    def result(self, xi: float, save_at: float | None) -> BifurcateResult:
        """All that was found."""
        report_stage("Examining the bifurcations")
        curve = self._curve
        limits = [
            Limit(name=event.name, **self._loading(event.equilibrium))
            for event in curve.events
            if event.kind == "limit"
        ]
        noses = [Loading(**self._loading(e.equilibrium)) for e in curve.events if e.kind == "nose"]
        saved, warnings = (None, []) if save_at is None else self._save(save_at)
        cause = self._spent_governor()
        return BifurcateResult(
            model="dynamic",
            curve=[
                Step(stable=each.stable, roots=each.roots.tolist(), **self._loading(each))
                for each in curve.points
            ],
            points=[self._bifurcation(event, xi, limits) for event in curve.bifurcations],
            limits=limits,
            nose=max(noses, key=lambda nose: nose.scale, default=None),
            stop="stuck" if cause else curve.stop,
            warnings=[*self._growth.system.warnings, *self._nose_first(), *warnings],
            _case=self._case,
            _saved=saved,
            _stop_cause=cause,
        )

    def _trace(self, scale: float, within: tuple[float, float]) -> Curve:
        dae, slacks = self._growth.dae, self._growth.adjusted_start
        try:
            return trace(
                self._equations,
                dae.x.start,
                dae.y.start,
                scale,
                slacks,
                within=within,
                progress=lambda done: report_progress(
                    "Following the equilibria, point", done, None
                ),
            )
        except ValueError:
            raise NoSolution(
                f"{self._case.name}: no single equilibrium was found at scale {scale:g}. Two "
                "integrators that hold one quantity can do that, or a governor that is frozen or "
                "has no droop."
            ) from None

    def _free(self, a: Floats) -> FreeMotions:
        """Those of the start hold everywhere. Governors at their limits may free the frequency."""
        start = self._free_at_start
        if len(start.pivots) == 2 * len(self._growth.slacks):
            return start
        return max(start, FreeMotions.of(a, self._rotors), key=lambda free: len(free.pivots))

    def _loading(self, at: Equilibrium) -> dict[str, Any]:
        load, *voltages = self._readings(*_unknowns(at)).nonzeros()
        lowest, network = int(np.argmin(voltages)), self._growth.system.network
        return {
            "scale": at.parameter,
            "load_mw": network.base_mva * load,
            "voltage": voltages[lowest],
            "bus": network.buses[lowest].number,
        }

    def _bifurcation(self, event: Event, xi: float, limits: Sequence[Limit]) -> Bifurcation:
        at = event.equilibrium
        a = at.state_matrix()
        free = self._free(a)
        unreduced = self._unreduced.without(free, self._unreduced.matrix(at.jacobian, at.y, xi))
        causes = (each.name for each in limits if abs(each.scale - at.parameter) < _SAME_SCALE)
        return Bifurcation(
            kind=event.kind,
            frequency_hz=event.frequency_hz,
            participation=self._participation(event, a, free),
            eigenvalues=at.roots.tolist(),
            unreduced_eigenvalues=np.sort_complex(np.linalg.eigvals(unreduced))[::-1].tolist(),
            limit=next(causes, None),
            **self._loading(at),
        )

    def _participation(self, event: Event, a: Floats, free: FreeMotions) -> dict[str, float]:
        names, crossing, pivots = self._growth.dae.x.names, event.root, {}
        if event.kind == "saddle-node":
            # A zero eigenvalue merges with the free motions, so they are taken out first.
            pivots = {names[index]: 0.0 for index in free.pivots}
            a, names = free.reduce(a), [names[index] for index in free.kept]
            free = FreeMotions.of(a, [])
        mode = min(  # at a singularity, the eigenvalue that passes through infinity
            modes_of(a, free, names),
            key=lambda m: -abs(m.eigenvalue) if crossing is None else abs(m.eigenvalue - crossing),
            default=None,
        )
        return mode.participation | pivots if mode else {}

    def _read(self, at: Equilibrium, expressions: Sequence[Signal]) -> list[float]:
        return list(self._growth.reader(expressions)(*_unknowns(at)).nonzeros())

    def _nose_first(self) -> list[str]:
        """A warning if the curve turns back while it is still stable."""
        curve = self._curve
        first = next((event for event in curve.events if event.kind != "limit"), None)
        if first is None or first.kind != "nose" or not curve.points[0].stable:
            return []
        if any(abs(each.parameter - first.parameter) < _SAME_SCALE for each in curve.bifurcations):
            return []
        warning = (
            f"The curve turns at scale {first.parameter:.5f} before any root crosses, so its "
            "bifurcations lie on the lower branch. This dispatch has no equilibrium at a greater "
            "scale."
        )
        return [warning]

    def _spent_governor(self) -> str:
        growth = self._growth
        names = growth.slack_limits
        margins = self._read(self._curve.points[-1], [growth.margins[name] for name in names])
        spent = [name for name, margin in zip(names, margins, strict=True) if margin < 5e-7]
        return f"The slack machine can give no more: {spent[0]} is at its limit." if spent else ""

    def _save(self, scale: float) -> tuple[Case, list[str]]:
        at = self._curve.at(scale) if scale > 1 else self._trace(scale, (scale, scale)).points[0]
        if at is None:
            reached = [*self._curve.points, *(event.equilibrium for event in self._curve.events)]
            most = max(each.parameter for each in reached)
            raise NoSolution(
                f"{self._case.name}: there is no equilibrium to save at scale {scale:g}; "
                f"the curve reaches {most:.6f}."
            )
        case, warnings = snapshot(self._growth, lambda expressions: self._read(at, expressions))
        eigenvalues = LinearPlant(case, self._skip_unknown).roots
        gaps = [np.abs(at.roots - each).min() / max(abs(each), 1) for each in eigenvalues]
        if max(gaps, default=0) > _SAME_EIGENVALUE:
            warnings.append(
                "The saved case has this equilibrium's flows, but not quite its modes. A case "
                "starts its controls afresh: off their limits, and with any figure that depends "
                "on the operating point found anew."
            )
        return case, warnings


def _unknowns(at: Equilibrium) -> tuple[Floats, Floats, Floats, float]:
    return at.x, at.y, at.adjusted, at.parameter
