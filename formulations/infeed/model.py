"""The inverters, their sources and their ties. Values are on a link's own base unless noted."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np
from numpy.typing import NDArray

from optplace.cases.lcc import mvar_per_mw
from optplace.formulations.physics.branch import Admittance, Line, Voltage, end_flow, line_flows

Array = NDArray[np.float64]

_NEWTON_STEPS = 12
_TOLERANCE = 1e-10


@dataclass(frozen=True)
class Inverter:
    """A converter at constant extinction angle."""

    gamma_rad: float
    dx: float

    def __call__(self, voltage: Any, current: Any) -> tuple[Any, Any, Any]:
        """P, the Q that it absorbs, and the overlap angle in radians."""
        cos_gamma = ca.cos(self.gamma_rad)
        power = current * (voltage * cos_gamma - self.dx * current) / (cos_gamma - self.dx)
        overlap = ca.acos(cos_gamma - 2 * self.dx * current / voltage) - self.gamma_rad
        return power, power * mvar_per_mw(self.gamma_rad, overlap, ca), overlap

    @property
    def rated_q(self) -> float:
        """What it absorbs at rated current and voltage."""
        return float(self(1.0, 1.0)[1])


@dataclass(frozen=True)
class Point:
    """A solution of the network. `jacobian` is dP/dI on the common base."""

    currents: Array
    escr: Array
    state: Array  # the buses' voltages, then their angles
    powers: Array
    jacobian: Array

    @property
    def voltages(self) -> Array:
        """Of the converters' AC buses."""
        return self.state[: len(self.currents)]


@dataclass(frozen=True)
class Links:
    """`ratings` and the reactances of `ties` are on the common base. Links count from 0."""

    inverter: Inverter
    escr: Array
    ratings: Array
    capacitors: Array
    ties: Mapping[tuple[int, int], float]

    def __len__(self) -> int:
        return len(self.escr)

    @cached_property
    def rated(self) -> Point | None:
        """The point at which the sources are set; None if it lies beyond the network's fold."""
        ones = np.ones(len(self))
        return self.solve(ones, self.escr, np.r_[ones, 0 * ones])

    def solve(self, currents: Array, escr: Array, guess: Array) -> Point | None:
        """The solution near `guess`, or None if there is none on the high-voltage side."""
        n, state = len(self), guess
        for _ in range(_NEWTON_STEPS):
            values, slopes = self._evaluate(state, currents, escr)
            network = slopes[: 2 * n, : 2 * n]
            if not np.isfinite(slopes).all() or np.linalg.slogdet(network).sign <= 0:
                return None
            change = np.linalg.solve(network, values[: 2 * n])
            if np.abs(change).max() < _TOLERANCE:
                moves = np.linalg.solve(network, slopes[: 2 * n, 2 * n :])
                own = slopes[2 * n :, 2 * n :] - slopes[2 * n :, : 2 * n] @ moves
                jacobian = own * self.ratings[:, None] / self.ratings
                powers = values[2 * n :]
                return Point(currents, escr, state, powers, jacobian) if powers.min() > 0 else None
            state = state - change
        return None

    def voltage_sensitivity(self, point: Point) -> Array:
        """Each bus's dU/dQ for reactive power injected there, with every link's power held."""
        n = len(self)
        slopes = self._evaluate(point.state, point.currents, point.escr)[1]
        return np.diag(np.linalg.solve(slopes, np.eye(3 * n, n)))

    def _evaluate(self, state: Array, currents: Array, escr: Array) -> tuple[Array, Array]:
        table = self._equations(np.concatenate([state, currents, escr])).full()
        return table[:, 0], table[:, 1:]

    @cached_property
    def _equations(self) -> Any:
        """The Q and P balances and the links' powers, beside their slopes in U, angle and I."""
        u, angle, current, escr = (ca.SX.sym(name, len(self)) for name in ("u", "a", "i", "escr"))
        power, absorbed, _ = self.inverter(u, current)
        capacitors = ca.DM(self.capacitors)
        scr = escr + capacitors
        # The source's voltage over its reactance is `along` - j, for U = 1 at angle 0 when rated.
        along = escr + self.inverter.rated_q
        source = Admittance(g_self=0.0, b_self=-scr, g_mutual=1.0, b_mutual=along)
        p_out, q_out = end_flow(source, Voltage(u, angle), Voltage(1.0, 0.0), ca)
        for ends, reactance in self.ties.items():
            near, far = (Voltage(u[i], angle[i]) for i in ends)
            for i, flow in zip(ends, line_flows(Line(0.0, reactance), near, far, ca), strict=True):
                p_out[i] += flow.p / float(self.ratings[i])
                q_out[i] += flow.q / float(self.ratings[i])
        values = ca.vertcat(q_out + absorbed - capacitors * u**2, p_out - power, power)
        unknowns = ca.vertcat(u, angle, current)
        table = ca.densify(ca.horzcat(values, ca.jacobian(values, unknowns)))
        return ca.Function("infeed", [ca.vertcat(unknowns, escr)], [table])
