"""Studies on a net: its OPF against pandapower's, its outages, sites and saved files."""

import copy

import numpy as np
import pytest

import optplace
from nets import assert_optimum_holds, assert_same_voltages, limits, mixed, pp, solved
from optplace.cases import InputError, load, save
from optplace.cases.sites import Sites

pytestmark = pytest.mark.slow

pd = pytest.importorskip("pandas")


def runopp_cost(net):
    """It does not converge across a vector group's 150°, which changes no flow here."""
    return solved(net, pp.runopp, calculate_voltage_angles=False).res_cost


def _tight_transformers(net):
    net.line["max_loading_percent"] = 100.0
    net.trafo.loc[4, "max_loading_percent"] = 22.0
    net.trafo3w.loc[6, "max_loading_percent"] = 30.0


def _free_slack(net):
    net.ext_grid["controllable"] = True
    net.gen["max_vm_pu"], net.gen["min_vm_pu"] = 1.035, 0.95


def _piecewise(net):
    net.poly_cost.drop(1, inplace=True)
    net.poly_cost["cp2_eur_per_mw2"] = 0.0
    pp.create_pwl_cost(net, 7, "gen", [[10, 40, 15], [40, 220, 38]])


def _reactive(net):
    net.poly_cost.loc[1, ["cq0_eur", "cq1_eur_per_mvar", "cq2_eur_per_mvar2"]] = 5, 0.5, 0.05


def _consumers(net):
    net.poly_cost.loc[5, ["cp0_eur", "cp2_eur_per_mw2"]] = 7, -0.1
    pp.create_storage(net, 9, 0, 50, index=5, controllable=True, **limits(-20, 10, 3))
    pp.create_poly_cost(net, 5, "storage", -30)


def _unpriced(net):
    net.poly_cost.drop(4, inplace=True)
    pp.create_poly_cost(net, 9, "sgen", 1000)


def _curve(net):
    net["q_capability_curve_table"] = pd.DataFrame(
        {"id_q_capability_curve": 0, "p_mw": [0, 200], "q_min_mvar": -9, "q_max_mvar": [60, 20]}
    )
    columns = ["id_q_capability_characteristic", "reactive_capability_curve", "curve_style"]
    net.gen.loc[7, columns] = 0, True, "straightLineYValues"
    pp.control.util.auxiliary.create_q_capability_characteristics_object(net)


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (lambda net: None, ""),
        (_tight_transformers, ""),
        (_free_slack, ""),
        (_piecewise, "terms of these costs do not count"),
        (_reactive, ""),
        (_consumers, "reversed signs: poly_cost 5"),
        (_unpriced, "their power is free: sgen 4"),
        (_curve, "fixed Q limits, those at p_mw: gen 7"),
    ],
)
def test_opf_is_runopps(change, warning):
    change(net := mixed())
    answer = optplace.opf(net)
    assert answer.value == pytest.approx(runopp_cost(net), rel=1e-5)
    assert_optimum_holds(answer, net)
    assert warning in " ".join(answer.warnings) if warning else len(answer.warnings) == 2


def test_a_dc_line_is_dispatched():
    net = mixed()
    reach = {
        f"{side}_q_{end}_mvar": q for side, q in (("min", -9), ("max", 9)) for end in ("from", "to")
    }
    pp.create_dcline(net, 230, 31, 10, 0, 0, 1.03, 1.0, max_p_mw=25, **reach)
    assert optplace.opf(net).value == pytest.approx(runopp_cost(net), rel=1e-5)
    pp.create_poly_cost(net, 0, "dcline", 3)
    assert "the cost of a DC line is not modelled" in " ".join(optplace.flow(net).warnings)
    with pytest.raises(InputError, match="has no cost"):
        optplace.opf(net)


def test_taps_and_shunts_move_as_pandapowers_would():
    net = mixed()
    case = optplace.opf(net, controls="taps,shunts").case
    (before,), (after,) = ([b for b in c.branches if b.tap_changer] for c in (load(net), case))
    assert after.element == "trafo 4"
    for position, tap in ((-8, before.tap_changer.tap_min), (10, before.tap_changer.tap_max)):
        net.trafo.loc[4, "tap_pos"] = position
        assert next(b.tap for b in load(net).branches if b.tap_changer) == pytest.approx(tap)
    assert after.tap != before.tap
    assert "only an OPF moves" in optplace.flow(net, controls="taps").warnings[-1]


def test_outages_are_runpps():
    net = mixed()
    case, answer = load(net), optplace.flow(net, q_limits=False, outage="all").to_dict()
    lost = {
        case.branches[Sites(case).branch_end(scenario["outage"]).branch].element: scenario
        for scenario in answer["scenarios"][1:]
    }
    assert {"line 8", "line 3", "line 41", "trafo 4"} <= lost.keys()  # in loops only by switches
    assert not {"trafo 32", "line 7"} & lost.keys()
    for element in ("line 8", "line 41", "trafo 4"):
        table, index = element.split()
        without = mixed()
        without[table].loc[int(index), "in_service"] = False
        ours = [bus["vm"] for bus in lost[element]["buses"][: len(net.bus)]]
        np.testing.assert_allclose(ours, solved(without).res_bus.vm_pu.fillna(0), atol=1e-6)


def test_the_loss_of_a_generator_leaves_no_sgen_holding_its_bus():
    net = mixed()
    answer = optplace.flow(net, q_limits=False, outage="230").to_dict()["scenarios"][1]
    net.gen.loc[7, "in_service"] = False
    ours = [bus["vm"] for bus in answer["buses"][: len(net.bus)]]
    np.testing.assert_allclose(ours, solved(net).res_bus.vm_pu.fillna(0), atol=1e-6)


def test_a_lost_generator_no_longer_fixes_its_voltage():
    net = mixed()
    net.line["max_loading_percent"] = 100.0
    net.gen.loc[4, "vm_pu"], net.bus.loc[3, "min_vm_pu"] = 0.97, 0.96
    net.gen.loc[4, "min_q_mvar"] = -500.0
    after = optplace.opf(net, outage="3").to_dict()["scenarios"][1]["value"]
    secure = optplace.opf(net, outage="3", secure=True)
    assert secure.value == pytest.approx(runopp_cost(net), rel=1e-5)
    net.gen.loc[4, "in_service"] = False
    net.poly_cost.drop(3, inplace=True)
    assert after == pytest.approx(runopp_cost(net), rel=1e-5)


def test_a_fixed_voltage_does_not_bind_a_upfcs_terminal():
    net = mixed()
    (upfc,) = optplace.opf(net, device="upfc", at="17-4").case.devices
    terminal = abs(1.03 + upfc.series_pu * np.exp(1j * np.radians(upfc.series_deg)))
    assert abs(terminal - 1.03) > 0.01


def test_reactive_limits_count_a_gen_apart_from_an_sgen():
    net = mixed()
    assert_same_voltages(optplace.flow(net), solved(net, enforce_q_lims=True))


def test_sites_are_the_nets_own():
    net = mixed()
    sites = Sites(load(net))
    assert {site.bus for site in sites.buses()} == {0, 4, 9, 31, 5, 12, 3, 88, 41, 7, 71}
    assert {site.name for site in sites.lines()} == {
        *("17-4", "0-9", "0-9:2", "230-31", "9-31", "12-3", "3-88", "88-41", "12-41")
    }
    assert max(site.far_bus for site in sites.pairs()) < 1000
    at = [optplace.opf(net, device="svc", at=bus, objective="losses").value for bus in ("41", "2")]
    assert at[0] == pytest.approx(at[1])


def test_joined_buses_are_one_site():
    with pytest.raises(InputError, match="two devices"):
        optplace.opf(mixed(), device="svc", at="41,2")
    with pytest.raises(InputError, match="make these two buses one"):
        optplace.opf(mixed(), device="hvdc", at="41-2")


def test_dynamic_studies_see_through_closed_switches(tmp_path):
    """Against the same grid without switches."""
    plain = pytest.importorskip("pandapower.networks").case9()
    split = copy.deepcopy(plain)
    for bus, index in ((4, 20), (6, 21)):  # these take the loads, and leave the lines behind
        pp.create_switch(split, bus, pp.create_bus(split, 345, index=index), "b")
        split.load["bus"] = split.load.bus.replace(bus, index)
    machines = "".join(f"{bus} 'GENCLS' 1 {h} 2 /\n" for bus, h in enumerate((24, 6, 3)))
    (dyr := tmp_path / "net.dyr").write_text(
        f"{machines}4 'IEELBL' * 0 1 0 0 1 0 0 0 2 1 0 2 1 0 /"
    )
    answers = []
    for net in (plain, split):
        ranking = optplace.rank(net, dyr=dyr, index="residue", device="svc").to_dict()["ranking"]
        curve = optplace.bifurcate(net, dyr=dyr, buses="4", lowest_voltage=0.9).to_dict()["curve"]
        answers.append([*(row["value"] for row in ranking), curve[-1]["load_mw"]])
    assert answers[1] == pytest.approx(answers[0])


def test_a_saved_study_gives_its_answer_again(tmp_path):
    net = mixed()
    save(load(net), tmp_path / "whole.toml")
    assert load(tmp_path / "whole.toml") == load(net)
    first = optplace.place(net, candidates=["0-9", "230-31"], out=tmp_path / "study")
    again = optplace.run(tmp_path / "study", out=tmp_path / "again")
    assert again.to_dict()["best"] == first.to_dict()["best"]
    ours = optplace.flow(tmp_path / "study" / "case.toml").to_dict()["buses"]
    stored = [bus.vm * (bus.kind != "isolated") for bus in first.case.buses]
    assert [bus["vm"] for bus in ours] == pytest.approx(stored, abs=1e-6)


def test_a_profile_names_the_bus_that_has_the_load(tmp_path):
    (tmp_path / "year.csv").write_text("load@230\n50\n")
    with pytest.raises(InputError, match="load@4 is the load of both"):
        optplace.flow(mixed(), profile=tmp_path / "year.csv")
