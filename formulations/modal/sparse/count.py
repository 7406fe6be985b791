"""How many roots of a region were missed, by the argument principle.

Along the region's edge, from the real axis to infinity, the phase of det(sI - A) gains a quarter
turn for each root outside and loses one for each inside. The determinant comes from the LU's
pivots and owes nothing to the search. It is divided by the roots already found, which takes out
its sharp turns: a root that was missed is then left as a zero, and a false one as a pole.

The phase is known only up to whole turns. So each step's logarithm is first foreseen from those
before, and the step is halved unless magnitude and phase both come out as foreseen. Roots close
to the edge bend the magnitude, even where their phases add up to a whole turn.
"""

import cmath
import math
from collections.abc import Callable

import numpy as np

from optplace.formulations.modal.modes import Complexes
from optplace.formulations.modal.sparse.pencil import Pencil
from optplace.formulations.modal.sparse.region import Region

_POINTS = 6  # from which the next is foreseen
_SURPRISE = 0.5  # the most that is accepted, in nepers and radians
_SHORTEST, _LONGEST = 1e-11, 0.7  # steps, in the logarithm of s
_MOST_STEPS = 5000
_INFINITY = 1e15
_SETTLED = 0.05


def missed_roots(
    pencil: Pencil, region: Region, known: Complexes, tick: Callable[[int], None]
) -> int | None:
    """The roots inside less the `known` inside, with conjugates. None if the phase was lost.

    `known` has one of each conjugate pair. Those outside the region need not be exact.
    """
    known = np.concatenate([known, known[known.imag != 0].conj()])
    degree, corners = pencil.size - len(known), region.edge(_INFINITY)
    lengths = np.concatenate([[0], np.cumsum(np.abs(np.diff(corners)))])

    def sample(along: float) -> tuple[complex, complex]:
        point = complex(np.interp(along, lengths, corners))
        s = cmath.exp(point)
        return point, pencil.at(s).log_determinant() - complex(np.log(s - known).sum())

    along, step, settled = 0.0, 0.1 / (pencil.size + 1), 0
    points, values = ([each] for each in sample(along))
    for done in range(_MOST_STEPS):
        tick(done)
        point, value = sample(along + step)
        foreseen = _extrapolated(points[-_POINTS:], values[-_POINTS:], point)
        value -= 2j * math.pi * round((value - foreseen).imag / (2 * math.pi))
        surprise = abs(value - foreseen)
        if surprise > _SURPRISE:
            step /= 2
            if step < _SHORTEST:
                break
            continue
        # Beyond every root, the quotient is a power of s.
        slope = (value - values[-1]) / (point - points[-1])
        along += step
        settled = settled + 1 if along > lengths[-2] and abs(slope - degree) < _SETTLED else 0
        points.append(point)
        values.append(value)
        if settled == 2:
            inside = degree * point.imag / math.pi - (value - values[0]).imag / math.pi
            return round(inside) if abs(inside - round(inside)) < 2 * _SETTLED else None
        growth = (0.3 * _SURPRISE / max(surprise, 1e-9)) ** (1 / _POINTS)
        step = min(step * min(growth, 2.0), _LONGEST)
    return None


def _extrapolated(points: list[complex], values: list[complex], to: complex) -> complex:
    """By Lagrange's polynomial."""
    return values[-1] + sum(
        (value - values[-1]) * math.prod((to - p) / (point - p) for p in points if p != point)
        for point, value in zip(points, values, strict=True)
    )
