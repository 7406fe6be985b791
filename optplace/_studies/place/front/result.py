"""The result of `place` for two objectives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from optplace._report.report import Chart
from optplace._report.result import Result
from optplace._report.table import Column, Table
from optplace._report.wording import Measure, counted, listed
from optplace._studies.opf.assumptions import assumption_sentences
from optplace._studies.place.front.point import FrontPoint
from optplace._studies.shared.controllers import CONTROLLER_COLUMNS
from optplace._studies.shared.point.devices import device_table, placement_text
from optplace._studies.shared.searching.search import SearchOptions
from optplace.algorithms.statistics import noise_of
from optplace.cases.casefile import dumps

_POINT = Column("point", "Point", "d")


@dataclass(kw_only=True, repr=False, eq=False)
class FrontResult(Result):
    """The `front`: the placements and settings that no other found beats on both `objectives`."""

    command = "place"

    objectives: list[str]
    front: list[FrontPoint]  # by the first objective, rising
    baseline: list[tuple[float, ...]]  # the front without new devices
    placements: int
    evaluations: int
    failed: int
    stop: str
    _search: SearchOptions
    _measures: Sequence[Measure]
    _averaged: Sequence[bool]  # over scenarios; otherwise the worst counts
    _method: list[str]  # in sentences

    def __post_init__(self) -> None:
        self.front.sort(key=lambda point: point.values)
        self.baseline.sort()

    def _keys(self) -> dict[str, Any]:
        return {
            "objectives": list(self.objectives),
            "front": [point._keys() for point in self.front],
            "baseline": [list(values) for values in self.baseline],
            "dispatch": self.front[0]._dispatch.mode,
            "placements": self.placements,
            "algorithm": self._search.algorithm.name,
            "settings": self._search.algorithm.settings,
            "seed": self._search.seed,
            "evaluations": self.evaluations,
            "failed": self.failed,
            "stop": self.stop,
        }

    def _searches(self) -> tuple[dict[str, dict[str, Any]], dict[str, Any]]:
        search = self._search
        common = {"seed": search.seed, "budget": search.budget, "evaluations": self.evaluations}
        return {search.algorithm.name: search.algorithm.settings}, common

    def _files(self) -> dict[str, str]:
        return {f"point-{n}.toml": dumps(point.case) for n, point in enumerate(self.front, 1)}

    def _answer(self) -> list[str]:
        dispatch, (first, second) = self.front[0]._dispatch, self._measures
        both = f"{first.name} and {second.name}"
        if len(self.front) > 1:
            lead = f"{dispatch.title()}: a front of {len(self.front)} points trades {first.name}"
            ends = [self._best_by(index) for index in (0, 1)]
            finding = [f"{lead} against {second.name}."]
            finding += [
                f"Best by {measure.name} is {self._described(end)}."
                for measure, end in zip(self._measures, ends, strict=True)
            ]
        else:
            unsure = " in what was tried" * (self.stop not in ("exhausted", "bound"))
            lead = f"{dispatch.title()}: {both} do not conflict{unsure}."
            finding = [lead, f"Best by both is {self._described(self.front[0])}."]
        failures = [f"{counted(self.failed, 'evaluation')} had no solution."] * bool(self.failed)
        finding += [*self._scope(), self._before(), *self._outdone(), *self._method, *failures]
        return finding + assumption_sentences(dispatch)

    def _scope(self) -> list[str]:
        points = self.front[0]._dispatch.points
        mean = "the weighted mean" if points.weighted else "the mean"
        pairs = zip(self._measures, self._averaged, strict=True)
        values = [m.name + points.over(mean if averaged else "the worst") for m, averaged in pairs]
        return [f"The values are {' and '.join(values)}."] * (len(points.scenarios) > 1)

    def _outdone(self) -> list[str]:
        """A device that cannot stand idle may do harm."""

        def beats(before: Sequence[float], point: FrontPoint) -> bool:
            each = zip(self._measures, point.values, before, strict=True)
            return all(
                measure.gain(own, other) > 10 * noise_of(own) for measure, own, other in each
            )

        numbers = [
            str(number)
            for number, point in enumerate(self.front, start=1)
            if any(beats(before, point) for before in self.baseline)
        ]
        which = f"point{'s' * (len(numbers) > 1)} {listed(numbers)}"
        return [f"Building nothing beats {which} on both."] * bool(numbers)

    def _best_by(self, index: int) -> FrontPoint:
        best = max if self._measures[index].more_is_better else min
        return best(self.front, key=lambda point: point.values[index])

    def _described(self, point: FrontPoint) -> str:
        devices = [(site.kind, site.name) for site in point._dispatch.solution.sites]
        built = placement_text(devices) or "nothing built"
        return f"point {self.front.index(point) + 1}: {self._shown(point.values)}, with {built}"

    def _shown(self, values: Sequence[float]) -> str:
        pairs = zip(self._measures, values, strict=True)
        return " and ".join(f"{measure.name} {measure.show(value)}" for measure, value in pairs)

    def _before(self) -> str:
        if not self.baseline:
            return "Without new devices there is no solution that compares."
        first, last = self._shown(self.baseline[0]), self._shown(self.baseline[-1])
        span = first if first == last else f"from {first} to {last}"
        return f"Without new devices the grid has {span}."

    def _charts(self) -> list[Chart]:
        from optplace._studies.place.front.charts import front_chart

        return [front_chart(self.front, self.baseline, self._measures)]

    def _tables(self) -> list[Table]:
        rows, devices, controllers = [], [], []
        keys = [f"{name}_value" if name in ("point", "sites") else name for name in self.objectives]
        for number, point in enumerate(self.front, start=1):
            head, own = {"point": number}, point._keys()
            rows.append(head | {"sites": point._sites} | dict(zip(keys, point.values, strict=True)))
            devices += [head | row for row in own["devices"]]
            controllers += [
                head | row | {"at_bound": ", ".join(row["at_bound"])} for row in own["controllers"]
            ]
        values = [measure.column(key) for measure, key in zip(self._measures, keys, strict=True)]
        settings = device_table(devices)
        tables = [
            Table("front", "The front", [_POINT, *values, Column("sites", "Sites")], rows, 60),
            replace(settings, columns=[_POINT, *settings.columns]),
        ]
        if controllers:
            columns = [_POINT, *CONTROLLER_COLUMNS]
            tables.append(Table("controllers", "Controllers", columns, controllers))
        return tables
