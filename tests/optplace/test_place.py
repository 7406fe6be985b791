"""Reference values come from a separate implementation that solved every placement."""

import json
import subprocess
import sys
from functools import cache

import pytest

import optplace
from edits import with_load_times
from figures import quoted
from optplace._studies.shared.watch import Interrupted
from optplace.algorithms.problem import Outcome, Space
from optplace.cases import Upfc
from optplace.formulations.network import Network
from optplace.formulations.opf.candidates import CandidateDevices, NewDevice
from optplace.formulations.opf.model import OpfSettings
from optplace.formulations.opf.objectives import OBJECTIVES
from optplace.formulations.opf.problem import Opf
from searches import search_named
from studying import ctrl_c_at

# case, objective, value with none, count, value with that many UPFCs
REFERENCE = [
    ("pjm5", "cost", 17551.8908, 1, 14999.5525),
    ("pjm5", "loadability", 1.430320, 1, 1.523440),
    ("pjm5", "congestion", 0.389445, 1, 0.375837),
    ("ieee14", "cost", 2178.0804, 1, 2175.7080),
    ("ieee14", "loadability", 1.194884, 1, 1.383191),
    ("ieee14", "congestion", 0.565130, 1, 0.473313),
    ("ieee14", "losses", 12.510461, 1, 12.273746),
    ("ieee30", "cost", 8208.5154, 1, 7071.7012),
    ("ieee30", "loadability", 1.046789, 1, 1.182733),
    ("ieee30", "congestion", 0.924687, 1, 0.731350),
    ("ieee30", "losses", 14.837453, 1, 14.593861),
    ("ieee118", "cost", 97213.6069, 1, 96802.5095),
    ("ieee30", "cost", 8208.5154, 2, 6630.2776),
    ("ieee30", "loadability", 1.046789, 2, 1.198893),
]
COLUMNS = ("case", "objective", "before", "count", "after")
QUOTED = {
    ("pjm5", "cost", 1): "| `pjm5` | `cost` | 1 | {} | {} |",
    ("ieee14", "losses", 1): "| `ieee14` | `losses` | 1 | {} | {} |",
    ("ieee30", "cost", 1): "| `ieee30` | `cost` | 1 | {} | {} |",
    ("ieee30", "cost", 2): "| `ieee30` | `cost` | 2 | {} | {} |",
    ("ieee30", "loadability", 1): "| `ieee30` | `loadability` | 1 | {} | {} |",
    ("ieee30", "congestion", 1): "| `ieee30` | `congestion` | 1 | {} | {} |",
    ("ieee118", "cost", 1): "| `ieee118` | `cost` | 1 | {} | {} |",
}
WITHIN = 1e-5


@pytest.mark.parametrize(COLUMNS, REFERENCE)
def test_guided_search_finds_the_reference_in_few_solves(case, objective, before, count, after):
    result = optplace.place(case, objective=objective, count=count)
    assert (result.algorithm, result.stop) == ("guided", "bound")
    assert (result.baseline, result.best.value) == pytest.approx((before, after), rel=WITHIN)
    assert result.evaluations <= 30 * count
    if row := QUOTED.get((case, objective, count)):
        quoted(row, after, result.best.value)
        quoted("these and {} more, within a relative {}", len(REFERENCE) - len(QUOTED), WITHIN)


@pytest.mark.parametrize(
    COLUMNS,
    [
        pytest.param(*row, marks=[pytest.mark.slow] * (row[0] == "ieee118"))
        for row in REFERENCE
        if row[3] == 1  # the next test solves every pair
    ],
)
def test_exhaustive_search_finds_the_reference(case, objective, before, count, after):
    result = optplace.place(case, objective=objective, count=count, algorithm="exhaustive")
    assert (result.baseline, result.best.value) == pytest.approx((before, after), rel=WITHIN)
    assert (result.evaluations, result.failed) == (result.placements, 0)


@pytest.mark.slow
def test_each_heuristic_reaches_the_best_pair_for_most_seeds():
    network = Network(optplace.load("ieee30"))
    sites = tuple(NewDevice.at(site, Upfc(site="")) for site in network.sites.line_ends())
    problem = Opf(network, OpfSettings(OBJECTIVES["cost"]), CandidateDevices(sites, 2))
    solve = cache(lambda pair: Outcome(problem.solve([sites[i] for i in pair.sites]).value))
    space = Space(tuple(site.branch for site in sites), 2)
    every = search_named("exhaustive", space, lambda batch: map(solve, batch), budget=None)
    assert (every.history[-1], every.failed) == (pytest.approx(6630.2776, rel=1e-6), 0)
    for algorithm in ("ga", "pso"):
        runs = [
            search_named(algorithm, space, lambda batch: map(solve, batch), budget=500, seed=seed)
            for seed in range(10)
        ]
        assert sum(run.history[-1] == pytest.approx(6630.2776, rel=1e-6) for run in runs) >= 7


def test_a_value_does_not_depend_on_what_was_solved_before():
    forwards, backwards = (
        optplace.place("ieee14", candidates=sites, algorithm="exhaustive").to_dict()["ranking"]
        for sites in ("1-2,2-3,5-2", "5-2,2-3,1-2")
    )
    assert forwards == backwards


def test_a_placement_can_cure_an_infeasible_case():
    case = with_load_times(optplace.load("ieee14"), 1.3)  # it serves 1.19 alone, 1.38 with a UPFC
    result = optplace.place(case)
    assert (result.baseline, result.algorithm) == (None, "ga")
    assert 0 < result.failed < result.evaluations
    assert optplace.opf(case, at=result.best.devices[0].site).value == pytest.approx(
        result.best.value
    )
    assert "Without new devices there is no solution" in str(result)
    json.dumps(result.to_dict(), allow_nan=False)


def test_no_cure_is_no_solution():
    with pytest.raises(optplace.NoSolution, match=r"none of the 12 placements.*In the way"):
        optplace.place(with_load_times(optplace.load("pjm5"), 2))


def test_an_interrupted_search_carries_its_best_so_far():
    with ctrl_c_at(3), pytest.raises(Interrupted) as raised:
        optplace.place("pjm5", algorithm="exhaustive")
    assert (raised.value.result.stop, raised.value.result.evaluations) == ("interrupted", 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"count": 7}, "room for 6 devices"),
        ({"count": 0}, "count"),
        ({"budget": 0}, "budget"),
        ({"algorithm": "gided"}, "Did you mean 'guided'"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(optplace.InputError, match=message):
        optplace.place("pjm5", **options)


@pytest.mark.slow
def test_heuristics_repeat_and_leave_the_caller_alone(tmp_path):
    program = """
import logging, os, random, numpy
def state():
    root = logging.getLogger()
    return root.level, root.handlers[:], random.getstate(), repr(numpy.random.get_state())
before = state()
import optplace
for algorithm in ("ga", "pso"):
    runs = [optplace.place("ieee14", count=2, algorithm=algorithm, budget=30, seed=seed).to_dict()
            for seed in (1, 1, 2)]
    assert runs[0] == runs[1] and runs[0]["history"] != runs[2]["history"]
assert state() == before and not os.listdir()
"""
    run = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert (run.returncode, run.stdout, run.stderr) == (0, "", "")
