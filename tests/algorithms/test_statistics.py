from itertools import product

import numpy as np
import pytest

from optplace.algorithms import bench
from optplace.algorithms.bench import Bench, Meter, run_seed
from optplace.algorithms.problem import Outcome, Space
from optplace.algorithms.search import search
from optplace.algorithms.settings import RANGES, default_settings
from optplace.algorithms.statistics import holm, places, quantile, rank_tests

SITES = Space(tuple(range(12)), 2)
GENES = Space((0, 1), 2, 3)


def total(batch):
    return [Outcome(sum(each.sites) + float(np.square(each.genes).sum())) for each in batch]


def test_a_clean_sweep_has_its_exact_probability():
    (test,) = rank_tests({"a": [1, 2, 3, 4], "b": [5, 6, 7, 8]})
    assert (test.p_value, test.effect) == (pytest.approx(2 / 70), 1)


def test_the_effect_counts_wins_and_half_the_ties():
    a, b = [1, 2, 2, 5], [2, 3, 4]
    wins = sum((x < y) + (x == y) / 2 for x, y in product(a, b))
    assert rank_tests({"a": a, "b": b})[0].effect == wins / 12
    assert rank_tests({"a": [1, 1], "b": [1, 1]})[0].p_value == 1


def test_holm_by_hand():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.9, 0.8]) == [1, 1]


def test_noise_ties_and_failures_come_last():
    outcomes = [
        Outcome(None),
        Outcome(1e3 + 1e-5),
        Outcome(1e3),
        Outcome(1e3 + 0.01),
        Outcome(1, 1),
    ]
    assert places([each.rank for each in outcomes]) == [4, 1, 1, 2, 3]


def test_quantiles_stop_at_missing_values():
    assert [quantile([1, 2, 4, None], share) for share in (0, 0.25, 0.5, 0.75)] == [
        1,
        1.75,
        3,
        None,
    ]


def test_no_two_runs_share_a_seed():
    assert len({run_seed(*key) for key in product(range(20), range(3), range(20))}) == 1200


def test_a_placement_is_solved_once_and_charged_to_every_run(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(bench, "perf_counter", lambda: clock[0])

    def two_seconds_each(batch):
        clock[0] += 2 * len(batch)
        return total(batch)

    meter = Meter(two_seconds_each)
    table = Bench(SITES, meter, meter)
    for _ in range(2):
        found, bill = table.run("random", budget=30, seed=1)
        assert (found.evaluations, meter.evaluations, bill.total(meter)) == (30, 30, 60)
    assert table.optimum is None
    list(table.try_the_rest())
    assert (table.optimum.value, meter.evaluations) == (1, 66)


def test_replayed_evaluations_are_not_called_free():
    meter = Meter(total)
    _, bill = Bench(SITES, total, meter).run("random", budget=30)
    assert (bill.untimed, bill.total(meter)) == (30, None)


@pytest.mark.parametrize("space", [SITES, GENES])
def test_the_baseline_starts_as_the_others_do(space):
    starts = [
        search(name, space, total, budget=20).history for name in ("random", "ga", "pso-ring")
    ]
    assert starts[0] == starts[1] == starts[2]


@pytest.mark.parametrize(("name", "space"), list(product(["ga", "pso"], [SITES, GENES])))
def test_every_setting_works_at_its_least(name, space):
    for key in default_settings(name, space).keys() - {"neighbourhood"}:
        found = search(name, space, total, budget=50, settings={key: RANGES[key].least})
        assert found.evaluations == 50


def test_neighbourhoods_differ_for_genes():
    kinds = [{"neighbourhood": kind} for kind in ("ring", "global", "widening")]
    found = [search("pso", GENES, total, budget=300, settings=kind).history for kind in kinds]
    assert len(set(map(tuple, found))) == 3
    assert search("pso-ring", GENES, total, budget=300).history == found[0]
