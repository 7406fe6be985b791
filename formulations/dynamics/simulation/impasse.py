"""Crosses a point where the network's solution vanishes and the voltages must jump."""

from optplace.formulations.dynamics.dae import Dae
from optplace.formulations.dynamics.simulation.algebraic import Algebraic
from optplace.formulations.dynamics.simulation.integrator import Integrator
from optplace.formulations.network import Floats

_HOP_S = 5e-5
_MOST_TRIES = 200


class Impasse:
    """IDAS creeps up to the point, and one short Euler step hops over it."""

    def __init__(self, dae: Dae, integrator: Integrator, algebraic: Algebraic) -> None:
        self._integrator, self._algebraic = integrator, algebraic
        self._rates = dae.function([dae.f])

    def cross(
        self, x: Floats, y: Floats, p: Floats, linear: Floats, span_s: float
    ) -> tuple[Floats, Floats] | None:
        """x and y after a step that IDAS failed. `linear` is p with loads of impedance."""
        stride_s = span_s / 2
        for _ in range(_MOST_TRIES):
            stride_s = min(stride_s, span_s)
            if found := self._integrator.advance(x, y, p, stride_s, 1):
                x, y = (each.ravel() for each in found)
            elif stride_s > _HOP_S:
                stride_s /= 2
                continue
            else:
                x = x + stride_s * self._rates(x, y, p).full().ravel()
                if (landed := self._algebraic.follow(x, y, [linear, linear, p])) is None:
                    return None
                y = landed
            span_s, stride_s = span_s - stride_s, 2 * stride_s
            if span_s < 1e-12:
                return x[:, None], y[:, None]
        return None
