from itertools import product

from optplace.algorithms.bench import Bench, Meter, run_seed
from optplace.algorithms.problem import Outcome, Space
from optplace.algorithms.random_search import RandomSearch

SITES = Space(tuple(range(12)), 2)


def total(batch):
    return [Outcome(sum(each.sites)) for each in batch]


def test_no_two_runs_share_a_seed():
    assert len({run_seed(*key) for key in product(range(20), range(3), range(20))}) == 1200


def test_a_placement_is_solved_once_and_charged_to_every_run(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr("optplace.algorithms.bench.perf_counter", lambda: clock[0])

    def two_seconds_each(batch):
        clock[0] += 2 * len(batch)
        return total(batch)

    meter = Meter(two_seconds_each)
    table = Bench(SITES, meter, meter)
    for _ in range(2):
        found, bill = table.run(RandomSearch(), budget=30, seed=1)
        assert (found.evaluations, meter.evaluations, bill.total(meter)) == (30, 30, 60)
    assert table.optimum is None
    list(table.try_the_rest())
    assert (table.optimum.value, meter.evaluations) == (1, 66)


def test_replayed_evaluations_are_not_called_free():
    meter = Meter(total)
    _, bill = Bench(SITES, total, meter).run(RandomSearch(), budget=30)
    assert (bill.untimed, bill.total(meter)) == (30, None)
