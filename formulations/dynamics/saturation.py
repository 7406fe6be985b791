"""Saturation curves S(E) through two points, as PSS/E's records give them."""

import math
from collections.abc import Callable

from optplace.cases import InputError
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.scalar import fmax

Curve = Callable[[Signal], Signal]

# Keeps the curves and their slopes finite at E = 0.
_LEAST_E = 1e-9


def quadratic(e1: float, s1: float, e2: float, s2: float) -> Curve:
    """S = B (E - A)² / E above the knee A, and 0 below. A zero parameter means no saturation."""
    if not _saturates(e1, s1, e2, s2):
        return lambda _: 0.0
    slope = (math.sqrt(s2 * e2) - math.sqrt(s1 * e1)) / (e2 - e1)
    knee = e1 - math.sqrt(s1 * e1) / slope
    return lambda e: (slope * fmax(e - knee, 0.0)) ** 2 / fmax(e, _LEAST_E)


def exponential(e1: float, s1: float, e2: float, s2: float) -> Curve:
    """S = s1 (E / e1)^x, as in GENROE and GENSAE. A zero parameter means no saturation."""
    if not _saturates(e1, s1, e2, s2):
        return lambda _: 0.0
    exponent = math.log(s2 / s1) / math.log(e2 / e1)
    return lambda e: s1 * (fmax(e, _LEAST_E) / e1) ** exponent


def falls(e1: float, s1: float, e2: float, s2: float) -> bool:
    """Whether two points are given, and no rising curve passes through them."""
    return min(e1, s1, e2, s2) > 0 and (e2 - e1) * (s2 * e2 - s1 * e1) <= 0


def _saturates(e1: float, s1: float, e2: float, s2: float) -> bool:
    points = f"S({e1:g}) = {s1:g} and S({e2:g}) = {s2:g}"
    if min(e1, s1, e2, s2) < 0:
        raise InputError(f"saturation figures cannot be negative; got {points}.")
    if falls(e1, s1, e2, s2):
        raise InputError(f"saturation must grow with the voltage; got {points}.")
    return bool(e1 and s1 and e2 and s2)
