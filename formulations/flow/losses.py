"""The derivatives of total losses by the settings of devices that are not there yet."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from optplace.cases.sites import Site, Sites
from optplace.formulations.derivative import partials
from optplace.formulations.errors import NoSolution
from optplace.formulations.flow.solve import SolvedFlow
from optplace.formulations.flow.upfc import upfc_flows
from optplace.formulations.network import Floats, Ints
from optplace.formulations.physics.branch import (
    Line,
    Power,
    Voltage,
    compensated,
    line_flows,
    shunt_draw,
)
from optplace.formulations.physics.upfc import UpfcSettings


class LossSlopes:
    """What a further draw at each bus adds to generation, from one adjoint solve.

    Each kind's method gives the losses' derivatives by its settings at zero, in per unit.
    """

    def __init__(self, flow: SolvedFlow) -> None:
        equations, pattern = flow.equations, flow.equations.pattern
        self._network = equations.network
        self._vm, self._va = flow.x[equations.vm], flow.x[equations.va]
        slack = np.zeros(equations.size)
        slack[equations.va] = flow.controls.generators.balances
        values = equations.jacobian(flow.x)
        gradient = np.bincount(pattern.columns, values * slack[pattern.rows]).astype(float)
        weights = slack - pattern.solve(values, flow.controls.free, gradient, "T")
        if not np.isfinite(weights).all():
            raise NoSolution(f"{self._network.case.name}: the power flow's Jacobian is singular.")
        self._weights = Power(weights[equations.va], weights[equations.vm])

    def upfc(self, sites: Sequence[Site]) -> list[Floats]:
        """By the in-phase voltage, the quadrature voltage and the shunt current."""
        line, near, far = self._lines(sites)

        def generation(*settings: Any) -> Any:
            drawn, _, into_far = upfc_flows(line, *self._at(near, far), UpfcSettings(*settings))
            return self._weighted(near, drawn) + self._weighted(far, into_far)

        return partials(generation, [0.0] * 3)

    def tcsc(self, sites: Sequence[Site]) -> list[Floats]:
        """By the compensation."""
        line, near, far = self._lines(sites)

        def generation(compensation: Any) -> Any:
            flows = line_flows(compensated(line, compensation), *self._at(near, far), np)
            return self._weighted(near, flows[0]) + self._weighted(far, flows[1])

        return partials(generation, [0.0])

    def svc(self, sites: Sequence[Site]) -> list[Floats]:
        """By the susceptance."""
        buses = self._indices([site.bus for site in sites])
        return partials(lambda b: self._weighted(buses, shunt_draw(0.0, b, self._vm[buses])), [0.0])

    def _lines(self, sites: Sequence[Site]) -> tuple[Line, Ints, Ints]:
        branches, at_from_end = map(np.array, zip(*map(self._network.line_at, sites), strict=True))
        near, far = self._indices([s.bus for s in sites]), self._indices([s.far_bus for s in sites])
        return self._network.line_from(branches, at_from_end), near, far

    def _indices(self, numbers: Sequence[Any]) -> Ints:
        return np.array([self._network.index[number] for number in numbers], np.intp)

    def _at(self, near: Ints, far: Ints) -> tuple[Voltage, Voltage]:
        return Voltage(self._vm[near], self._va[near]), Voltage(self._vm[far], self._va[far])

    def _weighted(self, buses: Ints, drawn: Power) -> Any:
        return self._weights.p[buses] * drawn.p + self._weights.q[buses] * drawn.q


class LossInputs(NamedTuple):
    """A kind of device's inputs, the sites that it may take, and the slopes of those inputs."""

    names: tuple[str, ...]
    sites: Callable[[Sites], list[Site]]
    slopes: Callable[[LossSlopes, Sequence[Site]], list[Floats]]


LOSS_INPUTS = {
    "upfc": LossInputs(("in-phase", "quadrature", "shunt"), Sites.line_ends, LossSlopes.upfc),
    "tcsc": LossInputs(("reactance",), Sites.lines, LossSlopes.tcsc),
    "svc": LossInputs(("susceptance",), Sites.buses, LossSlopes.svc),
}
