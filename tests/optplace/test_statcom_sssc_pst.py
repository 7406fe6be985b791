"""The STATCOM, the SSSC and the phase shifter in steady state, alone and among other kinds."""

from dataclasses import replace

import pytest

import optplace
from ac_equations import assert_keeps_the_limits, assert_obeys_the_network, voltages
from edits import changed
from optplace.cases import Pst, Sssc, Statcom, Svc

slow = pytest.mark.slow
KINDS = ["statcom", "sssc", "pst"]


def holding(name, *devices):
    return replace(optplace.load(name), devices=devices)


@pytest.mark.parametrize(
    "device",
    [
        Statcom(site="14", shunt_pu=-0.3),
        Sssc(site="2-4", series_pu=0.08),
        Sssc(site="4-2", series_pu=-0.03),
        Pst(site="2-4", shift_deg=7),
        Pst(site="4-2", shift_deg=7),
        Pst(site="4-7", shift_deg=-5),
    ],
    ids=lambda device: f"{device.kind}@{device.site}",
)
def test_a_flow_obeys_the_network(device):
    case = holding("ieee14", device)
    answer = optplace.flow(case).to_dict()
    assert answer["devices"][0][device.columns[0][0]] == pytest.approx(device.setting)
    assert_obeys_the_network(case, answer)


@pytest.mark.parametrize(("kind", "voltage"), [(Statcom, 1.05), (Svc, 1.0), (Statcom, 1.3)])
def test_a_shunt_device_holds_its_voltage_within_its_rating(kind, voltage):
    case = holding("ieee14", kind(site="14", voltage=voltage))
    answer = optplace.flow(case).to_dict()
    assert_obeys_the_network(case, answer)
    if voltage < 1.3:
        assert abs(voltages(answer)[14]) == pytest.approx(voltage)
    else:
        assert answer["devices"][0]["shunt_pu"] == pytest.approx(0.5)


def test_fixed_dispatch_keeps_a_statcoms_voltage():
    case = holding("ieee14", Statcom(site="14", voltage=1.05))
    answer = optplace.opf(case, objective="losses", fixed_dispatch=True).to_dict()
    assert voltages(answer) == pytest.approx(voltages(optplace.flow(case).to_dict()), abs=1e-6)


@pytest.mark.parametrize(
    "at", ["statcom@3", "sssc@3-1", "sssc@1-2", "pst@3-4", "pst@4-3", "pst@4-12", "svc@7,pst@1-2"]
)
def test_an_opf_obeys_the_network_and_its_case_has_the_same_flow(at):
    case = optplace.load("ieee30")
    result = optplace.opf(case, at=at)
    answer = result.to_dict()
    assert ",".join(sorted(f"{d['kind']}@{d['site']}" for d in answer["devices"])) == ",".join(
        sorted(at.split(","))
    )
    assert_obeys_the_network(case, answer)
    assert_keeps_the_limits(case, answer)
    again = optplace.flow(result.case).to_dict()
    assert voltages(again) == pytest.approx(voltages(answer), abs=1e-6)


@slow
@pytest.mark.parametrize("kind", KINDS)
def test_a_saved_placement_has_the_reported_losses_and_survives_outages(kind, tmp_path):
    result = optplace.place("pjm5", device=kind, objective="losses", out=tmp_path)
    case = optplace.load(tmp_path / "case.toml")
    assert optplace.flow(case).losses_mw == pytest.approx(result.best.value, abs=1e-5)
    assert case.devices[0].noun in (tmp_path / "report.html").read_text(encoding="utf-8")
    for row, branch in enumerate(case.branches):
        answer = optplace.flow(case, outage=f"{branch.from_bus}-{branch.to_bus}").to_dict()
        point = answer["scenarios"][-1]
        grid = changed(replace(case, devices=()), "branches", row, in_service=False)
        assert_obeys_the_network(grid, point)


def test_an_sssc_turns_with_a_flow_that_an_outage_reverses():
    solved = optplace.flow(holding("ieee14", Sssc(site="2-5", series_pu=0.02))).to_dict()
    stored = Sssc(site="2-5", series_pu=0.02, series_deg=solved["devices"][0]["series_deg"])
    case = changed(holding("ieee14", stored), "branches", 0, in_service=False)
    answer = optplace.flow(case, q_limits=False).to_dict()
    assert solved["branches"][4]["p_from_mw"] > 0 > answer["branches"][4]["p_from_mw"]
    assert_obeys_the_network(case, answer)


def test_an_sssc_that_stops_its_lines_current_reports_the_voltage_that_it_reaches():
    case = holding("ieee14", Sssc(site="10-11", series_pu=-0.1))
    answer = optplace.flow(case).to_dict()
    assert_obeys_the_network(case, answer)
    opened = changed(optplace.load("ieee14"), "branches", 17, in_service=False)
    v = voltages(optplace.flow(opened).to_dict())
    assert answer["devices"][0]["series_pu"] == pytest.approx(-abs(v[10] - v[11]), rel=1e-2)
    assert any("no current" in warning for warning in answer["warnings"])


@pytest.mark.parametrize(("kind", "step"), [(Statcom, 1e-3), (Sssc, 1e-4), (Pst, 1e-2)])
def test_loss_ranks_are_finite_differences(kind, step):
    ranking = optplace.rank("ieee14", index="loss", device=kind.kind).to_dict()["ranking"]
    for entry in ranking[:3]:
        idle = kind(site=entry["name"].rpartition("@")[2])
        up, down = (
            optplace.flow(holding("ieee14", idle.with_setting(s)), tolerance=1e-11).losses_mw
            for s in (step, -step)
        )
        assert entry["value"] == pytest.approx(abs(up - down) / (2 * step), rel=1e-3)


@pytest.mark.parametrize("algorithm", ["guided", pytest.param("exhaustive", marks=slow)])
@pytest.mark.parametrize(
    ("case", "objective", "device", "count", "value", "sites"),
    [
        ("ieee30", "cost", "statcom", 1, 8145.5989, [["3"]]),
        ("ieee30", "cost", "sssc", 1, 7155.6325, [["3-1"]]),
        ("ieee30", "cost", "pst", 1, 6669.8332, [["3-4"], ["1-2"]]),
        ("ieee14", "losses", "statcom", 1, 12.425313, None),
        ("ieee14", "losses", "sssc", 1, 12.386342, None),
        ("ieee14", "losses", "pst", 1, 12.395473, None),
        pytest.param("ieee14", "losses", "svc,tcsc", 2, 12.221410, None, marks=slow),
        ("pjm5", "losses", "statcom,pst,sssc", 2, 1.000932, [["2", "2-1"]]),
        ("ieee30", "voltage-deviation", "statcom", 1, 0.0041502, [["28"]]),
    ],
)
def test_search_finds_the_optimum_of_an_independent_opf(
    case, objective, device, count, value, sites, algorithm
):
    options = {"objective": objective, "device": device, "count": count, "algorithm": algorithm}
    answer = optplace.place(case, **options).to_dict()
    assert answer["best"]["value"] == pytest.approx(value, rel=1e-5, abs=5e-8)
    assert not sites or sorted(each["site"] for each in answer["best"]["devices"]) in sites
    assert count == 1 or answer["placements"] == {"ieee14": 465, "pjm5": 235}[case]


@pytest.mark.parametrize("algorithm", ["ga", "pso"])
def test_heuristics_choose_kinds_too(algorithm):
    candidates = "statcom@2,svc@2,sssc@2-1,pst@1-2,pst@4-5"
    options = {"objective": "losses", "count": 2, "candidates": candidates, "algorithm": algorithm}
    answer = optplace.place("pjm5", **options).to_dict()
    assert answer["placements"] == 8  # ten pairs, less the two that share a bus or a branch
    assert answer["best"]["value"] <= 1.000932 * (1 + 1e-5)


def test_compare_takes_the_new_kinds():
    options = {"device": "statcom,sssc,pst", "objective": "losses", "budget": 4}
    answer = optplace.compare("place", "pjm5", algorithms="ga,pso", runs=2, **options).to_dict()
    for each in answer["algorithms"].values():
        assert 1.000932 < each["best"] < 1.055699  # between the best two devices and none


@slow
@pytest.mark.parametrize("at", ["statcom@3", "sssc@3-1", "pst@3-4"])
def test_total_cost_needs_a_price_and_adds_its_annuity(at):
    with pytest.raises(optplace.InputError, match="price"):
        optplace.opf("ieee30", at=at, objective="total-cost")
    free = optplace.opf("ieee30", at=at).value
    cheap, dear = (
        optplace.opf("ieee30", at=at, objective="total-cost", price=price).value for price in (1, 2)
    )
    assert free < cheap < dear < 8208.5154
    assert dear - free == pytest.approx(2 * (cheap - free), rel=0.02)
