"""Gain and delay margins of each damping loop, with all the others closed.

They are read from the closed loop itself. A signal added to a controller's output comes back there
as T = L / (1 - L), where L is the gain around that loop. With the gain times k, a root lies on the
axis where T = 1 / (k - 1); and |L| = 1 where T's real part is -1/2. T has only the closed loop's
poles, so a grid that is fine around those resolves every resonance.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import rsf2csf, schur, solve_triangular
from scipy.optimize import brentq

from optplace.cases.dynamics import Controller
from optplace.formulations.dynamics.controller import shaped
from optplace.formulations.modal.free_motion import FreeMotions
from optplace.formulations.modal.linear_filters import Phasors
from optplace.formulations.modal.locus import LoopModes, sampled_loops
from optplace.formulations.modal.modes import Complexes
from optplace.formulations.modal.paths import on_a_path
from optplace.formulations.modal.plant import LinearPlant
from optplace.formulations.modal.stuck import NONE, others_decay
from optplace.formulations.network import Floats

_WIDEST_FACTOR = 1e6  # a crossing further off is the rounding of a washout's zero
_POINTS_PER_DECADE = 60
_AROUND_A_POLE = np.sinh(np.linspace(-6, 6, 61))  # in units of its distance from the axis
_MODAL_ERROR = 1e-6
_SLOWEST, _FASTEST = 1e-30, 1e30  # rad/s, for the limits at zero and infinity


class Margins(NamedTuple):
    """The factors on a loop's gain, and the extra delay, at which an eigenvalue reaches the axis.

    Each is None if there is no such limit.
    """

    gain_down: float | None = None
    gain_up: float | None = None
    delay_s: float | None = None


def tightest(margins: Sequence[Margins]) -> Margins:
    """The limits that hold for all of these."""
    down, up, delay = ([v for m in margins if (v := m[i]) is not None] for i in range(3))
    return Margins(max(down, default=None), min(up, default=None), min(delay, default=None))


def margins_of(
    plant: LinearPlant, loops: Sequence[Controller], stuck: Complexes = NONE
) -> list[Margins]:
    """For controllers of the plant's case, in the order of its inputs and outputs.

    An unstable plant has no margins, unless only its `stuck` roots make it so: the margins are then
    those of the other roots.
    """
    if not loops or not others_decay(stuck, plant.roots):
        return [Margins()] * len(loops)
    if plant.weak:
        return [_sampled(form, plant.points.imag) for form in sampled_loops(plant, loops)]
    rates = _SignalRates(plant)
    omega = _grid(plant.roots[plant.roots != 0])
    axis = np.asarray(1j * omega, complex)
    sampled = rates.at(axis, slice(None))

    def of_loop(index: int, loop: Controller) -> Margins:
        def returned(at: float) -> complex:
            s = np.array([1j * at])
            return complex((_from_rate(loop, s) * rates.at(s, slice(index, index + 1))[:, 0])[0])

        at_once = shaped(Phasors(_FASTEST), loop, 1) * float(rates.direct[index])
        return _read(returned, omega, _from_rate(loop, axis) * sampled[:, index], at_once)

    return [of_loop(index, loop) for index, loop in enumerate(loops)]


def _sampled(form: LoopModes, known: Floats) -> Margins:
    """A fit says nothing beyond the `known` frequencies, where the washout leaves no gain."""

    def returned(at: float) -> complex:
        return complex(form.at(np.array([1j * at]))[0]) if at >= known[0] else 0j

    omega = _grid(-np.abs(form.poles.real) + 1j * form.poles.imag)
    omega = omega[(known[0] <= omega) & (omega <= known[-1])]
    return _read(returned, omega, form.at(np.asarray(1j * omega, complex)), form.direct)


class _SignalRates:
    """From each input to the rate of its own signal, in which no free motion shows."""

    def __init__(self, plant: LinearPlant) -> None:
        a = plant.linear.a
        free = FreeMotions.of(a, plant.rotors)
        a, b, c = free.reduce(a), free.relative(plant.b), (plant.c @ a)[:, free.kept]
        on = on_a_path(a, b, c)
        self._a, self._b, self._c = a[np.ix_(on, on)], b[on], c[:, on]
        self._first = np.diag(plant.c @ plant.b)
        self.direct = np.diag(plant.linear.d(plant.outputs, plant.inputs))
        self._poles, right = np.linalg.eig(self._a)
        self._residues: Complexes | None
        try:
            self._residues = (self._c @ right).T * np.linalg.solve(right, self._b)
        except np.linalg.LinAlgError:
            self._residues = None
        probes, every = np.array([0.3j, 3j, 30j]), slice(None)
        eye = np.eye(len(self._a))
        exact = np.array(
            [(self._c.T * np.linalg.solve(s * eye - self._a, self._b)).sum(axis=0) for s in probes]
        )
        error = np.abs(self._through_states(probes, every) - exact).max(axis=0)
        if not (error <= _MODAL_ERROR * np.abs(exact).max(axis=0)).all():
            self._residues = None  # a defective root has no modal form

    def at(self, s: Complexes, loops: slice) -> Complexes:
        """[point, loop]."""
        at_once = self._first[loops] + s[:, None] * self.direct[loops]
        return np.asarray(self._through_states(s, loops) + at_once)

    def _through_states(self, s: Complexes, loops: slice) -> Complexes:
        if self._residues is None:
            return self._solved(s, loops)
        return np.asarray(1 / (s[:, None] - self._poles) @ self._residues[:, loops])

    def _solved(self, s: Complexes, loops: slice) -> Complexes:
        shifted, poles, b, c = self._triangular
        found = []
        for at in s:
            np.fill_diagonal(shifted, at - poles)
            states = solve_triangular(shifted, b[:, loops], check_finite=False)
            found.append((c[loops].T * states).sum(axis=0))
        return np.array(found)

    @cached_property
    def _triangular(self) -> tuple[Complexes, Complexes, Complexes, Complexes]:
        """-A, its poles, B and C in Schur's form, where a point costs n^2 and not n^3."""
        upper, basis = rsf2csf(*schur(self._a))
        return -upper, upper.diagonal().copy(), basis.conj().T @ self._b, self._c @ basis


def _from_rate(loop: Controller, s: Complexes) -> Complexes:
    """H(s) / s."""
    return np.asarray(shaped(Phasors(s), loop, 1) / s)


def _grid(roots: Complexes) -> Floats:
    low, high = np.log10(np.abs(roots).min()) - 3, np.log10(np.abs(roots).max()) + 4
    sharp = roots[roots.imag > -roots.real]
    near = (sharp.imag[:, None] + sharp.real[:, None] * _AROUND_A_POLE).ravel()
    spread = np.logspace(low, high, math.ceil((high - low) * _POINTS_PER_DECADE))
    return np.unique(np.concatenate([spread, near[near > spread[0]]]))


def _read(
    returned: Callable[[float], complex], omega: Floats, sampled: Complexes, at_once: float
) -> Margins:
    """The margins from T: as a function, on the grid, and at infinite frequency."""
    # Only where T is large enough for a factor within reach is a sign of its phase more than noise.
    felt = np.where(np.abs(sampled) * _WIDEST_FACTOR > 0.1, sampled.imag, np.nan)
    crossings = _zeros(lambda at: returned(at).imag, omega, felt)
    real = [returned(at).real for at in (_SLOWEST, *crossings)]
    factors = [1 + 1 / value for value in (*real, at_once) if value]
    delays = [
        float(np.angle(returned(at) / (1 + returned(at)))) % math.tau / at
        for at in _zeros(lambda at: returned(at).real + 0.5, omega, sampled.real + 0.5)
    ]
    if at_once <= -0.5:  # |L| never falls below 1, so any delay is too much
        delays.append(0.0)
    return Margins(
        max((k for k in factors if 1 / _WIDEST_FACTOR < k < 1), default=None),
        min((k for k in factors if 1 < k < _WIDEST_FACTOR), default=None),
        min(delays, default=None),
    )


def _zeros(function: Callable[[float], float], omega: Floats, values: Floats) -> list[float]:
    spans = [omega[index : index + 2] for index in np.flatnonzero(values[:-1] * values[1:] <= 0)]
    return [
        float(brentq(function, *span))
        if function(span[0]) * function(span[1]) < 0
        else float(min(span, key=lambda end: abs(function(end))))  # it lies on the grid
        for span in spans
    ]
