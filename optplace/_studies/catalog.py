"""Which cases are built in?"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from optplace._report.result import Result
from optplace._report.table import Column, Table
from optplace.cases import Case, load
from optplace.cases.catalog import BUILTIN_NAMES

_COLUMNS = (
    Column("name", "Case"),
    Column("buses", "Buses", "d"),
    Column("generators", "Generators", "d"),
    Column("branches", "Branches", "d"),
    Column("description", "Description"),
)


@dataclass(kw_only=True, repr=False, eq=False)
class CaseList(Result):
    """The built-in cases. Iterating gives their names."""

    command = "cases"

    cases: dict[str, Case]

    def __iter__(self) -> Iterator[str]:
        return iter(self.cases)

    def __len__(self) -> int:
        return len(self.cases)

    def _keys(self) -> dict[str, Any]:
        return {"cases": [_summary(name, case) for name, case in self.cases.items()]}

    def _answer(self) -> list[str]:
        return [
            f"{len(self)} cases are built in: {', '.join(self)}.",
            "A case can also be a file, or a name such as pglib:case57_ieee or matpower:case9.",
        ]

    def _tables(self) -> list[Table]:
        return [Table("cases", "Built-in cases", _COLUMNS, self._keys()["cases"], shown=len(self))]


def list_cases() -> CaseList:
    """The cases that `load` and every study know by name.

    >>> "ieee30" in list_cases()
    True
    """
    return CaseList(cases={name: load(name) for name in BUILTIN_NAMES}, warnings=[])


def _summary(name: str, case: Case) -> dict[str, Any]:
    return {
        "name": name,
        "buses": len(case.buses),
        "generators": len(case.generators),
        "branches": len(case.branches),
        "description": case.description,
        "source": case.source,
    }
