"""Gain and delay margins from a closed loop's modal form, with derivatives for a search.

T is what comes back to a controller's output of a signal added there, as in `margins`.
"""

import math
from typing import NamedTuple

import numpy as np

from optplace.formulations.modal.closed_loop import ModalForm
from optplace.formulations.modal.linear_filters import sensitivities
from optplace.formulations.modal.modes import Complexes
from optplace.formulations.network import Floats, Ints

_SPREAD = np.concatenate([[1e-7], np.logspace(-3, -1.1, 12), np.logspace(-1, 2.5, 85)])
_SPREAD = np.concatenate([_SPREAD, np.logspace(2.6, 5, 12), [1e8]])  # rad/s
_AROUND_A_POLE = np.sinh(np.linspace(-2.5, 2.5, 13))  # in units of its distance from the axis
_SHARP = 0.25  # the damping below which the spread alone would miss a resonance
_LEAST_FELT = 1e-6


class Limits(NamedTuple):
    """Places where a loop may fail. `room` is negative where it does, and `slopes` are its own."""

    loop: Ints
    margin: Floats  # a factor on the gain, or a delay in seconds; infinite for a near miss
    room: Floats
    slopes: Floats  # [place, loop, 5] by the parameters' logarithms; empty unless asked for


class Returned:
    """T of every loop of a stable design, along the imaginary axis."""

    def __init__(self, form: ModalForm, parameters: Floats, sloped: bool) -> None:
        self._form, self._parameters, self._sloped = form, parameters, sloped
        self._residues, self._direct = form.entry * form.drive.T, form.direct.diagonal()
        sharp = form.roots[_SHARP * form.roots.imag > -form.roots.real]
        near = (sharp.imag[:, None] + sharp.real[:, None] * _AROUND_A_POLE).ravel()
        omega = np.unique(np.concatenate([_SPREAD, near[near > _SPREAD[0]]]))
        sampled = self._terms(omega) @ self._residues + self._direct
        # A peak of the loop's gain may pass 1 between two points, so its summit joins them.
        at, loop = _troughs(sampled.real, -0.6, -0.35)
        if len(at):
            summits = _vertex(omega, sampled.real, at, loop)
            omega, first = np.unique(np.concatenate([omega, summits]), return_index=True)
            added = self._terms(summits) @ self._residues + self._direct
            sampled = np.concatenate([sampled, added])[first]
        self._omega, self._sampled = omega, sampled

    def gain(self, least_factor: float) -> Limits:
        """Where T is real and positive, a gain times 1 + 1 / T puts a root on the axis."""
        real, count = self._sampled.real, len(self._direct)
        felt = np.maximum(real[:-1], real[1:]) > _LEAST_FELT
        _, loop, omega = self._crossings(-1j, 0.0, felt)
        crossing = np.arange(len(loop) + 2 * count) < len(loop)
        loop = np.concatenate([loop, np.arange(2 * count) % count])
        omega = np.concatenate([omega, np.repeat(self._omega[[0, -1]], count)])
        found, rate = self._at(omega, loop)
        kept = found.real > _LEAST_FELT
        loop, omega, t, rate = loop[kept], omega[kept], found.real[kept], rate[kept]
        factor, slopes = 1 + 1 / t, np.empty(0)
        if self._sloped:
            moved = self._slopes(omega, loop)
            lean = _ratio(rate.real, rate.imag) * crossing[kept]
            slopes = (_rows(lean) * moved.imag - moved.real) / _rows(t * (1 + t))
        return Limits(loop, factor, np.log(factor / least_factor), slopes)

    def delay(self, least_s: float) -> Limits:
        """Where the loop's gain is 1, a delay turns it onto the critical point.

        Such a crossing is cured by more phase or by a lower peak, so the room is the larger of the
        two. A peak that stays below 1 has it too, which keeps the room continuous.
        """
        depth = self._sampled.real + 0.5  # negative where the loop's gain is above 1
        at, loop, omega = self._crossings(1, 0.5, True)
        endless = np.flatnonzero(depth[-1] <= 0)  # any delay is too much
        at, loop = np.append(at, np.full(len(endless), len(depth) - 2)), np.append(loop, endless)
        omega = np.append(omega, np.full(len(endless), self._omega[-1]))
        near, near_loop = _troughs(depth, 0.0, 0.35)
        summit = [_summit(depth[:, each], index) for index, each in zip(at, loop, strict=True)]
        peak = np.concatenate([np.array(summit, int), near])
        crossing = np.arange(len(peak)) < len(at)
        loop, omega = np.append(loop, near_loop), np.append(omega, self._omega[near])
        t, rate = self._at(omega, loop)
        delay_s = np.angle(t / (1 + t)) % math.tau / omega * (omega < self._omega[-1])
        by_phase, by_peak = delay_s / (least_s or 1e-9) - 1, 2 * depth[peak, loop]
        room, slopes = np.maximum(by_phase, by_peak), np.empty(0)
        if self._sloped:
            phased = by_phase > by_peak
            moved = self._slopes(np.where(phased, omega, self._omega[peak]), loop)
            shift = -moved.real * _rows(_ratio(crossing, rate.real))
            turn = ((moved + _rows(rate) * shift) / _rows(t * (1 + t))).imag
            later = (turn - _rows(delay_s) * shift) / _rows(omega * (least_s or 1e-9))
            slopes = np.where(_rows(phased), later, 2 * moved.real)
        return Limits(loop, np.where(crossing, delay_s, np.inf), room, slopes)

    def _terms(self, omega: Floats) -> Complexes:
        return np.asarray(1 / (1j * omega[:, None] - self._form.roots))

    def _at(self, omega: Floats, loop: Ints) -> tuple[Complexes, Complexes]:
        """Each loop's T at its own frequency, and the derivative by that."""
        terms = self._terms(omega)
        parts = terms * self._residues.T[loop]
        return parts.sum(axis=1) + self._direct[loop], -1j * (parts * terms).sum(axis=1)

    def _crossings(
        self, turn: complex, offset: float, among: np.ndarray | bool
    ) -> tuple[Ints, Ints, Floats]:
        """The zeros of Re(turn T) + offset: the point before each, its loop and its frequency."""
        values = (turn * self._sampled).real + offset
        at, loop = np.nonzero(((values[:-1] > 0) != (values[1:] > 0)) & among)
        low, high, first = self._omega[at], self._omega[at + 1], values[at, loop]
        omega = low + (high - low) * first / (first - values[at + 1, loop])
        for _ in range(2):
            t, rate = self._at(omega, loop)
            omega = (omega - _ratio((turn * t).real + offset, (turn * rate).real)).clip(low, high)
        return at, loop, omega

    def _slopes(self, omega: Floats, loop: Ints) -> Complexes:
        """Relative changes e in the controllers move the matrix of all T by (1 + T) e T."""
        form, terms = self._form, self._terms(omega)
        row = (terms * form.drive[loop]) @ form.entry + form.direct[loop]
        column = (terms * form.entry.T[loop]) @ form.drive.T + form.direct.T[loop]
        row[np.arange(len(loop)), loop] += 1
        relative = sensitivities(_rows(1j * omega), self._parameters)
        return np.asarray((row * column)[..., None] * relative)


def _rows(values: np.ndarray) -> np.ndarray:
    return values[:, None, None]


def _ratio(above: np.ndarray, below: Floats) -> Floats:
    return np.asarray(above / np.where(below, below, np.inf))


def _troughs(values: Floats, low: float, high: float) -> tuple[Ints, Ints]:
    inner = values[1:-1]
    lowest = (inner < values[:-2]) & (inner <= values[2:]) & (low < inner) & (inner < high)
    at, loop = np.nonzero(lowest)
    return at + 1, loop


def _vertex(omega: Floats, values: Floats, at: Ints, loop: Ints) -> Floats:
    """Of the parabola through each trough and its two neighbours."""
    left, right = omega[at - 1] - omega[at], omega[at + 1] - omega[at]
    down, up = ((values[at + step, loop] - values[at, loop]) for step in (-1, 1))
    return np.asarray(
        omega[at] + _ratio(down * right**2 - up * left**2, down * right - up * left) / 2
    )


def _summit(depth: Floats, before: int) -> int:
    """The deepest point of the stretch below zero that ends or starts after this point."""
    inside = before + int(depth[before] > 0)
    stretch = np.cumsum(depth > 0)
    return int(np.where(stretch == stretch[inside], depth, np.inf).argmin())
