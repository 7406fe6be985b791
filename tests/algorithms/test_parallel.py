import math
import os
import pickle
import subprocess
import sys
import time
from contextlib import closing

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from mishaps import BATCH, SQUARES, Squares
from optplace.algorithms.parallel import pace, sharing
from optplace.algorithms.parallel.machine import one_thread, quota_cores
from optplace.algorithms.parallel.pool import NoWorkers
from optplace.algorithms.parallel.processes import Processes
from optplace.algorithms.parallel.sharing import Shared, SharedIfWorthIt


def values(evaluate):
    with closing(Shared(evaluate, Processes(2))) as shared:
        return [outcome.value for outcome in shared(BATCH)]


@pytest.mark.parametrize("mishap", ["prints", "dies", "hangs", "slow"])
def test_a_mishap_costs_a_retry_and_prints_nothing(mishap, tmp_path, monkeypatch, capfd):
    monkeypatch.setattr(pace, "HANG_FLOOR_S", 0.3)
    squares = Squares(tmp_path, mishap)
    assert values(squares) == SQUARES
    assert os.getpid() not in squares.pids()
    assert capfd.readouterr() == ("", "")


def test_only_the_evaluation_that_keeps_killing_workers_fails(tmp_path):
    assert values(Squares(tmp_path, "always dies")) == [*SQUARES[:5], None, *SQUARES[6:]]


def test_a_worker_that_ended_while_idle_starts_anew(tmp_path):
    with closing(Processes(1).worker(0, pickle.dumps(Squares(tmp_path)))) as worker:
        worker.evaluate(BATCH, 60)
        worker._child.kill()
        worker._child.wait()
        assert [outcome.value for outcome in worker.evaluate(BATCH, 60).outcomes] == SQUARES


def test_an_error_arrives_after_the_outcomes_before_it(tmp_path):
    with closing(Shared(Squares(tmp_path, LookupError("no site 5")), Processes(2))) as shared:
        outcomes = shared(BATCH)
        assert [next(outcomes).value for _ in range(5)] == SQUARES[:5]
        with pytest.raises(LookupError, match="no site 5"):
            next(outcomes)


def test_workers_that_cannot_start_end_a_search_only_if_they_were_asked_for(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "absent"))
    with pytest.raises(NoWorkers, match="No worker starts"):
        values(Squares(tmp_path))
    with closing(SharedIfWorthIt(Squares(tmp_path, sleep_s=0.04), 2, 10**6)) as shared:
        assert [outcome.value for outcome in shared(BATCH)] == SQUARES


@pytest.mark.parametrize(("most", "size"), [(12, 12), (10**6, 1)])
def test_auto_starts_nothing_for_a_small_job_or_batches_of_one(most, size, tmp_path, monkeypatch):
    monkeypatch.setattr(sharing, "Pool", lambda *_: pytest.fail("started a pool"))
    shared = SharedIfWorthIt(Squares(tmp_path, sleep_s=0.03), 2, most)
    found = [each.value for i in range(0, 12, size) for each in shared(BATCH[i : i + size])]
    assert found == SQUARES


def test_auto_moves_a_long_job_to_workers(tmp_path):
    squares = Squares(tmp_path, sleep_s=0.02)
    with closing(SharedIfWorthIt(squares, 2, 10**6)) as shared:
        for _ in range(100):
            assert [outcome.value for outcome in shared(BATCH)] == SQUARES
            if len(squares.pids()) == 3:
                break
    assert len(squares.pids() - {os.getpid()}) == 2


@pytest.mark.slow
def test_busy_workers_end_with_a_killed_script_that_has_no_main_guard(tmp_path):
    psutil = pytest.importorskip("psutil")
    script = tmp_path / "script.py"
    script.write_text(
        f"import sys, pathlib; sys.path[:] = {sys.path!r}\n"
        "from mishaps import BATCH, Squares\n"
        "from optplace.algorithms.parallel.sharing import Processes, Shared\n"
        "list(Shared(Squares(pathlib.Path.cwd(), sleep_s=60), Processes(2))(BATCH))\n"
    )
    with subprocess.Popen([sys.executable, script], cwd=tmp_path) as parent:
        while len(pids := Squares(tmp_path).pids()) < 2 and parent.poll() is None:
            time.sleep(0.05)
        workers = [psutil.Process(pid) for pid in pids]
        parent.kill()
    assert len(workers) == 2
    _, left = psutil.wait_procs(workers, timeout=2)
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in left)


def test_one_thread_restores_the_callers_setting():
    def threads():
        return {library["num_threads"] for library in threadpool_info()}

    with threadpool_limits(2):
        before = threads()
        with one_thread():
            with one_thread():
                pass
            assert threads() == {1}
        assert threads() == before


@pytest.mark.parametrize(
    ("line", "files", "cores"),
    [
        ("0::/a/b", {"a/b/cpu.max": "max 100000", "a/cpu.max": "150000 100000"}, 1.5),
        ("0::/", {"cpu.max": "max 100000"}, math.inf),
        ("3:cpu:/x", {"cpu/cpu.cfs_quota_us": "400", "cpu/cpu.cfs_period_us": "100"}, 4),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, math.inf),
    ],
)
def test_control_group_quotas(line, files, cores, tmp_path):
    tree = {"proc/self/cgroup": line} | {f"sys/fs/cgroup/{n}": text for n, text in files.items()}
    for name, text in tree.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert quota_cores(tmp_path) == cores
