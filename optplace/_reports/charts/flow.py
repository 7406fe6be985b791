"""The charts of `flow`."""

from optplace._reports.chart import Chart
from optplace._reports.charts.point import point_charts
from optplace._reports.charts.scenarios import of_first_solved, scenario_charts
from optplace._results.flow import FlowResult
from optplace._results.point import losses_mw, point_keys
from optplace._results.wording import MEASURES


def charts(result: FlowResult) -> list[Chart]:
    """The first solved scenario, and the losses in each."""
    flows = result._flows
    losses = [losses_mw(*flow) if flow else None for flow in flows.answers]
    return [
        *of_first_solved(point_charts(flows.first.network, point_keys(*flows.first)), flows),
        *scenario_charts(flows.scenarios, MEASURES["losses"], losses),
    ]
