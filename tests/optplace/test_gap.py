"""Guided search's gap, and the stages that an OPF reports."""

import tomllib

import pytest

import optplace
from optplace._studies.place import gap
from optplace._studies.shared.watch import watching
from optplace.formulations.nlp import in_process

THREE = {"count": 3, "workers": 1}


@pytest.fixture(scope="module")
def whole():
    return optplace.place("ieee30", gap=0, **THREE)


def test_a_gap_ends_the_search_and_bounds_what_it_leaves(whole):
    short = optplace.place("ieee30", gap=0.1, **THREE)
    keys = short.to_dict()
    assert (short.stop, keys["gap"]) == ("gap", 0.1)
    assert short.history == whole.history[: short.evaluations] != whole.history
    assert 0 < short.best.value - whole.best.value <= keys["untried_gain"]
    assert keys["untried_gain"] <= 0.1 * keys["best"]["gain"]
    assert f"estimated to add at most {short.untried_gain:.2f} $/h" in str(short)
    assert (whole.stop, whole.gap, whole.untried_gain) == ("bound", 0, 0)


@pytest.mark.slow
def test_the_default_has_a_gap_only_once_the_search_is_costly(whole, monkeypatch):
    assert optplace.place("ieee30", **THREE).history == whole.history
    monkeypatch.setattr(gap, "_CHEAP", 4 * 30)
    costly = optplace.place("ieee30", **THREE)
    assert (costly.stop, costly.gap) == ("gap", 0.05)
    assert 4 <= costly.evaluations < whole.evaluations


@pytest.mark.slow
def test_a_study_file_from_before_the_gap_goes_on_to_the_end(whole, monkeypatch, tmp_path):
    monkeypatch.setattr(gap, "_CHEAP", 0)
    assert optplace.place("ieee30", out=tmp_path, **THREE).stop == "gap"
    file = tmp_path / "study.toml"
    assert tomllib.loads(file.read_text())["gap"] == "auto"
    file.write_text(file.read_text().replace('gap = "auto"\n', ""))
    assert optplace.run(file).history == whole.history


def test_a_gap_that_is_idle_or_no_fraction_is_named():
    result = optplace.place("pjm5", algorithm="exhaustive", candidates="1-2", gap=0.1)
    assert any("gap" in warning for warning in result.warnings)
    assert (result.gap, result.untried_gain) == (None, 0)
    with pytest.raises(optplace.InputError, match="gap: expected a fraction"):
        optplace.place("pjm5", gap=5)


def test_the_way_of_large_grids_gives_the_same_value_and_tells_its_stages(monkeypatch):
    usual, told = optplace.opf("ieee30", at="3-1"), []
    monkeypatch.setattr(in_process, "_LARGE", 0)
    monkeypatch.setattr(in_process, "_PRUNED", 0)
    monkeypatch.setattr("optplace.formulations.nlp.rows._MANY_USES", 2)
    with watching(lambda task, done, most: told.append((task.split()[0], done))):
        large = optplace.opf("ieee30", at="3-1")
    assert large.value == pytest.approx(usual.value, rel=1e-7)
    assert told.index(("Building", 0)) < told.index(("Compiling", 0)) < told.index(("Solving", 5))
