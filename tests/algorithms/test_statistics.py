from itertools import combinations, product

import pytest
from scipy.stats import fisher_exact, rankdata

from optplace.algorithms.problem import Outcome
from optplace.algorithms.statistics import holm, places, quantile, rank_tests


def test_a_clean_sweep_has_its_exact_probability():
    (test,) = rank_tests({"a": [1, 2, 3, 4], "b": [5, 6, 7, 8]})
    assert (test.p_value, test.effect) == (pytest.approx(2 / 70), 1)


def test_the_effect_counts_wins_and_half_the_ties():
    a, b = [1, 2, 2, 5], [2, 3, 4]
    wins = sum((x < y) + (x == y) / 2 for x, y in product(a, b))
    assert rank_tests({"a": a, "b": b})[0].effect == wins / 12
    assert rank_tests({"a": [1, 1], "b": [1, 1]})[0].p_value == 1


def p_value(own, other):
    return rank_tests({"a": own, "b": other})[0].p_value


def test_three_tied_wins_are_no_finding():
    assert p_value([1, 1, 1], [2, 2, 2]) == pytest.approx(2 / 20)


@pytest.mark.parametrize(("runs", "error"), [(20, 1e-12), (60, 1e-12), (500, 0.007)])
def test_successes_and_failures_get_fishers_probability(runs, error):
    expected = fisher_exact([[runs, 0], [runs - 4, 4]]).pvalue
    assert p_value([1] * runs, [1] * (runs - 4) + [2] * 4) == pytest.approx(expected, abs=error)


def test_unequal_samples_with_ties_against_every_deal():
    own, other = [1, 1, 2, 4], [2, 3, 3, 4, 4]
    ranks = rankdata(own + other) - 5
    far = [abs(sum(deal)) >= abs(sum(ranks[:4])) for deal in combinations(ranks, 4)]
    assert p_value(own, other) == pytest.approx(sum(far) / len(far))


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
