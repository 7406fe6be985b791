"""The result of `compare`."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from optplace._report.latex import as_latex
from optplace._report.report import Chart
from optplace._report.result import Result
from optplace._report.table import Column, Table
from optplace._report.wording import Measure, counted, listed
from optplace._studies.compare.runs import Entrant
from optplace.algorithms.statistics import RankTest, rank_tests

_FEWEST_TELLING_RUNS = 4  # with fewer, even a clean sweep of distinct values is no finding
_EARLY = {"returned": "ended by itself", "stalled": "only repeated itself and was stopped"}


@dataclass(kw_only=True, repr=False, eq=False)
class CompareResult(Result):
    """The runs of several algorithms on one problem, by label, and the tests between them."""

    command = "compare"

    compared: str
    objective: str
    seed: int
    budget: int
    algorithms: dict[str, Entrant]
    optimum: float | None
    optimum_source: str | None  # given or enumerated
    within: float | None  # a run this close has reached the optimum
    interrupted: bool = False
    _measure: Measure
    _case_name: str
    _unequal_starts: bool  # a user's function meets searches that are given good starts

    @cached_property
    def tests(self) -> list[RankTest]:
        """Of the runs' final values, for every pair."""
        entrants = self.algorithms.items()
        return rank_tests({label: [run.place for run in each.runs] for label, each in entrants})

    @cached_property
    def speed_tests(self) -> list[RankTest]:
        """Of the evaluations to reach the optimum, where runs that miss it tie for last."""
        if self.optimum is None:
            return []
        spent = {
            label: [run.to_optimum or self.budget + 1 for run in each.runs]
            for label, each in self.algorithms.items()
        }
        return rank_tests(spent)

    @property
    def verdict(self) -> str:
        """What the tests show, in one sentence."""
        better = _findings([test for test in self.tests if test.significant], "does better than")
        # Speed is a second look at the same runs, so it speaks only where the values cannot.
        level = {label for label, each in self.algorithms.items() if each.median_to_optimum}
        speeds = [
            speed
            for test, speed in zip(self.tests, self.speed_tests, strict=False)
            if speed.significant and not test.significant and level.issuperset(speed.pair)
        ]
        sooner = _findings(speeds, "reaches the optimum sooner than")
        if better:
            rest = len(self.tests) - len(speeds) - sum(test.significant for test in self.tests)
            clauses = [better, sooner, "no other difference shows" if rest else ""]
            return f"On this problem and budget, {'; '.join(filter(None, clauses))}."
        if sooner:
            return f"No difference shows in the final values, but {sooner}."
        least = _p(min(test.p_value for test in self.tests))
        several = "at the least, " if len(self.tests) > 1 else ""
        return f"No difference shows between {listed(list(self.algorithms))} ({several}{least})."

    def _keys(self) -> dict[str, Any]:
        rising = self._measure.more_is_better
        return {
            "compared": self.compared,
            "objective": self.objective,
            "seed": self.seed,
            "runs": self._runs,
            "budget": self.budget,
            "interrupted": self.interrupted,
            "verdict": self.verdict,
            "optimum": self.optimum,
            "optimum_source": self.optimum_source,
            "within": self.within,
            "tests": [_test_keys(test) for test in self.tests],
            "speed_tests": [_test_keys(test) for test in self.speed_tests],
            "algorithms": {label: each._keys(rising) for label, each in self.algorithms.items()},
        }

    @property
    def _runs(self) -> int:
        return min(len(each.runs) for each in self.algorithms.values())

    def _answer(self) -> list[str]:
        sense = "higher" if self._measure.more_is_better else "lower"
        had = "had finished" if self.interrupted else "had"
        scope = (
            f"{self._case_name}: each algorithm {had} {counted(self._runs, 'run')} of up to "
            f"{counted(self.budget, 'evaluation')}, for the {sense} {self._measure.name}."
        )
        sentences = [self.verdict, scope]
        if self.optimum is None:
            sentences.append("The optimum is unknown, so there is no success rate.")
        else:
            how = "as given" if self.optimum_source == "given" else "from trying every placement"
            sentences.append(f"The optimum, {how}, is {self._measure.show(self.optimum)}.")
        if empty := sum(each.values.count(None) for each in self.algorithms.values()):
            what = "missed the target" if self.objective == "effort" else "found no solution"
            sentences.append(f"Ranked last: {counted(empty, 'run')} that {what}.")
        sentences += self._early_endings()
        if self._unequal_starts:
            sentences.append(
                "The built-in searches start partly from phase-compensation designs; "
                "a function of your own does so only if it calls problem.start."
            )
        if self._runs < _FEWEST_TELLING_RUNS:
            sentences.append("So few runs can hardly show a difference.")
        return sentences

    def _early_endings(self) -> list[str]:
        return [
            f"In {counted(runs, 'run')}, {label} {how} before the budget was spent."
            for label, each in self.algorithms.items()
            for stop, how in _EARLY.items()
            if (runs := sum(run.stop == stop for run in each.runs))
        ]

    def _files(self) -> dict[str, str]:
        return {f"{table.name}.tex": as_latex(table) for table in self._tables() if table.shown}

    def _searches(self) -> tuple[dict[str, dict[str, Any]], dict[str, Any]]:
        settings = {label: each.settings for label, each in self.algorithms.items()}
        return settings, {"seed": self.seed, "budget": self.budget}

    def _charts(self) -> list[Chart]:
        from optplace._studies.compare.charts import Compared, charts

        return charts(Compared(self.algorithms, self.budget, self.optimum, self._measure))

    def _tables(self) -> list[Table]:
        spec, label = self._measure.spec, Column("label", "Algorithm")
        scores = [Column(key, key.title(), spec) for key in ("best", "median", "worst", "spread")]
        if self.optimum is not None:
            scores.append(Column("success_rate", "Success", ".0%"))
            scores.append(Column("median_to_optimum", "Evaluations to optimum", ".0f"))
        scores.append(Column("median_seconds", "Time (s)", ".2f"))
        summary = [
            {"label": name} | {column.key: getattr(each, column.key) for column in scores}
            for name, each in self.algorithms.items()
        ]
        title = f"{self._measure.heading} over the runs; the spread is between the quartiles"
        tables = [
            Table("algorithms", title, [label, *scores], summary),
            _test_table("tests", "the final values", self.tests),
        ]
        if speeds := self.speed_tests:
            tables.append(_test_table("speed_tests", "the evaluations to optimum", speeds))
        columns = [
            label,
            Column("seed", "Seed", "d"),
            self._measure.column(),
            Column("place", "Place", "d"),
            Column("evaluations", "Evaluations", "d"),
            Column("to_optimum", "To optimum", "d"),
            Column("seconds", "Time (s)", ".2f"),
        ]
        rows = [
            {"label": name} | {column.key: getattr(run, column.key) for column in columns[1:]}
            for name, each in self.algorithms.items()
            for run in each.runs
        ]
        return [*tables, Table("runs", "Every run", columns, rows, shown=0)]


def _p(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.{3 if p_value < 0.1 else 2}f}"


def _findings(tests: list[RankTest], verb: str) -> str:
    beaten: dict[str, list[str]] = {}
    for test in tests:
        winner, loser = test.pair if test.effect > 0.5 else test.pair[::-1]
        effect = max(test.effect, 1 - test.effect)
        beaten.setdefault(winner, []).append(f"{loser} ({_p(test.p_value)}, A = {effect:.2f})")
    return "; ".join(f"{winner} {verb} {listed(losers)}" for winner, losers in beaten.items())


def _test_keys(test: RankTest) -> dict[str, Any]:
    return test._asdict() | {"pair": list(test.pair), "significant": test.significant}


def _test_table(name: str, subject: str, tests: list[RankTest]) -> Table:
    columns = [
        Column("first", "First"),
        Column("second", "Second"),
        Column("statistic", "U", ".1f"),
        Column("p_value", "p (Holm)" if len(tests) > 1 else "p", ".3g"),
        Column("effect", "Chance that the first wins (A)", ".2f"),
    ]
    rows = [{"first": test.pair[0], "second": test.pair[1]} | test._asdict() for test in tests]
    return Table(name, f"Mann-Whitney test of {subject}", columns, rows)
