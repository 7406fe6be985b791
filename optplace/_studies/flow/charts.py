"""The charts of `flow`."""

from optplace._report.chart import Chart
from optplace._report.wording import MEASURES
from optplace._studies.flow.result import FlowResult
from optplace._studies.shared.point.charts import point_charts
from optplace._studies.shared.point.keys import losses_mw, point_keys
from optplace._studies.shared.scenario_chart import of_first_solved, scenario_charts


def charts(result: FlowResult) -> list[Chart]:
    """The first solved scenario, and the losses in each."""
    flows = result._flows
    losses = [losses_mw(*flow) if flow else None for flow in flows.answers]
    return [
        *of_first_solved(point_charts(flows.first.network, point_keys(*flows.first)), flows),
        *scenario_charts(flows.scenarios, MEASURES["losses"], losses),
    ]
