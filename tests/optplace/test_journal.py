import signal
import subprocess
import sys

import pytest

import optplace
from optplace import InputError
from optplace._studies.shared.running.journal import JOURNAL, Journal
from optplace.algorithms.problem import Candidate, Outcome
from studying import ctrl_c_at

pytestmark = pytest.mark.usefixtures("without_figures")
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")

# Says when it has made so many evaluations, and waits there to be killed.
PAUSING = """
import sys, optplace
from optplace._studies.shared.watch import watching
def pause(task, done, most):
    if task.startswith("Searching") and done == {done}:
        print(flush=True)
        sys.stdin.read()
with watching(pause):
    optplace.{command}(**{options!r})
"""


@pytest.fixture
def fresh(monkeypatch):
    """Has an item for each evaluation that did not come from a journal."""
    lines, append = [], Journal._append
    monkeypatch.setattr(Journal, "_append", lambda *given: lines.append(append(*given)))
    return lines


@pytest.fixture
def saved(tmp_path_factory):
    """Saving may add a warning about the files."""

    def save(result):
        result.save(tmp_path_factory.mktemp("whole"))
        return result

    return save


@posix
@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "options", "done"),
    [
        ("place", {"case": "pjm5", "algorithm": "exhaustive", "count": 2}, 25),
        ("place", {"case": "ieee30", "algorithm": "guided", "count": 2, "budget": 12}, 5),
        ("place", {"case": "pjm5", "algorithm": "ga", "count": 2, "budget": 40, "seed": 3}, 27),
        ("tune", {"case": "wscc9", "pss": "2,3", "budget": 400}, 300),
        ("tune", {"case": "wscc9", "pss": "2,3", "budget": 400, "algorithm": "pso"}, 211),
    ],
)
def test_a_killed_search_resumes(tmp_path, fresh, saved, command, options, done):
    options, function = options | {"workers": 1}, getattr(optplace, command)
    script = PAUSING.format(command=command, options=options | {"out": str(tmp_path)}, done=done)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as process:
        whole = saved(function(**options))
        assert process.stdout.readline()
        with pytest.raises(InputError, match="in use"):
            optplace.run(tmp_path)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    assert optplace.run(tmp_path).to_dict() == whole.to_dict()
    assert len(fresh) == whole.evaluations - done
    assert function(**options, out=tmp_path).to_dict() == whole.to_dict()
    assert len(fresh) == whole.evaluations - done


def test_ctrl_c_then_a_larger_budget(tmp_path, fresh):
    options = {"case": "pjm5", "algorithm": "exhaustive", "workers": 1, "out": tmp_path}
    with ctrl_c_at(3), pytest.raises(KeyboardInterrupt):
        optplace.place(**options, budget=5)
    assert optplace.place(**options, budget=8).evaluations == len(fresh) == 8
    with pytest.raises(InputError, match="larger budget"):
        optplace.place(**options, budget=2)


@pytest.mark.slow
@posix
def test_a_full_disk_loses_nothing(tmp_path, fresh, saved):
    import resource

    options = {"case": "wscc9", "pss": 2, "algorithm": "ga", "budget": 200, "workers": 1}
    whole, limits = saved(optplace.tune(**options)), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (5000, limits[1]))
    try:
        with pytest.raises(InputError, match="resume with the same command"):
            optplace.tune(**options, out=tmp_path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (tmp_path / JOURNAL).stat().st_size == 5000
    assert optplace.run(tmp_path).to_dict() == whole.to_dict()
    assert len(fresh) == whole.evaluations


def test_the_journal_ends_at_damage_or_divergence(tmp_path):
    def evaluated(sites, identity="same"):
        asked, journal = [], Journal(tmp_path, identity, lambda: None)

        def evaluate(batch):
            asked.extend(each.sites[0] for each in batch)
            return [Outcome(each.sites[0] / 4) for each in batch]

        outcomes = journal.outcomes(evaluate, evaluate, [Candidate((site,)) for site in sites])
        assert [outcome.value for outcome in outcomes] == [site / 4 for site in sites]
        journal.close()
        return asked

    assert evaluated([1, 2, 3]) == [1, 2, 3]
    assert evaluated([1, 5, 3]) == [5, 3]
    assert evaluated([1, 5, 3]) == []
    path = tmp_path / JOURNAL
    path.write_bytes(path.read_bytes().replace(b"1.25", b"1.26"))
    assert evaluated([1, 5, 3]) == [5, 3]
    assert evaluated([1, 5, 3], "another") == [1, 5, 3]
