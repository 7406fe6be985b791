"""A user's search function in the studies, and what stored files keep of it."""

import re
import subprocess
import sys
import threading
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pytest

import optplace
from optplace._report.fingerprint import fingerprint
from optplace._report.latex import as_latex
from optplace._report.table import Column, Table
from optplace.algorithms.parallel.pool import NoWorkers
from optplace.algorithms.parallel.processes import Processes
from optplace.algorithms.parallel.sharing import Shared
from optplace.algorithms.problem import Candidate, Outcome

WALKTHROUGH = Path(__file__).parents[2] / "docs" / "walkthrough-own-algorithm.md"
SOURCE = """
import functools, numpy as np
SIZE, TABLE, LOG = 3, np.ones(2), []
def helper(x): return x * 2 if str(x) in {"a", "b", "c"} else helper(x - 1)
class Pack:
    wolves = {"alpha", "beta", "delta"}
    def __init__(self, pull): self.pull = pull
    def __call__(self): return self.pull + 7
def make(rate):
    def search(problem, rng, steps=4, *, pack=Pack(0.25)):
        LOG.append(1)
        return [helper(SIZE) + TABLE for _ in range(steps)], rate, 5
    return search
search = functools.partial(make(0.5), steps=6)
"""


def chance(problem, rng, size=3):
    while True:
        problem(rng.random((size, problem.dimension)))


def defined(source):
    exec(source, space := {"__name__": "__main__"})
    return space


def test_given_every_placement_a_function_finds_the_exhaustive_optimum():
    own, every = (optplace.place("pjm5", algorithm=each) for each in (chance, "exhaustive"))
    assert (own.algorithm, own.stop, own.evaluations) == ("chance", "exhausted", every.placements)
    assert own.best.value == pytest.approx(every.best.value)


def test_a_function_reads_damping_negated_and_may_end_by_itself():
    seen = []
    result = optplace.tune("wscc9", pss=2, algorithm=lambda f, rng: seen.extend(f(f.start(8))))
    assert (result.stop, result.evaluations) == ("returned", 8)
    assert result.best.value == pytest.approx(-min(seen))
    assert "ended by itself after 8" in " ".join(str(result).split())


def test_labels_are_distinct_and_built_ins_keep_theirs():
    def ga(problem, rng):
        problem([0.5])

    algorithms = iter([ga, "ga,pso", chance, partial(chance, size=2)])
    result = optplace.compare("place", "pjm5", algorithms=algorithms, runs=2, budget=3)
    assert list(result.algorithms) == ["ga#2", "ga", "pso", "chance", "chance#2"]
    assert result.to_dict()["algorithms"]["ga#2"]["stops"] == ["returned"] * 2
    assert "In 2 runs, ga#2 ended by itself" in " ".join(str(result).split())


def test_a_functions_error_is_its_own_whatever_it_says():
    def failing(problem, rng):
        raise KeyError("out of memory")

    with pytest.raises(KeyError) as caught:
        optplace.tune("wscc9", pss=2, algorithm=failing)
    assert caught.traceback[-1].name == "failing"
    with pytest.raises(optplace.InputError, match=r"function of \(problem, rng\)"):
        optplace.tune("wscc9", pss=2, algorithm=lambda problem: None)


@pytest.mark.slow
def test_a_folder_resumes_with_the_same_function_alone(tmp_path):
    def make(size):
        def ga(problem, rng):
            chance(problem, rng, size)

        return ga

    study = partial(optplace.place, "pjm5", budget=4, out=tmp_path)
    first = study(algorithm=make(2))
    journal = (tmp_path / ".optplace-journal").stat().st_mtime_ns
    assert study(algorithm=make(2)) == first
    assert (tmp_path / ".optplace-journal").stat().st_mtime_ns == journal
    assert 'algorithm = "python:ga"' in (tmp_path / "study.toml").read_text()
    for other in (make(3), "ga"):
        with pytest.raises(optplace.InputError, match="differs in algorithm"):
            study(algorithm=other)
    with pytest.raises(optplace.InputError, match=r"call optplace\.place from Python"):
        optplace.run(tmp_path)


@pytest.mark.parametrize(
    "change",
    [
        "= 3>= 2",
        "ones>zeros",
        "x * 2>x / 2",
        "beta>gamma",
        "+ 7>+ 8",
        "0.25>0.3",
        "0.5>0.6",
        "=6>=7",
        "=4>=5",
        ", 5>, 9",
    ],
)
def test_any_change_to_a_function_changes_its_fingerprint(change):
    changed = SOURCE.replace(*change.split(">"))
    assert fingerprint(defined(changed)["search"]) != fingerprint(defined(SOURCE)["search"])


def test_a_fingerprint_ignores_the_process_the_line_and_a_log(monkeypatch):
    program = (
        f"from {fingerprint.__module__} import *\n{SOURCE}LOG += [2]\nprint(fingerprint(search))"
    )
    monkeypatch.setenv("PYTHONHASHSEED", "1")
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed.strip() == fingerprint(defined(SOURCE)["search"])


def test_a_users_objects_go_to_workers_and_come_back_as_themselves():
    class Odd(Exception):
        def __init__(self, site, why):
            super().__init__(f"{site} is {why}")

    @dataclass
    class Scaled:
        factor: int

        def __call__(self, batch):
            for each in batch:
                if each.sites == (3,):
                    raise Odd(3, "odd")
                yield Outcome(self.factor * each.sites[0], detail=self)

    method, batch = Scaled.__call__, [Candidate((site,)) for site in range(4)]
    with closing(Shared(Scaled(2), Processes(1))) as shared:
        found = [(each.value, each.detail) for each in shared(batch[:3])]
        with pytest.raises(Odd) as caught:
            list(shared(batch))
    assert found == [(0, Scaled(2)), (2, Scaled(2)), (4, Scaled(2))]
    assert (Scaled.__call__, caught.traceback[-1].name) == (method, "__call__")
    with pytest.raises(NoWorkers, match="cannot be sent"):
        Shared(Scaled(threading.Lock()), Processes(1))(batch)


def test_latex_keeps_text_as_text():
    columns = [Column("name", "Name"), Column("p", "p (%)", ".3g")]
    rows = [{"name": r"my_ga#2\x", "p": 1.5e-7}, {"name": "[b]", "p": None}]
    assert as_latex(Table("t", "Title", columns, rows)).splitlines()[3:7] == [
        r"Name & p (\%) \\",
        r"\midrule",
        r"my\_ga\#2\textbackslash{}x & $1.5 \times 10^{-7}$ \\",
        r"{[}b] & -- \\",
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "case", "options"),
    [("place", "pjm5", {"count": 2, "budget": 20}), ("tune", "wscc9", {"pss": 2, "budget": 60})],
)
def test_the_manuals_scipy_and_pymoo_keep_the_budget_with_any_workers(command, case, options):
    pytest.importorskip("pymoo")
    space = defined(re.findall(r"(?s)```python\n(.*?)```", WALKTHROUGH.read_text("utf-8"))[1])
    algorithms = ["ga", "pso", space["de"], space["es"]]
    one, two = (
        optplace.compare(command, case, algorithms=algorithms, runs=2, workers=n, **options)
        for n in (1, 2)
    )
    for label, each in one.to_dict()["algorithms"].items():
        assert each["evaluations"] == [options["budget"]] * 2
        assert each["convergence"] == two.to_dict()["algorithms"][label]["convergence"]
        assert None not in each["values"]


@pytest.mark.slow
def test_a_users_objective_is_compared_in_its_own_sense_and_never_stored(tmp_path):
    def study(factor):
        saving = optplace.Objective(
            "losses", lambda grid: factor * grid.losses_mw, unit="MW", maximise=True
        )
        how = {"algorithms": ["ga", chance], "runs": 2, "budget": 3, "out": tmp_path}
        return optplace.compare("place", "pjm5", objective=saving, **how)

    least = optplace.place("pjm5", objective="losses", algorithm="exhaustive").best.value
    assert [study(-1).optimum, study(-1).optimum] == pytest.approx([-least] * 2, rel=1e-5)
    with pytest.raises(optplace.InputError, match="differs in objective"):
        study(-2)
    with pytest.raises(optplace.InputError, match=r"own Python code.*losses \(in objective\)"):
        optplace.run(tmp_path)
