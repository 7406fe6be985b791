"""The result of `opf`."""

from dataclasses import dataclass
from typing import Any

from optplace._report.report import Chart
from optplace._report.result import Result
from optplace._report.table import Table
from optplace._studies.opf.assumptions import (
    assumption_sentences,
    moved_limit_keys,
    moved_limit_sentences,
)
from optplace._studies.opf.dispatch import Dispatch, Solved
from optplace._studies.opf.security import security_keys, security_sentences, security_tables
from optplace._studies.shared.point.keys import point_summary
from optplace.cases import Case
from optplace.cases.devices import Device
from optplace.formulations.point import losses_mw


@dataclass(kw_only=True, repr=False, eq=False)
class OpfResult(Result):
    """A locally optimal dispatch."""

    command = "opf"

    _dispatch: Dispatch

    @property
    def objective(self) -> str:
        """The objective's name."""
        return self._dispatch.solution.objective.name

    @property
    def value(self) -> float:
        """The objective's value, in its own unit."""
        return self._dispatch.value

    @property
    def losses_mw(self) -> float:
        """Generation less load."""
        return losses_mw(self._first.network, self._first.optimum.point)

    @property
    def devices(self) -> tuple[Device, ...]:
        """All devices with their settings."""
        return tuple(state.record for state in self._first.optimum.point.devices)

    @property
    def case(self) -> Case:
        """The case with the dispatch and the devices as solved."""
        return self._first.case()

    @property
    def _first(self) -> Solved:
        return self._dispatch.points.first

    def _keys(self) -> dict[str, Any]:
        head = {"objective": self.objective} | self._first.keys() | {"value": self.value}
        head |= {"dispatch": self._dispatch.mode, "flow_value": self._dispatch.flow_value}
        head |= self._dispatch.term_keys() | moved_limit_keys(self._dispatch)
        head |= security_keys(self._dispatch)
        return head | self._dispatch.economics() | self._dispatch.points.keys(Solved.keys)

    def _answer(self) -> list[str]:
        dispatch, network = self._dispatch, self._first.network
        value = f"{dispatch.measure.name} {dispatch.measure.show(self.value)}{dispatch.scope()}"
        points = dispatch.points
        shown = points.scenarios[points.first_index]
        where = f"In {shown.name}: " if len(points.solved) > 1 else ""
        alone = "losses" not in map(str, dispatch.solution.objective.parts) and not dispatch.scope()
        losses = f", losses {self.losses_mw:z.4f} MW" if alone else ""
        return [
            f"{dispatch.title()}: {value}{losses}.",
            *dispatch.economics_sentences(),
            *security_sentences(dispatch),
            where + point_summary(network, self._first.keys()),
            *moved_limit_sentences(dispatch),
            *assumption_sentences(dispatch),
        ]

    def _sized_devices(self) -> list[dict[str, Any]]:
        rows, new = self._first.keys()["devices"], self._dispatch.device_keys(self._first)
        return [*rows[: len(rows) - len(new)], *new]

    def _charts(self) -> list[Chart]:
        from optplace._studies.opf.charts import charts

        return charts(self._dispatch)

    def _tables(self) -> list[Table]:
        points, measure = self._dispatch.points, self._dispatch.measure
        scenarios = points.tables(Solved.keys, measure.column())
        own = security_tables(self._dispatch) + self._dispatch.change_tables()
        return scenarios + own + self._first.tables(measure)
