import json

import pytest

import optplace
from edits import changed, with_load_times


@pytest.mark.parametrize(
    ("objective", "combine"),
    [("cost", lambda values: sum(values) / 4), ("loadability", min), ("congestion", max)],
)
def test_scenarios_are_solved_apart_and_combined(objective, combine):
    case = optplace.load("pjm5")
    cases = [
        with_load_times(grid, scale)
        for scale in (0.7, 0.9)
        for grid in (case, changed(case, "branches", 3, in_service=False))
    ]
    values = [optplace.opf(each, objective=objective).value for each in cases]
    answer = optplace.opf(case, objective=objective, scale=[0.7, 0.9], outage="2-3").to_dict()
    assert [each["value"] for each in answer["scenarios"]] == pytest.approx(values)
    assert [each["outage"] for each in answer["scenarios"]] == [None, "2-3"] * 2
    assert answer["value"] == pytest.approx(combine(values))


def test_a_device_goes_out_with_its_line():
    options = {"outage": "2-3", "objective": "congestion"}
    with_it, without = (optplace.opf("pjm5", at=at, **options).to_dict() for at in ("2-3", ()))
    assert with_it["scenarios"][1]["value"] == pytest.approx(without["scenarios"][1]["value"])
    assert with_it["scenarios"][1]["devices"] == []


def test_an_outage_that_cuts_off_a_load_has_no_solution():
    result = optplace.opf("ieee30", outage="25-26")
    assert result.to_dict()["scenarios"][1] == {"scale": 1, "outage": "25-26", "value": None}
    assert "outage 25-26" in result.warnings[0]


def test_a_placement_that_cures_a_scenario_ranks_first():
    result = optplace.place("ieee14", scale="1,1.3", candidates="2-1,13-14")
    assert [each["unsolved"] for each in result.to_dict()["ranking"]] == [0, 1]
    assert result.ranking[0].value > result.ranking[1].value


@pytest.mark.slow
def test_all_outages_answer_and_name_those_without_a_solution():
    result = optplace.place("ieee30", outage="all", candidates="3-1,2-1,6-8")
    answer = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert len(answer["scenarios"]) == 1 + 41 - 3  # three branches are the only way to their bus
    unsolved = [each["outage"] for each in answer["scenarios"] if each["value"] is None]
    assert "1-2" in unsolved
    assert all(f"outage {name}" in result.warnings[0] for name in unsolved)


def test_the_answer_names_the_scenario_that_it_describes():
    assert str(optplace.modes("wscc9", scale="9,1.1")).startswith("wscc9, scale 1.1, is stable.")
    assert str(optplace.rank("pjm5", scale="9,0.9")).startswith("pjm5, scale 0.9:")
    assert str(optplace.opf("pjm5", scale=0.9)).startswith("pjm5, scale 0.9:")
    placed = optplace.place("pjm5", scale="9,1", candidates="4-5", workers=1)
    assert "(base case, the only scenario solved)" in str(placed)


def test_no_damping_is_quoted_for_an_empty_band():
    answer = optplace.modes("wscc9", band="50:60", scale="1,1.1")
    assert "it is stable in 2.\n" in str(answer)


@pytest.mark.parametrize("index", ["loss", "residue"])
def test_a_ranked_candidate_goes_out_with_its_line(index):
    def sites(candidates):
        result = optplace.rank("wscc9", index=index, candidates=candidates, outage="8-7")
        rankings = [each["ranking"] for each in result.to_dict()["scenarios"]]
        return [{row["name"].partition("@")[2] for row in rows} for rows in rankings]

    assert sites("7-8,7-5") == [{"7-8", "7-5"}, {"7-5"}]
    assert sites("7-8") == [{"7-8"}, set()]


def test_a_step_and_a_signal_go_out_with_their_line():
    result = optplace.simulate(
        "wscc9", step="quadrature@7-8=0.01", signals="power@7-8,voltage@7", outage="7-8", until=1.2
    )
    whole, cut = (each["signals"] for each in result.to_dict()["scenarios"])
    assert (list(whole), list(cut)) == (["power@7-8", "voltage@7"], ["voltage@7"])
    assert max(cut["voltage@7"]) - min(cut["voltage@7"]) < 1e-6
    assert "quadrature@7-8 and power@7-8" in result.warnings[0]


def test_a_comparison_of_tunings_names_the_scenario_left_out():
    result = optplace.compare("tune", "wscc9", pss=2, runs=2, budget=2, scale="9,1", workers=1)
    assert "left out: scale 9" in result.warnings[0]


def test_a_tuned_case_is_that_of_the_first_scenario_with_a_solution():
    tuned = optplace.tune("wscc9", pss=2, scale="9,1", budget=10).case
    assert optplace.flow(tuned).losses_mw == pytest.approx(optplace.flow("wscc9").losses_mw)
