"""The result of `bifurcate`."""

from dataclasses import dataclass
from typing import Any, Literal

from optplace._report.report import Chart
from optplace._report.result import Result
from optplace._report.table import Column, Table
from optplace._studies.bifurcate.points import WHERE, Bifurcation, Limit, Loading, Step
from optplace.cases import Case

_ENDS = {
    "floor": "The curve ends at the lowest voltage asked for",
    "range": "The curve ends where the load has fallen well below its start",
    "lower-branch": "The curve ends on its lower branch",
    "steps": "The curve was left unfinished after the most steps allowed",
    "stuck": "The curve cannot be followed further",
    "device": "The curve ends where a device runs out",
}


@dataclass(kw_only=True, repr=False, eq=False)
class BifurcateResult(Result):
    """A case's equilibria as its load grows. `points` and `limits` are in the order met."""

    command = "bifurcate"

    model: Literal["dynamic", "power-flow"]
    curve: list[Step]  # from the case as it stands
    points: list[Bifurcation]
    limits: list[Limit]
    nose: Loading | None  # the greatest load, if the curve turns
    stop: str  # floor, range, lower-branch, steps, stuck or device
    _case: Case
    _saved: Case | None = None
    _stop_cause: str = ""  # a further sentence on why it ended

    @property
    def case(self) -> Case:
        """The equilibrium that `save_at` asked for, or else the case studied."""
        return self._saved or self._case

    @property
    def unstable_at_start(self) -> bool:
        """Whether the case is unstable before any load is added."""
        return not self.curve[0].stable

    @property
    def margin_mw(self) -> float | None:
        """The load that can be added before the first point: 0 if unstable, None if none is met."""
        if self.unstable_at_start:
            return 0.0
        return self.points[0].load_mw - self.curve[0].load_mw if self.points else None

    def _keys(self) -> dict[str, Any]:
        return {
            "model": self.model,
            "unstable_at_start": self.unstable_at_start,
            "margin_mw": self.margin_mw,
            "stop": self.stop,
            "points": [point._keys() for point in self.points],
            "limits": [vars(limit).copy() for limit in self.limits],
            "nose": Loading._keys(self.nose) if self.nose else None,
            "curve": [step._keys() for step in self.curve],
        }

    def _answer(self) -> list[str]:
        answer = self._finding()
        if self.model == "power-flow":
            answer.append("This is the power flow's limit; oscillations may set in earlier.")
        elif self.nose:
            answer.append(f"The nose is at {self.nose}.")
        end = f"{_ENDS[self.stop]}, at {self.curve[-1]}. {self._stop_cause}"
        return [*answer, end.rstrip()]

    def _finding(self) -> list[str]:
        name, start = self._case.name, self.curve[0]
        if self.unstable_at_start:
            return [f"{name} is already unstable at {start}, so it has no margin."]
        if not self.points:
            most = max(step.load_mw for step in self.curve)
            return [f"{name} meets no bifurcation from {start.load_mw:.2f} to {most:.2f} MW."]
        first = self.points[0]
        what = f"loses stability in a {first._title} bifurcation"
        if self.model == "power-flow":
            what = "reaches the nose of its P-V curve"
        answer = [
            f"{name} {what} at {first}.",
            f"The margin is {self.margin_mw:z.2f} MW above the present {start.load_mw:.2f} MW.",
        ]
        if first.limit:
            answer.append(f"A limit brings it about: {first.limit}.")
        if first.frequency_hz:
            answer.append(f"The oscillation is at {first.frequency_hz:.3f} Hz.")
        return answer + [f"The largest parts are those of {first._who}."] * bool(first._who)

    def _charts(self) -> list[Chart]:
        from optplace._studies.bifurcate.charts import charts

        return charts(self.curve, self.points, self.limits, dynamic=self.model == "dynamic")

    def _tables(self) -> list[Table]:
        hertz = [Column("frequency_hz", "Frequency (Hz)", ".3f")] * (self.model == "dynamic")
        columns = (Column("kind", "Kind"), *WHERE, *hertz, Column("who", "Who takes part"))
        points = [vars(point) | {"who": point._who} for point in self.points]
        limits = [vars(limit).copy() for limit in self.limits]
        steps = [step._keys() for step in self.curve]
        tables = [
            Table("points", "Bifurcations", columns, points),
            Table("limits", "Limits met", (Column("name", "Limit"), *WHERE), limits, 10),
            Table("curve", "Curve", (*WHERE, Column("stable", "Stable")), steps, 0),
        ]
        return [table for table in tables if table.rows]
