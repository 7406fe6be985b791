"""Folders that release 0.1.0 saved, less their reports and tables. They are never edited."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import optplace
from optplace._studies.shared.running import journal
from optplace._studies.shared.running.journal_line import decode, encode

FOLDERS = Path(__file__).parent / "stored" / "folders"


@pytest.fixture
def folders(tmp_path, monkeypatch):
    monkeypatch.setattr("optplace._report.page.report_files", lambda _: {"report.html": ""})
    return shutil.copytree(FOLDERS, tmp_path / "folders")


@pytest.fixture
def fresh(monkeypatch):
    """Has an item for each evaluation that did not come from a journal."""
    lines, append = [], journal.Journal._append
    monkeypatch.setattr(journal.Journal, "_append", lambda *given: lines.append(append(*given)))
    return lines


def lines_of(folder):
    return (folder / journal.JOURNAL).read_bytes().splitlines(keepends=True)


def anew(result):
    return any("solved anew" in warning for warning in result.warnings)


@pytest.mark.parametrize("name", ["flow", "opf", "modes"])
def test_a_study_runs_again_in_its_folder(folders, name):
    stored = json.loads((folders / name / "result.json").read_text("utf-8"))
    today = optplace.run(folders / name).to_dict()
    assert stored.keys() <= today.keys()
    assert today.get("losses_mw", 0) == pytest.approx(stored.get("losses_mw", 0), rel=1e-5)
    assert not [warning for warning in today["warnings"] if "changed" in warning]


@pytest.mark.parametrize("name", ["exhaustive", "compare"])
def test_a_journal_that_no_correction_reaches_resumes(folders, fresh, monkeypatch, name):
    monkeypatch.setattr(journal, "version", lambda _: "7.0")
    old = lines_of(folders / name)
    (folders / name / journal.JOURNAL).write_bytes(b"".join(old[:-1]))
    assert not anew(optplace.run(folders / name))
    new = lines_of(folders / name)
    assert (len(fresh), len(new)) == (1, len(old))
    assert new[0] != old[0]  # so release 0.1.0 does not replay what was added
    monkeypatch.setattr(journal, "version", lambda _: "8.0")
    assert not anew(optplace.run(folders / name))
    assert len(fresh) == 1


@pytest.mark.slow
def test_a_tuning_whose_starts_moved_by_rounding_says_so_and_gives_its_values(folders, fresh):
    folder = folders / "tune-two-axis"
    old = [decode(line).outcome.value for line in lines_of(folder)[1:]]
    result = optplace.run(folder)
    assert anew(result) == bool(fresh)
    new = [decode(line).outcome.value for line in lines_of(folder)[1:]]
    assert new == pytest.approx(old, abs=1e-12)


def test_the_same_command_resumes_too(folders, fresh):
    options = {"algorithm": "exhaustive", "device": "svc", "out": folders / "exhaustive"}
    assert optplace.place(folders / "ring.m", **options).evaluations == 3
    assert not fresh


@pytest.mark.parametrize(
    "name",
    [
        *("guided", "fixed-dispatch", "repeated-scale", "phase-shift", "fixed-q"),
        pytest.param("tune-genroe", marks=pytest.mark.slow),
    ],
)
def test_a_journal_that_a_correction_reaches_is_solved_anew(folders, fresh, name):
    result = optplace.run(folders / name)
    assert anew(result)
    assert len(fresh) == result.evaluations
    assert not anew(optplace.run(folders / name))
    assert len(fresh) == result.evaluations


def test_a_value_that_is_not_found_again_voids_the_journal(folders, fresh):
    header, *lines = lines_of(folders / "exhaustive")
    entries = map(decode, lines)
    wrong = [encode(e._replace(outcome=replace(e.outcome, value=1.0))) for e in entries]
    (folders / "exhaustive" / journal.JOURNAL).write_bytes(b"".join([header, *wrong]))
    assert anew(optplace.run(folders / "exhaustive"))
    assert len(fresh) == 3


def test_a_later_revision_is_not_replayed(folders, fresh, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(journal, "REVISION", journal.REVISION + 1)
        optplace.place("pjm5", algorithm="random", budget=2, out=folders / "later")
    assert anew(optplace.run(folders / "later"))
    assert len(fresh) == 4
