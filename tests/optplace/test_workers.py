import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

import optplace
from mishaps import BATCH, SQUARES, Squares
from optplace._options.groups import Search
from optplace._studies.shared.searching.workers import shared_out
from optplace.algorithms.parallel import pace

STUDIES = {
    "place": lambda **how: optplace.place("pjm5", count=2, algorithm="ga", budget=30, **how),
    "tune": lambda **how: optplace.tune("wscc9", pss=[2, 3], budget=300, seed=3, **how),
}


@contextmanager
def dask(*words, folder):
    command = [sys.executable, "-m", "dask", *words, "--host", "127.0.0.1", "--no-dashboard"]
    command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", folder / "scheduler.json"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL) as child:
        try:
            yield child
        finally:
            child.kill()


def dask_worker(folder):
    return dask("worker", "--nthreads", "1", "--no-nanny", folder=folder)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The address and the folder of a scheduler with two workers."""
    distributed = pytest.importorskip("distributed")
    folder = tmp_path_factory.mktemp("cluster")
    with dask("scheduler", "--port", "0", folder=folder), dask_worker(folder), dask_worker(folder):
        with distributed.Client(scheduler_file=str(folder / "scheduler.json")) as client:
            client.wait_for_workers(2, timeout=60)
            address = client.scheduler.address
        yield address, folder


def answer(result):
    return result.history, result.to_dict()["best"]


@pytest.mark.slow
@pytest.mark.parametrize("study", STUDIES)
def test_two_workers_give_the_answer_of_one(study):
    assert answer(STUDIES[study](workers=2)) == answer(STUDIES[study](workers=1))


@pytest.mark.slow
@pytest.mark.parametrize("study", STUDIES)
def test_a_cluster_gives_the_answer_of_one_worker(study, cluster):
    assert answer(STUDIES[study](scheduler=cluster[0])) == answer(STUDIES[study](workers=1))


@pytest.mark.slow
@pytest.mark.parametrize("mishap", ["dies", "hangs"])
def test_a_mishap_on_a_cluster_costs_a_retry(mishap, cluster, tmp_path, monkeypatch):
    monkeypatch.setattr(pace, "HANG_FLOOR_S", 0.3)
    squares = Squares(tmp_path, mishap)
    with shared_out(squares, None, cluster[0], None) as shared:
        assert [outcome.value for outcome in shared(BATCH)] == SQUARES
    assert os.getpid() not in squares.pids()


@pytest.mark.slow
def test_a_dask_worker_joins_late_and_is_killed_and_no_process_stays(cluster, tmp_path):
    import psutil

    squares, deadline = Squares(tmp_path, sleep_s=0.02), time.monotonic() + 60
    with shared_out(squares, None, cluster[0], None) as shared:
        list(shared(BATCH))
        with dask_worker(cluster[1]) as late:
            while len(squares.pids()) < 3 and time.monotonic() < deadline:
                list(shared(BATCH))
            processes = [psutil.Process(pid) for pid in squares.pids()]
            outcomes = shared(BATCH * 3)
            first = next(outcomes)
            late.kill()
        assert [each.value for each in (first, *outcomes)] == SQUARES * 3
    assert len(processes) == 3
    _, left = psutil.wait_procs(processes, timeout=3)
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in left)


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="signals a process group")
def test_ctrl_c_gives_the_best_so_far_and_no_traceback():
    pytest.importorskip("psutil")
    script = """
import os, signal, psutil, optplace
from optplace._studies.shared.watch import Interrupted, watching
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    with watching(lambda task, done, most: done == 5 and os.killpg(0, signal.SIGINT)):
        optplace.place("pjm5", count=2, algorithm="exhaustive", workers=2)
except Interrupted as stop:
    print(stop.result.stop, stop.result.evaluations, psutil.Process().children())
"""
    command = [sys.executable, "-P", "-c", script]
    run = subprocess.run(
        command, capture_output=True, text=True, check=True, start_new_session=True
    )
    assert (run.stdout, run.stderr) == ("interrupted 5 []\n", "")


def test_an_input_error_stays_one(tmp_path):
    with (
        shared_out(Squares(tmp_path, optplace.InputError("no site 5")), 2, None, None) as shared,
        pytest.raises(optplace.InputError, match="no site 5"),
    ):
        list(shared(BATCH))


@pytest.mark.parametrize("workers", [0, -1, 1.5, True, "two", "", "2.0", [2]])
def test_a_bad_number_of_workers(workers):
    with pytest.raises(optplace.InputError, match="workers: expected auto or a whole number"):
        Search(workers=workers)


def test_workers_as_text():
    assert [Search(workers=each).workers for each in ("Auto", " 3", 2)] == [None, 3, 2]


def test_a_scheduler_that_does_not_answer(monkeypatch):
    monkeypatch.setattr(
        pytest.importorskip("optplace.algorithms.parallel.cluster", exc_type=ImportError),
        "CONNECT_S",
        0.3,
    )
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(optplace.InputError, match="no Dask scheduler answers at"):
            STUDIES["place"](scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")


def test_dask_is_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "optplace.algorithms.parallel.cluster", None)
    with pytest.raises(optplace.InputError, match=r"optplace\[dask\]"):
        STUDIES["place"](scheduler="unused")


def chance(problem, rng):
    while True:
        problem(rng.random((6, problem.dimension)))


@pytest.mark.slow
@pytest.mark.parametrize("where", ["workers", "scheduler"])
def test_a_users_objective_and_search_give_the_answer_of_one_worker(where, request):
    how = {where: 2 if where == "workers" else request.getfixturevalue("cluster")[0]}
    aim = 1.02
    flat = optplace.Objective("flat", lambda grid: sum((v - aim) ** 2 for v in grid.vm.values()))
    options = {"device": "svc", "objective": flat, "algorithm": chance, "budget": 8}
    alone = optplace.place("ieee14", workers=1, **options)
    assert answer(optplace.place("ieee14", **how, **options)) == answer(alone)
