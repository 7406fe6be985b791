"""The few weighted rows on which a search runs."""

from collections.abc import Callable, Iterable

import numpy as np

from optplace._studies.opf.year.row import Design, Figures
from optplace._studies.opf.year.rows import Rows
from optplace._studies.opf.year.solution import Periods
from optplace._studies.opf.year.strata import strata
from optplace.algorithms.problem import Outcome
from optplace.formulations.network import Floats

_MOST_SCREENED = 2000
_MOST_SITES = 40
_LEVELS_SHARE = 0.5  # of the spread of the benefits
_WORTH_A_TRIAL = 0.25  # of a site's mean benefit

# Solves some rows with these devices; the flag asks for their estimated benefits.
Screen = Callable[[Periods, Design, bool], Iterable[Outcome]]


def every_row(rows: Rows) -> Periods:
    """Each row for itself."""
    return Periods(np.arange(len(rows.profile)), rows.profile.hours)


def chosen_periods(rows: Rows, count: int | None, screen: Screen) -> Periods:
    """At most `count` rows, which are unlike in where and how much a device would earn."""
    periods = every_row(rows)
    if count is None or len(periods.rows) <= count:
        return periods
    periods = Periods(periods.rows[periods.hours > 0], periods.hours[periods.hours > 0])
    if not rows.settings.objective.averaged:
        scores = [np.inf if o.value is None else o.value for o in screen(periods, {}, False)]
        worst = np.sort(np.argsort(np.negative(scores), kind="stable")[:count])
        return Periods(periods.rows[worst], periods.hours[worst])
    if len(periods.rows) > (most := max(_MOST_SCREENED, 4 * count)):
        periods = _merged(periods, rows.levels_mw[periods.rows], most)
    found = [each.estimated_benefit for each in screen(periods, {}, True)]
    none = np.zeros(len(rows.devices.sites))
    benefits = np.array([none if each is None else each for each in found])
    features = _features(benefits, rows.levels_mw[periods.rows], periods.hours)
    if benefits.any() and (gains := _trial(rows, periods, benefits, screen)).std():
        scale = np.sqrt(features.var(axis=0).sum()) / gains.std()  # it weighs as all the others
        features = np.column_stack([features, scale * gains])
    return _merged(periods, features, count)


def _trial(rows: Rows, periods: Periods, benefits: Floats, screen: Screen) -> Floats:
    """What a device at the most promising site gains in each row; solved where that may be much."""
    promise = np.average(benefits, 0, periods.hours)
    gains = benefits[:, (site := int(promise.argmax()))].copy()
    much = gains > _WORTH_A_TRIAL * promise[site]
    tried = Periods(periods.rows[much], periods.hours[much])
    outcomes = screen(tried, {rows.devices.sites[site]: None}, False)
    found = [Figures(*each.figures[: len(Figures._fields)]) for each in outcomes]
    gains[much] = [rows.settings.objective.sign * (each.before - each.after) for each in found]
    return np.nan_to_num(gains)


def _features(benefits: Floats, levels: Floats, hours: Floats) -> Floats:
    """What the promising sites would earn in each row, and beside that the row's own figures.

    Multipliers tell the first MW of relief. How much there is to relieve shows in the levels.
    """
    promise = np.average(benefits, 0, hours)
    best = np.argsort(-promise, kind="stable")[:_MOST_SITES]
    if not promise[best[0]] > 0:
        return levels
    earnings = benefits[:, best] * (promise[best] / promise[best[0]])
    size = np.linalg.norm(earnings, axis=1)
    levels = levels - np.average(levels, 0, hours * size)
    levels *= (size / size.max() + 0.01)[:, None]
    spreads = [np.sqrt(np.square(each - each.mean(axis=0)).sum()) for each in (earnings, levels)]
    scale = _LEVELS_SHARE * spreads[0] / spreads[1] if all(spreads) else 1.0
    return np.column_stack([earnings, scale * levels])


def _merged(periods: Periods, features: Floats, count: int) -> Periods:
    groups = strata(features, periods.hours, count)
    hours = [periods.hours[group.members].sum() for group in groups]
    return Periods(periods.rows[[group.typical for group in groups]], np.array(hours))
