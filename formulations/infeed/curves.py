"""Power curves, stability boundaries and the surface of power. Other links stay at rated."""

from collections.abc import Iterable
from itertools import takewhile

import numpy as np

from optplace.formulations.infeed.limits import (
    LEAST_CURRENT,
    LEAST_ESCR,
    MOST_CURRENT,
    changed,
    crossing,
    modal_margin,
    standard_margin,
    walk,
)
from optplace.formulations.infeed.model import Array, Links, Point

Pair = tuple[int, int]
Boundaries = dict[str, list[Point]]

_MARGINS = {"standard": standard_margin, "modal": modal_margin}
_RAYS = 41
_FINE_STRIDE, _COARSE_STRIDE = 0.02, 0.15
_GRID = 25
_LOWEST_VOLTAGE = 0.4


def power_curve(links: Links, rated: Point, link: int) -> list[Point]:
    """One link's current from almost nothing, through its largest power, to a low voltage."""
    down, up = (
        walk(links, rated, changed(rated.currents, link, end), rated.escr, _FINE_STRIDE)
        for end in (LEAST_CURRENT, MOST_CURRENT)
    )
    beyond = takewhile(lambda point: point.voltages[link] > _LOWEST_VOLTAGE, up)
    return [*list(down)[:0:-1], *beyond]


def current_boundaries(links: Links, rated: Point, pair: Pair) -> Boundaries:
    """Where each criterion is lost on rays of two currents. Their powers bound that plane too."""
    *_, idle = walk(links, rated, changed(rated.currents, pair, LEAST_CURRENT), rated.escr)
    angles = np.linspace(0, np.pi / 2, _RAYS)
    ends = LEAST_CURRENT + MOST_CURRENT * np.c_[np.cos(angles), np.sin(angles)]
    return _on_rays(links, idle, [(changed(rated.currents, pair, e), rated.escr) for e in ends])


def escr_boundaries(links: Links, rated: Point, pair: Pair, strongest: float) -> Boundaries:
    """Where each criterion is lost at rated current, as two ESCRs fall from `strongest`."""
    *_, strong = walk(links, rated, rated.currents, changed(rated.escr, pair, strongest))
    edge = np.linspace(LEAST_ESCR, strongest, _RAYS)
    ends = np.r_[np.c_[edge[::-1], 0 * edge + LEAST_ESCR], np.c_[0 * edge + LEAST_ESCR, edge][1:]]
    return _on_rays(links, strong, [(rated.currents, changed(rated.escr, pair, e)) for e in ends])


def power_surface(links: Links, rated: Point, pair: Pair, most: float) -> tuple[Array, Array]:
    """Currents up to `most`, and the pair's powers [first, second, link]; NaN where unsolved."""
    currents = np.linspace(LEAST_CURRENT, most, _GRID)
    powers = np.full((_GRID, _GRID, 2), np.nan)
    for row, first in enumerate(currents):
        point = rated
        for column, second in enumerate(currents):
            goal = changed(rated.currents, pair, np.array([first, second]))
            *_, reached = walk(links, point, goal, rated.escr, _COARSE_STRIDE)
            if np.array_equal(reached.currents, goal):
                point, powers[row, column] = reached, reached.powers[list(pair)]
            elif column:
                break
    return currents, powers


def _on_rays(links: Links, start: Point, ends: Iterable[tuple[Array, Array]]) -> Boundaries:
    return {
        name: [
            point
            for end in ends
            if margin(start) > 0
            and (point := crossing(links, walk(links, start, *end, _COARSE_STRIDE), margin))
        ]
        for name, margin in _MARGINS.items()
    }
