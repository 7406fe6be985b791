"""The result of `rank`."""

from dataclasses import asdict, dataclass
from typing import Any

from optplace._results.result import Result
from optplace._results.table import Column, Table
from optplace._results.wording import counted
from optplace.cases import Case


@dataclass(frozen=True)
class Ranked:
    """An input, its index, and the signed derivative whose magnitude that is."""

    name: str
    value: float
    derivative: float


@dataclass(kw_only=True, repr=False)
class RankResult(Result):
    """Inputs by an index, largest first."""

    command = "rank"

    index: str
    ranking: list[Ranked]
    _case: Case

    @property
    def case(self) -> Case:
        """The case that was ranked."""
        return self._case

    def _keys(self) -> dict[str, Any]:
        return {"index": self.index, "ranking": [asdict(entry) for entry in self.ranking]}

    def _answer(self) -> list[str]:
        best = self.ranking[0]
        return [
            (
                f"{self._case.name}: of {counted(len(self.ranking), 'input')}, {best.name} moves "
                f"the losses most, by {best.derivative:+z.4f} MW per pu."
            ),
            "This is the slope at a setting of zero; `place` finds what a whole device gains.",
        ]

    def _tables(self) -> list[Table]:
        columns = [
            Column("name", "Input"),
            Column("value", "Magnitude (MW/pu)", "z.4f"),
            Column("derivative", "Derivative (MW/pu)", "+z.4f"),
        ]
        return [Table("ranking", "Loss sensitivities", columns, self._keys()["ranking"], 15)]
