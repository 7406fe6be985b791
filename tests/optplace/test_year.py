"""`opf` and `place` over a profile."""

from dataclasses import replace

import numpy as np
import pytest

import optplace
from optplace._studies.opf.year.rows import Rows
from optplace._studies.opf.year.strata import strata
from optplace._studies.shared.watch import watching
from optplace.formulations.opf import compiled

LEVELS = {"load": [0.7, 0.9, 1], "hours": [4000, 3000, 1760]}
RAMP = {"load": np.linspace(0.4, 1.1, 30).round(3).tolist()}


def values(result, key="value"):
    return [row[key] for row in result.to_dict()["rows"]]


def test_the_reference_year():
    result = optplace.place("ieee30", device="tcsc", profile=LEVELS, workers=1)
    answer = result.to_dict()
    assert answer["baseline"] == pytest.approx(5797.3798, rel=1e-6)
    assert answer["best"]["value"] == pytest.approx(4982.9938, rel=1e-6)
    assert answer["best"]["devices"][0]["site"] == "1-3"
    assert answer["hours"] == 8760
    assert answer["estimate"] == pytest.approx(814.386, rel=1e-5)
    assert answer["annual_saving"] == pytest.approx(814.386 * 8760, rel=1e-5)
    assert optplace.opf(result.case).value == pytest.approx(values(result)[2], rel=1e-6)


@pytest.mark.parametrize("options", [{"scale": "0.6,0.8,1"}, {"profile": LEVELS}], ids=str)
def test_all_levels_share_one_model(options, monkeypatch):
    built, build = [], compiled.build
    monkeypatch.setattr(compiled, "build", lambda *given: built.append(1) or build(*given))
    optplace.opf("pjm5", at="4-5", workers=1, **options)
    assert len(built) == 1


@pytest.mark.parametrize("keep_minimum", [False, True])
def test_a_row_is_the_case_edited_by_hand(keep_minimum):
    case = optplace.load("pjm5")
    units = [replace(unit, pmin_mw=30) for unit in case.generators]
    units[4] = replace(units[4], in_service=False)
    profile = {"load@2": [100, 350], "available@5": [500, 200]}
    found = optplace.opf(
        replace(case, generators=tuple(units)), profile=profile, keep_minimum=keep_minimum
    )
    for value, load, available in zip(values(found), *profile.values(), strict=True):
        buses, edited = list(case.buses), [replace(u, pmin_mw=30 * keep_minimum) for u in units]
        buses[1] = replace(buses[1], load_mw=load, load_mvar=buses[1].load_mvar * load / 300)
        edited[4] = replace(edited[4], in_service=True, pmax_mw=available)
        alone = optplace.opf(replace(case, buses=tuple(buses), generators=tuple(edited)))
        assert value == pytest.approx(alone.value, rel=1e-6)


@pytest.mark.parametrize(
    "options",
    [
        {"objective": "loadability"},
        {"objective": "congestion"},
        {"objective": "losses+100*voltage-deviation"},
        {"objective": "losses", "fixed_dispatch": True},
    ],
    ids=str,
)
def test_other_objectives_agree_with_load_levels(options):
    year = optplace.opf("pjm5", at="4-5", profile={"load": [0.7, 1], "hours": [3, 1]}, **options)
    levels = optplace.opf("pjm5", at="4-5", scale="0.7=3,1=1", **options)
    assert year.value == pytest.approx(levels.value, rel=1e-4)
    assert year.to_dict().get("terms", {}) == pytest.approx(
        levels.to_dict().get("terms", {}), rel=1e-3
    )


def test_a_row_without_a_solution_sheds_load():
    cheap, dear = (
        optplace.opf("pjm5", profile={"time": ["mild", "cold"], "load": [1, 1.7]}, lost_load=price)
        for price in (1000, 1010)
    )
    mild, cold = values(cheap, "shed_mw")
    assert mild == 0
    assert 170 < cold < 400  # 1700 MW of load, and 1530 of generation
    assert values(dear)[1] - values(cheap)[1] == pytest.approx(10 * cold, rel=1e-3)
    assert "in 1 row (cold)" in " ".join(str(cheap).split())


def test_a_row_that_shedding_cannot_help_is_left_out():
    case = optplace.load("pjm5")
    case = replace(case, generators=tuple(replace(u, pmin_mw=40) for u in case.generators))
    result = optplace.opf(case, profile={"load": [0.1, 1]}, keep_minimum=True)
    assert values(result) == [None, pytest.approx(result.value)]
    assert "No solution in 1 of 2 rows" in result.warnings[-1]
    with pytest.raises(optplace.NoSolution, match="no row"):
        optplace.opf(case, profile={"load": [0.1]}, keep_minimum=True)


def test_a_rare_row_gets_a_period_of_its_own():
    features = np.append(np.random.default_rng(0).random(500), 1e3)[:, None]
    groups = strata(features, np.ones(501), 6)
    assert sorted(np.concatenate([group.members for group in groups])) == list(range(501))
    assert groups[-1].members.tolist() == [500]


@pytest.fixture(scope="module")
def ramp():
    return optplace.place("pjm5", profile=RAMP, periods=6, workers=1)


def test_the_saving_is_from_all_rows_and_the_periods_come_close(ramp):
    answer = ramp.to_dict()
    gain = np.mean(values(ramp, "gain"))
    assert answer["best"]["gain"] == pytest.approx(gain)
    assert answer["history"][-1] == pytest.approx(answer["best"]["value"])
    assert len(answer["periods"]) == 6
    assert sum(period["hours"] for period in answer["periods"]) == 30
    assert answer["estimate"] == pytest.approx(gain, rel=0.15)


def test_the_order_of_the_rows_does_not_matter(ramp):
    site = ramp.best.devices[0].site
    backwards = optplace.opf("pjm5", at=site, profile={"load": RAMP["load"][::-1]}, workers=1)
    assert values(backwards)[::-1] == pytest.approx(values(ramp), rel=1e-7)


@pytest.mark.slow
def test_workers_give_the_same_result(ramp):
    assert optplace.place("pjm5", profile=RAMP, periods=6, workers=2) == ramp


@pytest.mark.slow
def test_a_year_resumes_at_the_row_where_it_stopped(ramp, tmp_path, monkeypatch):
    def interrupt(task, done, _):
        if task == "Solving every row" and done == 20:
            raise KeyboardInterrupt

    with watching(interrupt), pytest.raises(KeyboardInterrupt) as stopped:
        optplace.place("pjm5", profile=RAMP, periods=6, workers=1, out=tmp_path)
    assert "estimates from the periods" in " ".join(str(stopped.value.result).split())
    jobs, solve = [], Rows.__call__
    monkeypatch.setattr(Rows, "__call__", lambda rows, new: jobs.extend(new) or solve(rows, new))
    assert optplace.run(tmp_path) == ramp
    assert len(jobs) == 10
    assert {"rows.csv", "rows.svg", "concentration.svg"} <= {f.name for f in tmp_path.iterdir()}


@pytest.mark.slow
def test_one_size_is_the_best_for_all_rows():
    options = {"objective": "total-cost", "at": "4-5", "workers": 1}
    result = optplace.opf("pjm5", profile=LEVELS, periods=2, **options)
    answer, (device,) = result.to_dict(), result.devices

    def total(size):
        case = replace(optplace.load("pjm5"), devices=(replace(device, size_mvar=size),))
        investment = 1000 * size * (0.0003 * size**2 - 0.2691 * size + 188.22)
        return optplace.opf(case, profile=LEVELS).value + investment * 0.149029 / 8760

    assert total(device.size_mvar) == pytest.approx(result.value, rel=1e-6)
    assert min(total(0.9 * device.size_mvar), total(1.1 * device.size_mvar)) > result.value
    saving = 8760 * (answer["baseline"] - answer["generation_cost"])
    assert answer["payback_years"] == pytest.approx(answer["investment_usd"] / saving)
    levels = optplace.opf("pjm5", scale="0.7=4000,0.9=3000,1=1760", **options)
    assert levels.value == pytest.approx(result.value, rel=1e-5)


@pytest.mark.slow
def test_a_secure_year_is_the_mean_of_its_secure_rows():
    options = {"secure": True, "emergency": 1, "workers": 1}
    answer = optplace.place(
        "pjm5", profile={"load": [1, 1.35], "hours": [3, 1]}, candidates="4-5", **options
    ).to_dict()
    assert answer["rows"][0]["baseline"] == pytest.approx(22814.7938, rel=1e-5)
    alone = [optplace.opf("pjm5", scale=s, at="4-5", **options).to_dict() for s in (1, 1.35)]
    assert alone[1]["shed_mw"] > 1
    for key in ("value", "intact_value", "shed_mw"):
        mean = (3 * alone[0][key] + alone[1][key]) / 4
        assert answer["best"][key] == pytest.approx(mean, rel=1e-4)
    binding = [{o["outage"] for o in a["outages"] if o["binding"]} for a in (answer, *alone)]
    assert binding[0] == binding[1] | binding[2]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"scale": 1.1}, "column load"),
        ({"outage": "1-2"}, "only under secure"),
        ({"objective": "cost,losses"}, "one objective"),
        ({"objective": "damping"}, "one objective"),
        ({"periods": 0}, "periods: expected all"),
    ],
)
def test_what_does_not_go_with_a_profile(options, cause):
    with pytest.raises(optplace.InputError, match=cause):
        optplace.place("pjm5", profile=LEVELS, **options)


def test_idle_options_are_pointed_out():
    assert "no effect: keep_minimum" in optplace.opf("pjm5", keep_minimum=True).warnings[0]
    with pytest.raises(optplace.InputError, match="comparison"):
        optplace.compare("place", "pjm5", profile=LEVELS)


def test_a_poor_baseline_does_not_pass_as_saving(monkeypatch):
    true, run = optplace.opf("pjm5", at="4-5", profile={"load": [0.3]}), compiled.Compiled.run

    def stuck(self, placement, near, *aim):
        found = run(self, placement, near, *aim)
        first = not placement and "baseline" not in vars(self)
        return replace(found, objective=found.objective + 500) if first else found

    monkeypatch.setattr(compiled.Compiled, "run", stuck)
    assert optplace.opf("pjm5", profile={"load": [0.3]}).value > true.value + 499
    found = optplace.opf("pjm5", at="4-5", profile={"load": [0.3]})
    assert values(found, "gain") == pytest.approx(values(true, "gain"), abs=1e-2)


def test_the_case_of_a_row_that_sheds_load_gives_its_flow():
    result = optplace.opf("pjm5", profile={"load": [1.6]}, workers=1)
    answer, flow = result.to_dict(), optplace.flow(result.case).to_dict()
    in_branches = sum(row["p_from_mw"] + row["p_to_mw"] for row in answer["branches"])
    assert answer["losses_mw"] == pytest.approx(in_branches, abs=1e-3)
    served = sum(bus.load_mw for bus in result.case.buses)
    assert served == pytest.approx(1600 - values(result, "shed_mw")[0], abs=1e-3)
    for solved, again in zip(answer["branches"], flow["branches"], strict=True):
        assert again["p_from_mw"] == pytest.approx(solved["p_from_mw"], abs=1e-2)


def test_the_price_of_lost_load_is_no_energy_saved():
    year = {"objective": "losses", "profile": {"load": [1.52]}, "workers": 1}
    before, after = (optplace.opf("pjm5", at=at, **year).to_dict() for at in ((), "4-5"))
    assert before["rows"][0]["shed_mw"] > 50 > after["rows"][0]["shed_mw"]
    saved_mwh = 8760 * (before["losses_mw"] - after["losses_mw"])
    assert after["annual_saving"] == pytest.approx(saved_mwh, abs=10)
