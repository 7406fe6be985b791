"""The charts of `opf`."""

from optplace._report.report import Chart
from optplace._studies.opf.dispatch import Dispatch
from optplace._studies.shared.point.charts import point_charts, scenario_charts
from optplace._studies.shared.point.keys import point_keys


def charts(dispatch: Dispatch) -> list[Chart]:
    """A dispatch, beside the one without its new devices where that was solved."""
    points, chosen = dispatch.points, [site.name for site in dispatch.solution.sites]
    before = dispatch.before.optima if chosen and dispatch.before.solved else []
    network, old = points.first.network, before[points.first_index] if before else None
    old_keys = point_keys(network, old.point) if old else None
    after = dispatch.solution.optima
    values = ([o.value if o else None for o in optima] for optima in (after, before))
    of_first = point_charts(points, points.first.keys(), old_keys, chosen)
    return of_first + scenario_charts(points.scenarios, dispatch.measure, *values)
