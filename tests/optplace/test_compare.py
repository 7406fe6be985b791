import io
import json
from dataclasses import dataclass, replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.stats import PermutationMethod, mannwhitneyu

import optplace
from optplace._cli.run import run
from optplace._report.wording import Measure
from optplace._studies.compare.comparison import Comparison
from optplace._studies.compare.success import SuccessCriterion
from optplace._studies.shared.searching.search import SearchOptions
from optplace._studies.shared.watch import Interrupted
from optplace.algorithms.problem import Outcome, Space
from optplace.algorithms.search import ALGORITHMS
from studying import ctrl_c_at

WORTH = np.random.default_rng(0).random(20)
COST = Measure("cost", "$/h", ".2f")


def additive(batch):
    return [Outcome(float(WORTH[list(each.sites)].sum())) for each in batch]


@dataclass
class Toy:
    space: Space
    evaluate: object
    baseline = Outcome(None)
    warnings = ()

    def resolve(self, options):
        return options

    def shown(self, value):
        return value


def contest(entrants, count, budget, runs, seed=0, optimum=None, evaluate=additive):
    problem = Toy(Space(tuple(range(20)), count), evaluate)
    yardstick = SuccessCriterion("cost", COST, lambda each: each.value, optimum, None)
    entrants = {label: ALGORITHMS[name] for label, name in entrants.items()}
    options = SearchOptions(ALGORITHMS["ga"], budget, seed, workers=1)
    return Comparison.of(problem, entrants, options, yardstick).hold("place", "toy", runs)


@pytest.fixture(scope="module")
def tuned():
    return optplace.compare(
        "tune", "wscc9", pss="2,3", algorithms="ga,pso,random", runs=6, budget=150, workers=1
    )


def test_the_statistics_are_scipys_on_the_values(tuned):
    found = tuned.to_dict()
    values = {label: each["values"] for label, each in found["algorithms"].items()}
    for test in found["tests"]:
        expected = mannwhitneyu(
            *(values[label] for label in test["pair"]), method=PermutationMethod()
        )
        assert test["p_uncorrected"] == pytest.approx(expected.pvalue)
        assert test["effect"] == pytest.approx(expected.statistic / 36)  # more damping wins
    least = min(found["tests"], key=lambda test: test["p_uncorrected"])
    assert least["p_value"] == pytest.approx(min(3 * least["p_uncorrected"], 1))
    for each in found["algorithms"].values():
        lower, upper = each["quartiles"]
        expected = np.percentile(each["values"], [0, 25, 50, 75, 100])
        assert [each["worst"], lower, each["median"], upper, each["best"]] == pytest.approx(
            expected
        )
        assert (each["evaluations"], each["success_rate"]) == ([150] * 6, None)
    assert found["optimum"] is None


def test_a_runs_seed_repeats_it(tuned):
    second = tuned.algorithms["pso"].runs[1]
    alone = optplace.tune(
        "wscc9", pss="2,3", rules="none", algorithm="pso", budget=150, seed=second.seed
    )
    assert alone.best.value == pytest.approx(second.value, abs=1e-6)


def test_under_a_target_the_effort_decides():
    options = {"pss": "2,3", "target": 0.03, "budget": 100, "workers": 1}
    first = optplace.compare("tune", "wscc9", runs=2, **options).algorithms["ga"].runs[0]
    alone = optplace.tune("wscc9", rules="none", algorithm="ga", seed=first.seed, **options)
    assert first.value == pytest.approx(alone.best.effort)


def test_the_command_finds_the_optimum_of_a_maximised_objective():
    options = "--objective loadability --candidates 2-1,3-1,4-2,6-2,7-5 --workers 1 --json"
    answers = []
    for line in ("place", "compare place --algorithms ga,ga --runs 2 --budget 2"):
        out = io.StringIO()
        assert run(f"{line} ieee30 {options}".split(), out) == 0
        answers.append(json.loads(out.getvalue()))
    placed, compared = answers
    assert list(compared["algorithms"]) == ["ga", "ga#2"]
    assert compared["optimum"] == pytest.approx(placed["best"]["value"])


@pytest.mark.slow
@pytest.mark.parametrize(("count", "budget"), [(4, 40), (2, 80)])
def test_an_algorithm_is_seldom_called_different_from_itself(count, budget):
    twins = {"ga": "ga", "ga#2": "ga"}
    verdicts = [contest(twins, count, budget, 10, seed).verdict for seed in range(100)]
    assert sum(not each.startswith("No difference shows between") for each in verdicts) <= 10


def test_a_real_difference_shows_and_is_no_optimum():
    result = contest({"random": "random", "ga": "ga"}, 8, 200, 10)
    assert "ga does better than random" in result.verdict
    assert result.optimum is None


def test_speed_speaks_when_values_tie():
    result = contest({"random": "random", "ga": "ga"}, 2, 190, 30)
    assert result.optimum == pytest.approx(np.sort(WORTH)[:2].sum())
    assert result.tests[0].p_value == 1
    assert "but ga reaches the optimum sooner than random" in result.verdict
    arrivals = [[each.to_optimum for each in e.runs] for e in result.algorithms.values()]
    drawn = mannwhitneyu(*arrivals, method=PermutationMethod(random_state=0)).pvalue
    # SciPy doubles one tail of 9,999 draws. This is three of its standard errors.
    assert result.speed_tests[0].p_value == pytest.approx(drawn, abs=3 * (2 * drawn / 9999) ** 0.5)


def test_an_algorithm_is_never_run_under_anothers_label():
    with pytest.raises(optplace.InputError, match="guided does not apply"):
        optplace.compare("tune", "wscc9", pss="2", algorithms="guided,hybrid")


def test_too_many_runs_are_refused():
    with pytest.raises(optplace.InputError, match="runs: 1,001 is more than 1,000"):
        optplace.compare("place", "pjm5", runs=1001)


def test_a_given_optimum_may_be_rounded_but_not_wrong():
    pair = {"random": "random", "ga": "ga"}
    rounded = contest(pair, 1, 20, 2, optimum=round(float(WORTH.min()), 4))
    assert (rounded.algorithms["ga"].success_rate, rounded.warnings) == (1, [])
    assert "beats the optimum given" in contest(pair, 1, 20, 2, optimum=0.5).warnings[0]


def test_runs_without_a_solution_rank_last_and_are_drawn():
    def mostly_failing(batch):
        pairs = zip(batch, additive(batch), strict=True)
        return [each if tried.sites[0] < 4 else replace(each, value=None) for tried, each in pairs]

    result = contest({"random": "random", "ga": "ga"}, 1, 3, 10, evaluate=mostly_failing)
    runs = sorted(result.algorithms["ga"].runs, key=lambda each: each.place)
    assert runs[0].value == result.algorithms["ga"].best is not None
    assert runs[-1].value is result.algorithms["ga"].worst is None
    json.dumps(result.to_dict(), allow_nan=False)
    for chart in result._charts():
        chart.draw(figure := Figure())
        assert figure.axes[0].get_ylabel()


def test_ctrl_c_gives_the_finished_runs():
    with ctrl_c_at(45), pytest.raises(Interrupted) as caught:
        contest({"random": "random", "ga": "ga"}, 2, 10, 5)
    assert [len(each.runs) for each in caught.value.result.algorithms.values()] == [2, 2]


def test_settings_go_to_those_that_have_them():
    result = optplace.compare(
        "tune", "wscc9", pss=2, runs=2, budget=20, population=8, setting="pso.population=6,crowd=1"
    )
    ga, pso = (each.settings for each in result.algorithms.values())
    assert (ga["population"], ga["crowd"], pso["population"], "crowd" in pso) == (8, 1, 6, False)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"budgte": 3}, "budget"),
        ({"algorithm": "ga"}, "algorithms"),
        ({"algorithms": "ga"}, "two or more"),
        ({"algorithms": "ga,psoo"}, "pso"),
        ({"runs": 1}, "at least 2"),
        ({"optimum": float("nan")}, "optimum: expected a number"),
        ({"population": 2.5}, "whole number"),
        ({"setting": "turnament=2"}, "tournament"),
        ({"setting": "crowd"}, "NAME=VALUE"),
        ({"setting": {"crowd": 2}}, "from 0 to 1"),
        ({"algorithms": "ga,random", "neighbourhood": "ring"}, "not a setting of ga or random"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(optplace.InputError, match=message):
        optplace.compare("tune", "wscc9", pss=2, **options)


@pytest.mark.slow
def test_a_resumed_comparison_gives_the_same_runs(tmp_path):
    def runs(**options):
        sites = "2-1,3-1,4-2,6-2,7-5"
        options |= {"algorithms": "random,guided", "runs": 2, "budget": 10, "workers": 1}
        result = optplace.compare("place", "ieee30", count=2, candidates=sites, **options)
        return [replace(r, seconds=None) for each in result.algorithms.values() for r in each.runs]

    with ctrl_c_at(25), pytest.raises(Interrupted):
        runs(out=tmp_path)
    assert runs(out=tmp_path) == runs()
