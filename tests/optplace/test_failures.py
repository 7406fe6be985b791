"""What a failure keeps, and how a study ends when memory runs out."""

import io
import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import optplace
from mishaps import BATCH, Squares
from optplace._cli.run import run
from optplace._studies.opf.evaluator import PlacementEvaluator
from optplace._studies.shared.running.journal import JOURNAL
from optplace._studies.shared.searching import workers

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits")
RING = Path(__file__).parents[1] / "cases" / "stored" / "folders" / "ring.m"


@pytest.fixture
def grid(tmp_path):
    """A case that gets a warning."""
    path = tmp_path / "ring.m"
    path.write_text(RING.read_text() + "mpc.reserves.qty = 25;\n")
    return str(path)


@pytest.mark.parametrize(
    ("words", "status"),
    [
        ("opf --scale 9", 3),
        ("flow --scale 90", 3),
        ("place --device svc --scale 9", 3),
        ("place --device nonsense", 2),
        ("modes", 2),
    ],
)
def test_a_failed_command_keeps_its_warnings(grid, capsys, words, status):
    out = io.StringIO()
    assert run([*words.split(), grid, "--json"], out) == status
    assert "mpc.reserves" in json.loads(out.getvalue())["warnings"][0]
    assert capsys.readouterr().err.count("mpc.reserves") == 1


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_any_exception_has_the_warnings(monkeypatch, error):
    def fail(*_):
        raise error

    monkeypatch.setattr(PlacementEvaluator, "solve", fail)
    with pytest.raises(error) as failure:
        optplace.opf(replace(optplace.load("pjm5"), warnings=("Mind this.",)))
    assert failure.value.warnings == ["Mind this."]
    assert failure.value.__notes__ == ["Warning: Mind this."]


@pytest.mark.parametrize(
    "error",
    [
        MemoryError(),
        RuntimeError("Error in Function::call: std::bad_alloc"),
        RuntimeError("can't start new thread"),
        ImportError("libx.so: failed to map segment from shared object"),
    ],
)
def test_a_search_that_runs_out_of_memory_resumes(
    grid, tmp_path, monkeypatch, without_figures, error
):
    solve, tried = PlacementEvaluator.solve, []

    def starving(evaluator, sites):
        tried.extend(sites)
        if len(tried) == 3:
            raise error
        return solve(evaluator, sites)

    options = {"device": "svc", "algorithm": "exhaustive", "workers": 1}
    with monkeypatch.context() as short:
        short.setattr(PlacementEvaluator, "solve", starving)
        with pytest.raises(MemoryError, match=r"Out of memory.*resumes") as failure:
            optplace.place(grid, **options, out=tmp_path / "study")
    assert "mpc.reserves" in failure.value.warnings[0]
    assert len((tmp_path / "study" / JOURNAL).read_text().splitlines()) == 1 + 2
    resumed, whole = optplace.run(tmp_path / "study"), optplace.place(grid, **options)
    assert resumed.history == whole.history


@pytest.mark.slow
def test_workers_that_die_under_a_limit_fail_no_candidate(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "is_limited", lambda: True)
    dying = workers.shared_out(Squares(tmp_path, "always dies"), 2, None, None)
    with dying as evaluate, pytest.raises(MemoryError):
        list(evaluate(BATCH))


def limited(megabytes, *arguments):
    environment = {name: value for name, value in os.environ.items() if "_THREADS" not in name}
    shell = ["sh", "-c", f'ulimit -v {megabytes * 1024} && exec "$@"', "sh", sys.executable]
    options = {"capture_output": True, "text": True, "timeout": 120, "env": environment}
    return subprocess.run([*shell, *arguments, "--json"], check=False, **options)


@linux
@pytest.mark.slow
@pytest.mark.parametrize("megabytes", [60, 200, 350, 500, 2000])
def test_under_a_limit_a_study_answers_or_names_memory(megabytes):
    done = limited(megabytes, "-m", "optplace", "opf", "pjm5")
    answer = json.loads(done.stdout)
    if done.returncode == 0 or megabytes == 2000:
        assert answer["value"] == pytest.approx(17551.89, abs=0.01)
    else:
        assert f"limited to {megabytes} MB" in answer["error"]
        assert done.stderr.splitlines()[-1] == f"optplace: {answer['error']}"
        assert "Traceback" not in done.stderr


@linux
@pytest.mark.slow
def test_a_library_that_dies_under_a_limit_is_reported(grid):
    program = (
        "import os, sys, optplace.formulations.network as grid, optplace._cli as cli;"
        "grid.Network.__init__ = lambda *_: os._exit(1); sys.exit(cli.main())"
    )
    done = limited(8000, "-c", program, "flow", grid)
    answer = json.loads(done.stdout)
    assert (done.returncode, answer["error"][:13]) == (1, "Out of memory")
    assert "mpc.reserves" in answer["warnings"][0]
