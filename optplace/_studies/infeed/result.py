"""The result of `infeed`."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from optplace._report.report import Chart
from optplace._report.result import Result
from optplace._report.table import Column, Table
from optplace._report.wording import counted
from optplace.formulations.infeed.limits import modal_margin, modes_of, standard_margin
from optplace.formulations.infeed.model import Array, Links, Point
from optplace.formulations.infeed.response import Response

_RATIOS = {
    "rating": "Rating",
    "scr": "SCR",
    "escr": "ESCR",
    "capacitors": "Qc (pu)",
    "voltage_sensitivity": "dU/dQ (pu)",
}
_TRACES = ("powers", "currents", "voltages")
_OUTCOMES = {
    "holds": "The links hold the step, and settle in {:.3g} s.",
    "collapses": "The voltage collapses {:.3g} s after the step.",
    "undecided": "The links have neither settled nor collapsed {:.3g} s after the step.",
}


@dataclass(frozen=True)
class Criterion:
    """Stability at rated current, and each link's limit on its own base; None if it has none."""

    stable: bool
    current_limits: list[float | None]
    power_limits: list[float | None]


@dataclass(kw_only=True, repr=False, eq=False)
class InfeedResult(Result):
    """The strength and the limits of inverters on one grid."""

    command = "infeed"

    critical_escr: float | None
    _links: Links
    _rated: Point
    _limits: dict[str, list[Point | None]]
    _controls: list[str]
    _response: Response | None

    @property
    def jacobian(self) -> Array:
        """dP/dI at rated current, on the first link's base."""
        return self._rated.jacobian.copy()

    @property
    def eigenvalues(self) -> Array:
        """Of the Jacobian, least first."""
        return modes_of(self._rated)[0]

    @property
    def participation(self) -> Array:
        """A row for each eigenvalue, with the links' shares in it."""
        return modes_of(self._rated)[1]

    @property
    def standard(self) -> Criterion:
        """By each link's own dP/dI, with the other currents held."""
        return self._criterion("standard", standard_margin(self._rated))

    @property
    def modal(self) -> Criterion:
        """By the Jacobian's least eigenvalue."""
        return self._criterion("modal", modal_margin(self._rated))

    @property
    def response(self) -> dict[str, Any] | None:
        """After a step: the `outcome`, the `time`, and each link's power, current and voltage."""
        if (run := self._response) is None:
            return None
        traces = {
            name: np.transpose([getattr(point, name) for point in run.points]).tolist()
            for name in _TRACES
        }
        head = {"outcome": run.outcome, "decided_at": run.decided_s, "control": [*self._controls]}
        return head | {"time": [*run.times_s]} | traces

    def _criterion(self, name: str, margin: float) -> Criterion:
        points = list(enumerate(self._limits[name]))
        return Criterion(
            margin > 0,
            [float(point.currents[i]) if point else None for i, point in points],
            [float(point.powers[i]) if point else None for i, point in points],
        )

    def _ratios(self) -> dict[str, list[float]]:
        links = self._links
        sensitivity = links.voltage_sensitivity(self._rated)
        values = links.ratings, links.escr + links.capacitors, links.escr, links.capacitors
        return {key: v.tolist() for key, v in zip(_RATIOS, (*values, sensitivity), strict=True)}

    def _keys(self) -> dict[str, Any]:
        return self._ratios() | {
            "rated_q": self._links.inverter.rated_q,
            "critical_escr": self.critical_escr,
            "jacobian": self.jacobian.tolist(),
            "eigenvalues": self.eigenvalues.tolist(),
            "participation": self.participation.tolist(),
            "standard": asdict(self.standard),
            "modal": asdict(self.modal),
            "response": self.response,
        }

    def _answer(self) -> list[str]:
        modal, standard = (
            "stable" if c.stable else "unstable" for c in (self.modal, self.standard)
        )
        link = int(self.participation[0].argmax())
        stability = (
            f"At rated current, the grid with {counted(len(self._links), 'link')} is {modal} by "
            f"the modal criterion {'and' if modal == standard else 'but'} {standard} by the "
            f"standard one. The least eigenvalue is {self.eigenvalues[0]:z.4f}."
        )
        answer = [stability]
        if point := self._limits["modal"][link]:
            answer.append(
                f"Link {link + 1} takes the largest part in it, and meets its modal limit at a "
                f"current of {point.currents[link]:.4f} pu and a power of "
                f"{point.powers[link]:.4f} pu."
            )
        if self.critical_escr is not None:
            answer.append(f"The critical ESCR of a link on its own is {self.critical_escr:.4f}.")
        if self._response:
            answer.append(_OUTCOMES[self._response.outcome].format(self._response.decided_s))
        return answer

    def _charts(self) -> list[Chart]:
        from optplace._studies.infeed.charts import charts

        return charts(self._links, self._rated, self._limits, self.critical_escr, self.response)

    def _tables(self) -> list[Table]:
        numbers = range(1, len(self._links) + 1)
        link = {Column("link", "Link", "d"): numbers}
        ratios = {_column(key, _RATIOS[key]): values for key, values in self._ratios().items()}
        limits = {
            _column(f"{name}_{kind}", f"{name.capitalize()} {kind}"): values
            for name, each in (("standard", self.standard), ("modal", self.modal))
            for kind, values in (("current", each.current_limits), ("power", each.power_limits))
        }
        slopes = {
            _column(f"di_{n}", f"dP/dI{n}"): self.jacobian[:, n - 1].tolist() for n in numbers
        }
        modes = {_column("eigenvalue", "Eigenvalue"): self.eigenvalues.tolist()} | {
            _column(f"link_{n}", f"Link {n}"): self.participation[:, n - 1].tolist()
            for n in numbers
        }
        tables = [
            _table("links", "Links, each on its own base", link | ratios),
            _table("limits", "Limits in pu, with the other links at rated current", link | limits),
            _table("jacobian", "Jacobian, on the first link's base", link | slopes),
            _table("eigenvalues", "Eigenvalues and participation", modes),
        ]
        if response := self.response:
            traces = {_column("time", "Time (s)"): response["time"]} | {
                Column(f"{name[:-1]}_{n}", f"{name[:-1].capitalize()} {n} (pu)", ".6f"): values
                for name in _TRACES
                for n, values in enumerate(response[name], 1)
            }
            tables.append(_table("response", "Response to the step", traces, shown=0))
        return tables


def _column(key: str, heading: str) -> Column:
    return Column(key, heading, "z.4f")


def _table(name: str, title: str, columns: dict[Column, Any], shown: int = 30) -> Table:
    keys = [column.key for column in columns]
    rows = [dict(zip(keys, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    return Table(name, title, list(columns), rows, shown)
