"""A long study says what it is doing, and a quick one says nothing."""

import io
import sys
from threading import Event

import pytest

import optplace
from optplace._cli import progress
from optplace._studies.shared.watch import report_progress, report_stage, watching


class Log(io.StringIO):
    def __init__(self, terminal=False):
        super().__init__()
        self.isatty, self.written = lambda: terminal, Event()

    def flush(self):
        self.written.set()


@pytest.fixture
def clock(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(progress, "monotonic", lambda: now[0])
    return now


def test_a_log_gets_few_whole_lines(clock, monkeypatch):
    monkeypatch.setattr(sys, "stderr", log := Log())
    monkeypatch.setattr(progress, "_TICK_S", 60)
    with progress.progress_bar(True):
        for done in range(20):
            clock[0] = done
            report_progress("Solving", done, 20)
        report_stage("Saving \x1b[2J")
    assert log.getvalue().splitlines() == [
        "optplace: Solving 3/20 (0:03)",
        "optplace: Solving 13/20 (0:13)",
        r"optplace: Saving \x1b[2J (0:19)",
    ]


@pytest.mark.parametrize("terminal", [False, True])
def test_the_time_runs_during_one_long_call(clock, monkeypatch, terminal):
    monkeypatch.setattr(sys, "stderr", log := Log(terminal))
    with progress.progress_bar(True):
        report_stage("Factorising")
        assert not log.getvalue()
        clock[0] = 65
        assert log.written.wait(30)
    line = "Factorising (1:05)"
    erased = f"\r{line}\r{' ' * len(line)}\r"
    assert log.getvalue() == (erased if terminal else f"optplace: {line}\n")


def test_a_closed_log_does_not_end_the_study(clock, monkeypatch):
    monkeypatch.setattr(sys, "stderr", log := Log())
    with progress.progress_bar(True):
        log.close()
        clock[0] = 5
        assert optplace.flow("two-bus").iterations


def test_the_stages_of_a_study(tmp_path):
    seen = []
    with watching(lambda task, done, most: seen.append(task)):
        optplace.bifurcate("two-bus", out=tmp_path)
    assert (seen[0], seen[-1]) == ("Reading the input", "Saving the report")
    assert seen.count("Following the equilibria, point") > 10
