"""Emergency ratings, generators' outages, the hours of an outage, and a profile's power flows."""

from dataclasses import replace

import pytest

import optplace
from optplace._report.study_record import digest_of
from optplace.cases import InputError
from optplace.cases.outages import outage_site
from optplace.cases.scenarios import Scenario
from optplace.cases.sites import Sites
from small_grids import CORRIDOR, IDLE_NEIGHBOUR, in_words, written

TWINS = """function mpc = twins
mpc.version = '2'; mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 230 1 1.1 0.9; 2 2 100 0 0 0 1 1 0 230 1 1.1 0.9];
mpc.gen = [1 100 0 99 -99 1 100 1 200 0; 2 0 0 99 -99 1 100 1 200 0];
mpc.branch = [1 2 0 0.001 0 60 80 110 0 0 1; 1 2 0 0.001 0 60 0 NaN 0 0 1];
mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 30 0];
"""
PLANTS = """
format = 1
bus = [{ number = 1, kind = "slack" }, { number = 2, kind = "pv", load_mw = 200 }]
generator = [
  { bus = 1, p_mw = 70, pmax_mw = 100 },
  { bus = 2, p_mw = 90, pmax_mw = 130 },
  { bus = 2, p_mw = 20, pmax_mw = 100 },
  { bus = 2, p_mw = 20, pmax_mw = 60 },
]
branch = [{ from_bus = 1, to_bus = 2, x = 0.1 }]
"""


@pytest.fixture
def twins(tmp_path):
    (tmp_path / "twins.m").write_text(TWINS)
    return optplace.load(tmp_path / "twins.m")


@pytest.mark.parametrize(
    ("outage", "emergency", "mw"),
    [
        ("1-2:2", None, 60),
        ("1-2:2", 1.5, 90),
        ("1-2:2", "B", 80),
        ("1-2:2", "c", 100),
        ("1-2", "b", 60),
    ],
)
def test_the_line_that_is_left_carries_its_emergency_rating(twins, outage, emergency, mw):
    rows = optplace.opf(twins, outage=outage, emergency=emergency).to_dict()["scenarios"]
    assert [row["value"] for row in rows] == pytest.approx([1000, 10 * mw + 30 * (100 - mw)], 1e-4)


def test_a_saved_case_has_its_normal_ratings(twins):
    weak = replace(twins.branches[1], rating_mva=1)
    held = replace(twins.generators[1], pmax_mw=0)
    case = replace(
        twins, branches=(twins.branches[0], weak), generators=(twins.generators[0], held)
    )
    result = optplace.opf(case, outage="1-2:2", emergency="c")  # only the outage has a solution
    first, second = result.case.branches
    assert (first.rating_mva, first.rating_c_mva, second.in_service) == (60, 110, False)


def test_further_ratings_count_only_in_the_studies_that_read_them(twins):
    other = replace(twins, branches=(replace(twins.branches[0], rating_b_mva=9), twins.branches[1]))
    assert digest_of(other) == digest_of(twins)
    for emergency in (None, "b"):
        old, new = (optplace.flow(c, outage="all", emergency=emergency) for c in (twins, other))
        assert (old._study.identity == new._study.identity) == (emergency is None)


def test_an_option_without_effect_is_named(twins):
    assert "--emergency has no effect" in optplace.flow(twins, emergency=2).warnings[0]
    assert (
        "No branch has a rating B" in optplace.flow("pjm5", outage="1-2", emergency="b").warnings[0]
    )
    with pytest.raises(InputError, match="emergency: expected b, c, or a factor"):
        optplace.flow(twins, emergency="d")
    with pytest.raises(InputError, match="2 outages of 5000 hours"):
        optplace.opf(twins, outage="all", outage_hours=5000)


@pytest.mark.parametrize(
    ("lost", "outputs"),
    [("2:2", [90, 90, 0, 20]), ("2", [100, 0, 60, 40]), ("1", [0, 160, 20, 20])],
)
def test_the_slack_makes_up_for_a_generator_and_the_others_help(tmp_path, lost, outputs):
    result = optplace.flow(written(tmp_path, PLANTS), outage=lost)
    row = result.to_dict()["scenarios"][1]
    assert [unit["p_mw"] for unit in row["generators"]] == pytest.approx(outputs, abs=1e-6)
    assert row["outage"] == lost
    assert "the slack bus makes up" in result.warnings[0]


def test_an_opf_does_without_the_cheap_generator(twins):
    assert optplace.opf(twins, outage="1").value == pytest.approx((1000 + 3000) / 2, 1e-5)


def test_a_lost_machine_takes_its_states_and_its_controller():
    case = optplace.load("two-area")
    stabiliser = optplace.cases.dynamics.Controller(input="vref@2", signal="speed@2", gain=1)
    case = replace(case, controllers=(stabiliser,))
    after = Scenario(0.7, outage_site(Sites(case), "2")).apply(case)
    assert (after.controllers, after.generators[1].in_service) == ((), False)
    run = optplace.simulate(case, scale=0.7, outage="2", step="vref@2=0.01", until=1.1)
    assert any("left out with the generator: vref@2" in text for text in run.warnings)


def test_a_lost_machine_is_no_candidate_for_a_stabiliser():
    result = optplace.rank("wscc9", device="pss", index="residue", candidates="3", outage="3")
    assert "In outage 3: no candidate is in service." in result.warnings


def test_outage_hours_weigh_the_mean(twins):
    result = optplace.opf(twins, outage="1-2:2", outage_hours=876)
    assert result.value == pytest.approx(0.9 * 1000 + 0.1 * 1800, 1e-4)
    assert "Each outage counts for 876 hours a year" in in_words(result)


def test_a_device_that_earns_only_in_an_outage_pays_by_its_hours(tmp_path):
    case = written(tmp_path, CORRIDOR)
    asked = {"objective": "total-cost", "outage": "1-2:2"}
    rare, long = (
        optplace.opf(case, at="1-3", outage_hours=h, **asked).to_dict() for h in (1, 4000)
    )
    assert (rare["investment_usd"], rare["payback_years"]) == (0, None)
    saving = 8760 * (optplace.opf(case, outage="1-2:2", outage_hours=4000).value - 1200)
    assert long["payback_years"] == pytest.approx(long["investment_usd"] / saving, 1e-3)


def test_a_profiles_flows_are_those_of_its_load_factors():
    columns = {"time": ["low", "high", "beyond"], "load": [0.7, 1.1, 30], "hours": [3, 1, 2]}
    result = optplace.flow("ieee30", profile=columns)
    low, high = (optplace.flow("ieee30", scale=factor).losses_mw for factor in (0.7, 1.1))
    keys = result.to_dict()
    assert [row["value"] for row in keys["rows"]] == pytest.approx([low, high, None])
    assert (keys["value"], result.losses_mw) == pytest.approx(((3 * low + high) / 4, high))
    assert (keys["hours"], keys["overloaded_hours"], keys["shown"]["time"]) == (6, 1, "high")
    assert in_words(result).startswith("ieee30: no solution in 1 of 3 power flows: beyond.")


def test_a_folder_keeps_its_profile(tmp_path):
    case, out, path = written(tmp_path, IDLE_NEIGHBOUR), tmp_path / "out", tmp_path / "year.csv"
    path.write_text("load\n0.5\n1\n")
    first = optplace.flow(case, profile=path, outage="1-2", out=out).to_dict()
    assert [row["outage"] for row in first["rows"]] == [None, "1-2"] * 2
    path.write_text("load\n0.5\n0.9\n")
    with pytest.raises(InputError, match="differs in profile"):
        optplace.flow(case, profile=path, outage="1-2", out=out)
    again = optplace.run(out)
    assert again.to_dict()["rows"] == first["rows"]
    assert "year.csv now differs from input-profile.csv" in again.warnings[0]
    (own := tmp_path / "input-profile.csv").write_text("load\n1\n")
    with pytest.raises(InputError, match="that this study read"):
        optplace.flow(case, profile=own, out=tmp_path, overwrite=True)
    assert own.read_text() == "load\n1\n"
