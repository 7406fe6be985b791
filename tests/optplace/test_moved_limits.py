"""A held dispatch names the limits that its power flow breaks, and those that are cured."""

import re

import pytest

import optplace
from edits import changed
from optplace._report.wording import listed
from small_grids import IDLE_NEIGHBOUR, in_words, written


@pytest.fixture
def overloaded(tmp_path):
    """Line 1-2 carries two thirds of 80 MW, and is rated at 50 MVA."""
    return written(tmp_path, IDLE_NEIGHBOUR)


def test_the_warning_names_the_limit(overloaded):
    result = optplace.opf(overloaded, objective="losses", fixed_dispatch=True)
    (warning,) = result.warnings
    assert "the rating of 1-2" in warning
    (limit,) = result.to_dict()["broken_limits"]
    assert (limit["limit"], limit["cured"]) == (pytest.approx(100), False)
    assert limit["value"] == pytest.approx(100 * 80 * 2 / 3 / 50, rel=0.05)
    assert "still broken: the rating of 1-2" in in_words(result)


@pytest.fixture
def sagging(tmp_path):
    """200 Mvar through two lines of 0.1 pu pull bus 3 down to about 0.89 pu."""
    case = written(tmp_path, re.sub(r", rating_mva = \d+", "", IDLE_NEIGHBOUR))
    return changed(case, "buses", 2, load_mvar=200)


@pytest.mark.parametrize(("most_pu", "cured"), [(1, True), (0.01, False)])
def test_the_answer_says_what_the_placement_cures(sagging, most_pu, cured):
    svc = {"device": "svc", "susceptance": (0, most_pu)}
    result = optplace.place(sagging, objective="losses", fixed_dispatch=True, **svc)
    keys = result.to_dict()
    assert (keys["buses"][2]["vm"] > 0.9) == cured == keys["broken_limits"][0]["cured"]
    assert ("cured by the placement: the lowest voltage of bus 3" in in_words(result)) == cured


def test_a_placement_gets_no_credit_for_what_voltages_cure(sagging):
    result = optplace.place(sagging, objective="losses", device="svc", fixed_power=True)
    assert "cured without new devices" in in_words(result)
    assert "cured by the placement" not in in_words(result)


def test_fixed_power_holds_p_and_frees_the_voltages(overloaded):
    result = optplace.opf(overloaded, objective="losses", fixed_power=True)
    assert result.to_dict()["generators"][1]["p_mw"] == pytest.approx(0, abs=1e-6)
    assert 0.5 < result.value < 0.9 * optplace.flow(overloaded).losses_mw


def test_a_scenario_without_a_flow_is_named(overloaded):
    result = optplace.opf(overloaded, objective="losses", fixed_dispatch=True, scale="1,60")
    assert any("power flow has no solution in scale 60" in text for text in result.warnings)


@pytest.mark.parametrize("study", [optplace.opf, optplace.place])
def test_both_ways_of_holding_are_refused_together(study):
    with pytest.raises(optplace.InputError, match="not both"):
        study("pjm5", fixed_dispatch=True, fixed_power=True)


@pytest.mark.usefixtures("without_figures")
def test_a_study_file_without_fixed_power_is_the_same_study(tmp_path):
    first = optplace.place("pjm5", candidates="1-2", out=tmp_path)
    file = tmp_path / "study.toml"
    assert "fixed_power = false\n" in file.read_text()
    file.write_text(file.read_text().replace("fixed_power = false\n", ""))
    assert optplace.run(file) == first
    assert first._study.identity["options"] == {"candidates": "1-2"}


def test_a_long_list_of_limits_is_cut_short():
    assert listed(list("abcdefgh"), short=True) == "a, b, c, d, e and 3 more"
