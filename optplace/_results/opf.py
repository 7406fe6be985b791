"""The result of `opf`."""

from dataclasses import dataclass
from typing import Any

from optplace._results.point import losses_mw, point_keys, point_summary, point_tables
from optplace._results.result import Result
from optplace._results.table import Column, Table
from optplace._results.wording import MEASURES
from optplace.cases.devices import Device
from optplace.formulations.network import Network
from optplace.formulations.opf.problem import Optimum


@dataclass(kw_only=True, repr=False)
class OpfResult(Result):
    """A locally optimal dispatch."""

    command = "opf"

    objective: str
    _network: Network
    _optimum: Optimum

    @property
    def value(self) -> float:
        """The objective's value, in its own unit."""
        return self._optimum.value

    @property
    def losses_mw(self) -> float:
        """Generation less load."""
        return losses_mw(self._network, self._optimum.point)

    @property
    def devices(self) -> tuple[Device, ...]:
        """The devices with their settings."""
        return self._optimum.point.devices

    def _keys(self) -> dict[str, Any]:
        point = point_keys(self._network, self._optimum.point, self._optimum.price)
        return {"objective": self.objective, "value": self.value} | point

    def _answer(self) -> list[str]:
        measure = MEASURES[self.objective]
        losses = "" if self.objective == "losses" else f", losses {self.losses_mw:z.4f} MW"
        return [
            f"{self._network.case.name}: {measure.name} {measure.show(self.value)}{losses}.",
            point_summary(self._network, self._keys()),
        ]

    def _tables(self) -> list[Table]:
        in_dollars = MEASURES[self.objective].unit == "$/h"
        heading, spec = ("Price ($/MWh)", "z.3f") if in_dollars else ("Price (per MW)", "z.3g")
        return point_tables(self._keys(), Column("price", heading, spec))
