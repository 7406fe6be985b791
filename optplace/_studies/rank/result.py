"""The result of `rank`."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from optplace._report.report import Chart
from optplace._report.result import Result
from optplace._report.table import Column, Table
from optplace._report.wording import counted
from optplace._studies.modes.rows import describe, eigenvalue_keys
from optplace._studies.shared.scenarios import PerScenario
from optplace.cases import Case
from optplace.cases.outages import with_normal_ratings
from optplace.formulations.modal.modes import Mode

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CHARTED = 20
_HEADINGS = {
    "loss": "Loss sensitivity (MW/{unit})",
    "controllability": "Controllability (largest 1)",
    "observability": "Observability (largest 1)",
    "residue": "Residue (1/s)",
    "singular-value": "Least singular value",
}
_DETAILS = (
    Column("angle_deg", "Angle (deg)", "z.1f"),
    Column("signal", "Signal"),
)


@dataclass(frozen=True)
class Ranked:
    """An input or a signal, and its index."""

    name: str
    value: float
    derivative: float | None = None  # of the losses, with its sign
    signal: str | None = None  # of a residue
    angle_deg: float | None = None


@dataclass
class Ranking:
    """One operating point's entries, which it sorts, and the mode that they refer to."""

    case: Case
    entries: list[Ranked]
    warnings: list[str]
    mode: Mode | None = None
    unit: str = "pu"  # of the inputs
    scope: str = ""  # a sentence, if the mode was not chosen among all

    def __post_init__(self) -> None:
        self.entries.sort(key=lambda entry: -entry.value)

    def keys(self) -> dict[str, Any]:
        """The ranking, its first entry, and the mode."""
        rows = [{k: v for k, v in asdict(each).items() if v is not None} for each in self.entries]
        first = rows[0] if rows else {}
        keys = {"name": first.get("name"), "value": first.get("value"), "ranking": rows}
        return keys | ({"mode": eigenvalue_keys(self.mode)} if self.mode else {})


@dataclass(kw_only=True, repr=False, eq=False)
class RankResult(Result):
    """Inputs or signals by an index."""

    command = "rank"

    index: str
    _rankings: PerScenario[Ranking]

    @property
    def ranking(self) -> list[Ranked]:
        """Largest first."""
        return self._rankings.first.entries

    @property
    def case(self) -> Case:
        """The case that was ranked."""
        return with_normal_ratings(self._rankings.first.case)

    def _keys(self) -> dict[str, Any]:
        first = self._rankings.first.keys()
        del first["name"], first["value"]
        return {"index": self.index} | first | self._rankings.keys(Ranking.keys)

    def _answer(self) -> list[str]:
        best, mode = self.ranking[0], self._rankings.first.mode
        noun = "signal" if self.index == "observability" else "input"
        among = f"{self._rankings.title(self.case)}: of {counted(len(self.ranking), noun)}"
        lead = f"{among}, {best.name}"
        if mode is None:
            slope = f"{best.derivative:+z.4f} MW per {self._rankings.first.unit}"
            return [
                f"{lead} moves the losses most, by {slope}.",
                "This is the slope at a setting of zero; `place` finds what a whole device gains.",
            ]
        scope = [text] if (text := self._rankings.first.scope) else []
        if not best.value:
            return [f"{among}, none reaches {describe(mode)}.", *scope]
        return [f"{lead} leads by {self.index} for {describe(mode)}.", *scope]

    def _charts(self) -> list[Chart]:
        leading = self.ranking[:_CHARTED][::-1]

        def draw(figure: "Figure") -> None:
            axes = figure.subplots()
            axes.barh([entry.name for entry in leading], [entry.value for entry in leading])
            axes.set_xlabel(_HEADINGS[self.index].format(unit=self._rankings.first.unit))

        caption = f"The first {len(leading)} of {len(self.ranking):,}."
        return [Chart("ranking", "Ranking", caption, draw, (7.0, 1.0 + 0.24 * len(leading)))]

    def _tables(self) -> list[Table]:
        rows = self._rankings.first.keys()["ranking"]
        name, value = (
            Column("name", "Name"),
            Column("value", _HEADINGS[self.index].format(unit=self._rankings.first.unit), "#.4g"),
        )
        slope = Column("derivative", f"Derivative (MW/{self._rankings.first.unit})", "+z.4f")
        columns = [name, value, *(column for column in (slope, *_DETAILS) if column.key in rows[0])]
        scenarios = self._rankings.tables(Ranking.keys, name, value)
        return [*scenarios, Table("ranking", "Ranking", columns, rows, 15, ranked=True)]
