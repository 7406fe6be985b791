"""Where the weak roots lie: its edge, for counting them, and its cells, for finding them."""

import cmath
import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from optplace.formulations.modal.modes import (
    SLOWEST_SWING_HZ,
    Complexes,
    damping_ratio,
    frequency_hz,
)

BELOW = 0.1
SWING_BAND_HZ = (SLOWEST_SWING_HZ, 3.0)
# The edge passes this far left of the origin (1/s) and of the axis (as a damping), so that roots
# which neither grow nor decay are inside.
CLEARANCE = 1e-6
# Cells meet at no round number, where a root might lie.
_CORE = 1.37 * CLEARANCE
_UPRIGHT = math.pi / 2
_OVERLAP = 1e-3  # radians by which the cells pass the edge
_STRIP = 0.1  # radians right of the axis, where the band's own cells begin
_RATIO, _RATIO_IN_BAND = 2.3, 1.13  # of a cell's radii


class Cell(NamedTuple):
    """Part of a ring about the origin, between two angles in the upper half-plane."""

    inner: float
    outer: float
    first: float
    last: float

    @property
    def centre(self) -> complex:
        """A shift for the cell. In a wide one it stands back from the crowd near the origin."""
        half = (self.last - self.first) / 2
        if not self.inner:
            return cmath.rect(self.outer, half / 2)
        return cmath.rect((self.inner + self.outer) / 2 / math.cos(half), self.first + half)

    def reach(self, centre: complex) -> float:
        """The radius of the disc about a point that covers the cell."""
        arcs = np.outer(
            [self.inner, self.outer], np.exp(1j * np.linspace(self.first, self.last, 9))
        )
        return float(np.abs(arcs - centre).max())

    def ring_holds(self, roots: Complexes) -> Any:
        """Whether roots lie between the radii."""
        return (self.inner <= np.abs(roots)) & (np.abs(roots) < self.outer)

    def holds(self, roots: Complexes) -> Any:
        """Whether roots lie in this cell, and so in no other."""
        angles = np.angle(roots)
        return self.ring_holds(roots) & (self.first <= angles) & (angles <= self.last)

    def halves(self) -> list["Cell"]:
        """Cut across its longer side."""
        if self.outer - self.inner > self.outer * (self.last - self.first):
            middle = (self.inner + self.outer) / 2
            return [self._replace(outer=middle), self._replace(inner=middle)]
        middle = self.first + 0.49 * (self.last - self.first)
        return [self._replace(last=middle), self._replace(first=middle)]


class Region(NamedTuple):
    """All that does not decay, and what is damped under `below` in a band."""

    below: float = BELOW
    band_hz: tuple[float, float] = SWING_BAND_HZ

    def holds(self, roots: Any) -> Any:
        """Whether roots lie inside."""
        damping, hertz, (low, high) = damping_ratio(roots), frequency_hz(roots), self.band_hz
        weak = (damping < self.below) & (low <= hertz) & (hertz <= high)
        return weak | (damping < CLEARANCE) | (np.abs(roots) < CLEARANCE)

    def edge(self, farthest: float) -> Complexes:
        """The logarithms of the corners of its upper edge, from the negative real axis upward."""
        axis, (low, high) = _UPRIGHT + CLEARANCE, self._band
        across = np.linspace(axis, self._slant, 17)
        step = 1j * across - np.log(np.sin(across))  # along a line of one frequency
        start = math.log(CLEARANCE) + 1j * np.array([math.pi, axis])
        end = math.log(farthest) + 1j * axis
        return np.array([*start, *(math.log(low) + step), *(math.log(high) + step[::-1]), end])

    def cells(self, farthest: float) -> list[Cell]:
        """They cover its upper half out to a radius, and do not overlap."""
        low, high = self._rings_in_band
        axis, strip = _UPRIGHT + _OVERLAP, _UPRIGHT - _STRIP
        rings = [
            (_CORE, low, _RATIO, 0.0, axis),
            (low, high, _RATIO_IN_BAND, strip, self._slant + _OVERLAP),
            (low, high, _RATIO, 0.0, strip),
            (high, max(farthest, 2 * high), _RATIO, 0.0, axis),
        ]
        return [Cell(0.0, _CORE, 0.0, math.pi)] + [
            Cell(*radii, first, last)
            for inner, outer, ratio, first, last in rings
            for radii in pairwise(_radii(inner, outer, ratio))
        ]

    def is_edged_by(self, cell: Cell) -> bool:
        """Whether no other cell lies to the left of this one."""
        low, high = self._rings_in_band
        slant = self._slant if low <= cell.inner < high else _UPRIGHT
        return cell.last >= slant + _OVERLAP

    @property
    def _rings_in_band(self) -> tuple[float, float]:
        low, high = self._band
        return 0.9973 * low, 1.0027 * high / math.sin(self._slant)

    @property
    def _band(self) -> tuple[float, float]:
        low, high = (max(2 * math.pi * hertz, 10 * CLEARANCE) for hertz in self.band_hz)
        return low, high

    @property
    def _slant(self) -> float:
        return _UPRIGHT + math.asin(max(self.below, CLEARANCE))


def _radii(inner: float, outer: float, ratio: float) -> list[float]:
    return list(np.geomspace(inner, outer, 1 + math.ceil(math.log(outer / inner, ratio))).tolist())
