"""An answer leads with what matters, and says what it rests on."""

import pytest

import optplace
from edits import changed
from small_grids import CORRIDOR, IDLE_NEIGHBOUR, in_words, written


@pytest.mark.parametrize("study", [optplace.opf, optplace.place])
def test_a_redispatch_is_told_with_the_flows_losses(tmp_path, study):
    case = written(tmp_path, IDLE_NEIGHBOUR)
    result, losses = study(case, objective="losses"), optplace.flow(case).losses_mw
    assert losses == pytest.approx(100 * 0.8**2 * 0.02 * 2 / 3, rel=0.1)  # I^2 R
    assert result.to_dict()["flow_value"] == pytest.approx(losses)
    for part in ("redispatched", f"{losses:.4f} MW", "--fixed-dispatch"):
        assert part in in_words(result)
    assert "%" not in " ".join(line for line in result._answer() if "loading" not in line)
    assert "redispatched" not in in_words(study(case, objective="losses", fixed_dispatch=True))


def test_a_redispatch_is_told_with_the_flows_loading(tmp_path):
    result = optplace.opf(written(tmp_path, IDLE_NEIGHBOUR), objective="congestion")
    assert result.to_dict()["flow_value"] == pytest.approx(80 * 2 / 3 / 50, rel=0.05)
    assert "power flow has highest loading" in in_words(result)


@pytest.mark.parametrize("study", [optplace.opf, optplace.place])
def test_each_outage_has_a_dispatch_of_its_own(tmp_path, study):
    case = written(tmp_path, CORRIDOR)
    assert "Each outage had a dispatch of its own" in in_words(study(case, outage="1-2:2"))
    assert "outage" not in in_words(study(case, scale="0.9,1"))


def test_a_saving_in_an_outage_gives_no_payback(tmp_path):
    case = written(tmp_path, CORRIDOR)
    result = optplace.place(case, objective="total-cost", outage="1-2:2", candidates="1-3")
    assert result.best.devices
    assert result.to_dict()["best"]["payback_years"] is None
    assert "averaged equally" in in_words(result)
    assert "repays" not in in_words(result)


def test_a_flow_leads_with_the_worst_outage(tmp_path):
    result = optplace.flow(written(tmp_path, CORRIDOR), outage="all")
    worst = result._tables()[0].rows[0]
    # The circuit that is left takes two thirds of the 120 MW.
    assert worst["highest_loading"] == pytest.approx(80 / 60, rel=0.005)
    assert f"{worst['highest_loading']:.2%} (1-2" in result._answer()[0]
    assert result.to_dict()["scenarios"][0]["outage"] is None


def test_a_flow_leads_with_the_lowest_voltage_or_no_solution():
    lowest = min(bus["vm"] for bus in optplace.flow("ieee14", scale=1.5).to_dict()["buses"])
    assert (
        f"{lowest:.4f} pu (bus 14, scale 1.5)"
        in optplace.flow("ieee14", scale="1,1.5")._answer()[0]
    )
    assert (
        "no solution in 1 of 2 scenarios: scale 9"
        in optplace.flow("ieee14", scale="1,9")._answer()[0]
    )


def test_without_a_site_the_reason_is_given(tmp_path):
    case = written(tmp_path, CORRIDOR.replace("x = 0.1", "x = 0.1, tap = 1.01"))
    with pytest.raises(optplace.InputError, match="every branch in service is a transformer"):
        optplace.place(case)
    full = optplace.opf(case, device="svc", at="1,2,3").case
    with pytest.raises(optplace.InputError, match="has a device already"):
        optplace.place(full, device="svc")
    with pytest.raises(optplace.InputError, match="at least one site"):
        optplace.place(case, candidates=[])


def test_a_harmful_device_is_not_the_design(tmp_path):
    case = written(tmp_path, IDLE_NEIGHBOUR)
    result = optplace.place(case, device="b2b", objective="losses", algorithm="exhaustive")
    assert "no site lowers the losses" in result._answer()[0]
    assert result.best.value == pytest.approx(0.6, abs=0.01)  # two idle converters
    keys = result.to_dict()
    assert not keys["improves"]
    assert not result.case.devices
    assert optplace.flow(result.case).losses_mw == pytest.approx(keys["losses_mw"], abs=1e-5)
    assert keys["losses_mw"] == pytest.approx(result.baseline, abs=1e-5)
    cut_short = optplace.place(case, device="b2b", objective="losses", budget=2)
    assert "no site tried lowers" in cut_short._answer()[0]


def test_gains_have_one_base_where_placements_solve_different_scenarios(tmp_path):
    case = changed(written(tmp_path, CORRIDOR), "generators", 1, pmax_mw=40)
    options = {"device": "tcsc", "algorithm": "exhaustive"}
    alone = optplace.place(case, scale=1.4, **options).to_dict()
    result = optplace.place(case, scale="1.4,1.7", **options)
    ranking = result.to_dict()["ranking"]
    assert {row["unsolved"] for row in ranking} == {0, 1}
    gains = {
        row["devices"][0]["site"]: alone["baseline"] - row["value"] for row in alone["ranking"]
    }
    assert {row["devices"][0]["site"]: row["gain"] for row in ranking} == pytest.approx(gains)
    assert "Over the 1 scenario that both solve: a gain" in in_words(result)


@pytest.mark.parametrize(("rating", "is_said"), [(150, False), (500, True)])
def test_a_large_link_s_reactor_is_said(rating, is_said):
    answer = str(optplace.opf("pjm5", at="hvdc@5-2", rating=rating))
    assert ("reactor" in answer) == ("reactor is 0.5 pu on its own rating" in answer) == is_said
