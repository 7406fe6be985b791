"""A study's answers over several operating points."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from optplace._report.table import Column, Table
from optplace._report.wording import listed
from optplace.cases import Case
from optplace.cases.scenarios import Scenario

_T = TypeVar("_T")

SCENARIO_COLUMNS = (Column("scale", "Scale", "g"), Column("outage", "Outage"))


@dataclass(frozen=True)
class PerScenario(Generic[_T]):
    """One answer for each scenario; None where it has no solution."""

    scenarios: Sequence[Scenario]
    answers: Sequence[_T | None]

    @property
    def solved(self) -> list[_T]:
        """The answers that exist."""
        return [answer for answer in self.answers if answer is not None]

    @property
    def first(self) -> _T:
        """The first answer that exists, which the top-level tables show."""
        return self.solved[0]

    @property
    def first_index(self) -> int:
        """Where that answer stands."""
        return [answer is not None for answer in self.answers].index(True)

    def title(self, case: Case) -> str:
        """The case's name, with that answer's scenario unless it is the case as it stands."""
        shown = self.scenarios[self.first_index]
        return case.name if shown.name == Scenario().name else f"{case.name}, {shown.name}"

    @property
    def weighted(self) -> bool:
        """Whether some scenarios count for more than others."""
        return len({scenario.weight for scenario in self.scenarios}) > 1

    def over(self, how: str) -> str:
        """` (the mean of 3 scenarios)`, if there are several; those without a solution are out."""
        if len(self.scenarios) == 1:
            return ""
        if len(self.solved) == 1:
            return f" ({self.scenarios[self.first_index].name}, the only scenario solved)"
        return f" ({how} of {len(self.solved)} {'solved ' * bool(self.unsolved)}scenarios)"

    @property
    def unsolved(self) -> list[Scenario]:
        """The scenarios without a solution."""
        return [s for s, answer in zip(self.scenarios, self.answers, strict=True) if answer is None]

    def keys(self, own_keys: Callable[[_T], dict[str, Any]]) -> dict[str, Any]:
        """The `scenarios` key, if there are several. `own_keys` gives at least a `value`."""
        if len(self.scenarios) == 1:
            return {}
        weighted = self.weighted
        return {
            "scenarios": [
                scenario_head(scenario)
                | ({"weight": scenario.weight} if weighted else {})
                | ({"value": None} if answer is None else own_keys(answer))
                for scenario, answer in zip(self.scenarios, self.answers, strict=True)
            ]
        }

    def tables(self, own_keys: Callable[[_T], dict[str, Any]], *columns: Column) -> list[Table]:
        """The table of scenarios, if there are several."""
        rows = self.keys(own_keys).get("scenarios")
        return [scenario_table(rows, *columns)] if rows else []

    def warnings(self, own: Callable[[_T], Iterable[str]] = lambda _: ()) -> list[str]:
        """The answers' `own` warnings, each once, and one that names the unsolved scenarios."""
        texts = list(dict.fromkeys(text for answer in self.solved for text in own(answer)))
        if not self.unsolved:
            return texts
        names = listed([scenario.name for scenario in self.unsolved])
        share = f"{len(self.unsolved)} of {len(self.scenarios)}"
        verb = "is" if len(self.unsolved) == 1 else "are"
        return [*texts, f"No solution in {share} scenarios, which {verb} left out: {names}."]


def emergency_sentence(emergency: float | str) -> str:
    """Which ratings hold after an outage."""
    if isinstance(emergency, str):
        return f"After an outage, a branch has its rating {emergency.upper()}, else its normal one."
    return f"After an outage, ratings are {emergency:g} times the normal ones."


def scenario_head(scenario: Scenario) -> dict[str, Any]:
    """The keys that say which scenario a row is of."""
    return {"scale": scenario.scale, "outage": scenario.outage and scenario.outage.name}


def scenario_table(rows: Sequence[dict[str, Any]], *columns: Column) -> Table:
    """The table of the `scenarios` key."""
    weight = [Column("weight", "Weight", "g")] if "weight" in rows[0] else []
    return Table("scenarios", "Scenarios", [*SCENARIO_COLUMNS, *weight, *columns], rows, shown=60)
