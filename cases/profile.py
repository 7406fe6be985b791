"""A year, or any run of periods: each row's loads, available generation and weight."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from hashlib import sha256
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optplace.cases.case import Case
from optplace.cases.grid import LOAD_FIELDS, Bus, total_load_mw

Floats = NDArray[np.float64]
Kind = Literal["load", "area", "bus", "available"]
_LOAD_KINDS = ("load", "area", "bus")  # the narrowest comes last, and wins


class Series(NamedTuple):
    """What a column sets."""

    heading: str  # in its shortest form
    kind: Kind
    rows: tuple[int, ...]  # of Case.buses; of Case.generators for "available"
    base: float  # the value that leaves those loads as the case has them


@dataclass(frozen=True, eq=False, repr=False)
class Profile:
    """A table whose columns have been found in a case."""

    name: str
    labels: tuple[str, ...]  # the times as typed, else "row 1" and so on
    hours: Floats
    series: tuple[Series, ...]
    values: Floats  # [row, series]

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def digest(self) -> str:
        """Of the figures and labels, however they were saved."""
        words = repr((self.labels, [each.heading for each in self.series]))
        figures = (np.column_stack([self.hours, self.values]) + 0.0).astype("<f8")
        return sha256(words.encode(errors="replace") + figures.tobytes()).hexdigest()

    @property
    def available_units(self) -> list[int]:
        """The rows of Case.generators whose Pmax the profile gives."""
        return [each.rows[0] for each in self.series if each.kind == "available"]

    def take(self, rows: Sequence[int]) -> "Profile":
        """Only these rows."""
        labels, rows = tuple(self.labels[row] for row in rows), list(rows)
        return replace(self, labels=labels, hours=self.hours[rows], values=self.values[rows])

    def loads(self, case: Case, row: int) -> tuple[Floats, Floats]:
        """For each of Case.buses, the factor on its load, and the MW of a bus that had none."""
        factors, added = np.ones(len(case.buses)), np.zeros(len(case.buses))
        for kind in _LOAD_KINDS:
            for each, value in zip(self.series, self.values[row], strict=True):
                if each.kind == kind and each.base:
                    factors[list(each.rows)] = value / each.base
                elif each.kind == kind:
                    added[list(each.rows)] = value
        return factors, added

    def available_mw(self, row: int) -> dict[int, float]:
        """The Pmax of each of the `available_units`."""
        pairs = zip(self.series, self.values[row].tolist(), strict=True)
        return {each.rows[0]: mw for each, mw in pairs if each.kind == "available"}

    def apply(self, case: Case, row: int, keep_minimum: bool = False) -> Case:
        """The case in one row, with a schedule that follows the load.

        Unless `keep_minimum`, generators may run down to zero. The OPF extends a cost curve's
        first piece by itself.
        """
        factors, added = (each.tolist() for each in self.loads(case, row))
        buses = tuple(map(with_load, case.buses, factors, added))
        available = self.available_mw(row)
        schedule = _schedule(case, total_load_mw(buses), available)
        units = []
        for index, unit in enumerate(case.generators):
            new: dict[str, Any] = {"p_mw": schedule[index]} if index in schedule else {}
            if index in available:
                new |= {"in_service": True, "pmax_mw": available[index]}
            least = min(unit.pmin_mw, available.get(index, np.inf) if keep_minimum else 0.0)
            units.append(replace(unit, pmin_mw=least, **new))
        return replace(case, buses=buses, generators=tuple(units))


def with_load(bus: Bus, factor: float, added_mw: float = 0.0) -> Bus:
    """The bus with all its load times `factor`, even what `--scale` leaves alone."""
    if not (added_mw or bus.unscaled_load or any(getattr(bus, field) for field in LOAD_FIELDS)):
        return bus
    loads: Any = {field: factor * getattr(bus, field) for field in LOAD_FIELDS}
    loads["load_mw"] += added_mw
    loads["unscaled_load"] = tuple(factor * part for part in bus.unscaled_load)
    return replace(bus, **loads)


def _schedule(case: Case, load_mw: float, available: dict[int, float]) -> dict[int, float]:
    """Generation in step with the load. What is available runs first, and the others follow."""
    live = {bus.number for bus in case.buses if bus.kind != "isolated"}
    units = {i: u for i, u in enumerate(case.generators) if u.in_service and u.bus in live}
    before = total_load_mw(case.buses)
    ratio = load_mw / before if before else 1.0
    if not available:
        return {index: ratio * unit.p_mw for index, unit in units.items()}
    scheduled = sum(unit.p_mw for unit in units.values())
    others = {i: unit for i, unit in units.items() if i not in available and unit.p_mw > 0}
    kept = sum(unit.p_mw for i, unit in units.items() if i not in available and i not in others)
    wanted = max((ratio * max(scheduled, before) if before else load_mw) - kept, 0.0)
    offered = sum(available.values())
    used = min(wanted / offered, 1.0) if offered else 0.0
    schedule = {index: used * mw for index, mw in available.items()}
    # A schedule short of the load has left the slack's part out.
    rest, weight = wanted - used * offered, sum(u.p_mw for u in others.values())
    weight += max(before - scheduled, 0.0)
    for index, unit in sorted(others.items(), key=lambda each: each[1].pmax_mw / each[1].p_mw):
        schedule[index] = min(rest * unit.p_mw / weight, max(unit.pmax_mw, unit.p_mw))
        rest, weight = rest - schedule[index], weight - unit.p_mw
    return schedule
