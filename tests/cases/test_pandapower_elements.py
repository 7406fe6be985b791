"""Each kind of element in a net, against pandapower's power flow."""

import pickle

import numpy as np
import pytest

import optplace
from nets import (
    assert_flows_as_runpp,
    assert_same_voltages,
    line,
    mixed,
    pp,
    solved,
    tap,
    trafo,
    trafo3w,
)
from optplace.cases import InputError, load

pytestmark = pytest.mark.slow

pd = pytest.importorskip("pandas")
CUT_OFF = "No slack bus reaches these"
WARD = "The power that pz_mw draws counts among the losses, as a shunt's does: ward 0, xward 4."


def further_warnings(net):
    return " ".join(w for w in load(net).warnings if CUT_OFF not in w and w != WARD)


def test_voltages_flows_and_outputs():
    net = mixed()
    keys, theirs = assert_flows_as_runpp(net).to_dict(), solved(net)
    ends = {"line": ("from", "to"), "trafo": ("hv", "lv"), "impedance": ("from", "to")}
    ours = {row["element"]: row for row in keys["branches"] + keys["generators"]}
    for table, sides in ends.items():
        for index, row in theirs[f"res_{table}"].fillna(0).iterrows():
            branch = ours[f"{table} {index}"]
            for end, side in zip(("from", "to"), sides, strict=True):
                assert branch[f"p_{end}_mw"] == pytest.approx(row[f"p_{side}_mw"], abs=1e-5)
                assert branch[f"q_{end}_mvar"] == pytest.approx(row[f"q_{side}_mvar"], abs=1e-5)
    assert ours["line 0"]["loading"] == pytest.approx(theirs.res_line.loading_percent[0] / 22)
    for table in ("ext_grid", "gen", "sgen"):
        for index, row in theirs[f"res_{table}"].iterrows():
            unit = ours[f"{table} {index}"]
            assert (unit["p_mw"], unit["q_mvar"]) == pytest.approx((row.p_mw, row.q_mvar), abs=1e-4)
    assert (ours["line 8"]["name"], ours["gen 7"]["name"]) == ("North", "Dam")
    assert (ours["line 0"]["from"], ours["gen 7"]["bus"]) == (230, 230)  # which is joined to 4
    assert keys["warnings"] == [
        WARD,
        f"{CUT_OFF}, so as in runpp they and all on them are left out: bus 50, bus 70.",
    ]
    supplied = theirs.res_ext_grid.p_mw.sum() + theirs.res_gen.p_mw.sum()
    drawn = sum(theirs[f"res_{table}"].p_mw.sum() for table in ("load", "motor", "storage"))
    drawn += net.ward.ps_mw[0] + net.xward.ps_mw[4] - theirs.res_sgen.p_mw.sum()
    assert keys["losses_mw"] == pytest.approx(supplied - drawn)


def test_a_slack_gen_balances_its_bus_whatever_its_row():
    net = mixed()
    net.ext_grid["in_service"] = False
    pp.create_gen(net, 0, 30, 1.03, index=20)
    pp.create_gen(net, 17, 0, 1.03, index=21, slack=True)
    keys, theirs = assert_flows_as_runpp(net).to_dict(), solved(net).res_gen.p_mw
    ours = {row["element"]: row["p_mw"] for row in keys["generators"]}
    assert [ours["gen 20"], ours["gen 21"]] == pytest.approx([theirs[20], theirs[21]])


def test_a_gap_that_runpp_fails_on_is_named():
    net, filled = mixed(), mixed()
    net.load.loc[291, "q_mvar"], filled.load.loc[291, "q_mvar"] = np.nan, 0.0
    net.line.loc[[8, 6], "parallel"], filled.line.loc[8, "parallel"] = np.nan, 1
    assert_flows_as_runpp(filled, net)
    assert further_warnings(net).endswith(": q_mvar of load 291, parallel of line 8.")


def test_added_buses_can_be_told_apart():
    net = mixed()
    added = {bus.number: bus.name for bus in load(net).buses if bus.auxiliary}
    assert len(load(net).buses) == len(net.bus) + len(added)
    assert min(added) == 1000
    assert {"open end of line 7 at bus 31", "star point of trafo3w 6", "source of xward 4"} < set(
        added.values()
    )
    pp.create_bus(net, 20, index=1000)
    assert min(bus.number for bus in load(net).buses if bus.auxiliary) == 10_000


@pytest.mark.parametrize("ran", [False, True])
def test_the_net_is_left_unchanged(ran):
    net = solved(mixed()) if ran else mixed()
    net.shunt.loc[1, "vn_kv"] = np.nan  # which pandapower would fill in
    pickle.dumps(net)  # the first time may consolidate its tables
    before = pickle.dumps(dict(net))
    optplace.flow(net)
    optplace.opf(net)
    assert pickle.dumps(dict(net)) == before
    assert (net["_ppc"] is not None) == ran


def _second_tap(net):
    second = {key.replace("tap", "tap2"): value for key, value in tap("lv", 4, 0.5, 90).items()}
    net.trafo.loc[4, list(second)] = list(second.values())


def _uneven_leakage(net):
    net.trafo[["leakage_resistance_ratio_hv", "leakage_reactance_ratio_hv"]] = 0.3, 0.8


def _tabulated(net):
    pairs = [
        f"{part}{side}_percent" for side in ("", "_hv", "_mv", "_lv") for part in ("vk", "vkr")
    ]
    figures = dict(zip(pairs, (10, 0.4, 12, 0.3, 9, 0.2, 14, 0.3), strict=True))
    net["trafo_characteristic_table"] = pd.DataFrame(
        {"id_characteristic": n, "step": s, "voltage_ratio": 1 + s / 90, "angle_deg": s / 2}
        | {key: value + s / 50 for key, value in figures.items()}
        for n, s in ((0, -1), (0, 0), (1, 3), (2, 2), (3, 0.0), (3, 1))
    )
    net.trafo3w.loc[2, "tap_pos"] = 1
    columns = ["id_characteristic_table", "tap_dependency_table"]
    for n, (table, index) in enumerate(
        (("trafo", 4), ("trafo", 1), ("trafo3w", 6), ("trafo3w", 2))
    ):
        net[table].loc[index, columns] = n, True


def _tabulated_shunt(net):
    net["shunt_characteristic_table"] = pd.DataFrame(
        {"id_characteristic": 0, "step": [1, 2], "q_mvar": [-3, -11], "p_mw": [0.1, 0.3]},
        index=[0, 0],  # as `concat` leaves it
    )
    net.shunt.loc[0, ["id_characteristic_table", "step_dependency_table"]] = 0, True


def _voltage_dependent(net):
    shares = [column for column in net.load if column.startswith("const_")]
    net.load.loc[300 - 9, shares] = [30.0, 20.0, 60.0, 10.0][: len(shares)]


def _asymmetric(net):
    pp.create_asymmetric_load(net, 7, 1, 2, 3, 0.3, 0.2, 0.4, scaling=0.9)
    pp.create_asymmetric_sgen(net, 71, 1, 0, 0.5, 0.3)


def _dc_lines(net):
    pp.create_dcline(net, 9, 12, 30, 1.5, 0.4, 1.0, 1.03)
    pp.create_dcline(net, 31, 230, -20, 1, 0.2, 1.0, 1.03)
    pp.create_dcline(net, 9, 7, 30, 1.5, 0.4, 1.0, 1.03, in_service=False)


def _two_slacks(net):
    pp.create_ext_grid(net, 9, 1.01, 3)
    net.gen.loc[2, "slack"] = True
    net.poly_cost.drop(net.poly_cost.index, inplace=True)


def _idle_tap(net):
    net.trafo.loc[4, "tap_changer_type"] = None


def _star_tap_without_angle(net):
    net.trafo3w.loc[2, "tap_step_degree"] = np.nan


def _warm(net):
    net.line["temperature_degree_celsius"], net.line["alpha"] = 75.0, 3.9e-3
    pp.set_user_pf_options(net, consider_line_temperature=True)


def _no_shifts(net):
    """pandapower starts flat if there is a compensator."""
    net.trafo["shift_degree"] = net.trafo3w["shift_lv_degree"] = 0.0
    return net


def _fixed_ssc(net):
    pp.create_ssc(_no_shifts(net), 9, 2, 40, 1, 1.04, controllable=False)
    pp.toolbox.create_continuous_bus_index(net)  # runpp fails on others


def _stray_switches(net):
    pp.create_switch(net, 0, 3, "l", closed=False, index=90)
    pp.create_switch(net, 31, 1, "t", closed=False, index=91)
    net.switch.loc[[90, 91], "bus"] = 17, 4


def _loss_sides(net):
    net.trafo3w["loss_side"] = [None, "lv", "star"]


def _options(**options):
    return lambda net: pp.set_user_pf_options(net, **options)


VARIANTS = {
    "second tap": (_second_tap, ""),
    "uneven leakage": (_uneven_leakage, ""),
    "tabulated taps": (_tabulated, ""),
    "tabulated shunt": (_tabulated_shunt, ""),
    "voltage dependence": (_voltage_dependent, "unlike in runopp: load 291"),
    "asymmetric": (_asymmetric, "asymmetric_load 0, asymmetric_sgen 0"),
    "dc lines": (_dc_lines, "runopp reckons them otherwise: dcline 0, dcline 1."),
    "stray switches": (_stray_switches, "or an lv_bus: switch 90, switch 91."),
    "loss sides": (_loss_sides, "not hv, mv or lv: trafo3w 6."),
    "shared slack": (lambda n: pp.create_ext_grid(n, 0, 1.03, 5), "shares with: ext_grid 1."),
    "two slacks": (_two_slacks, ""),
    "idle tap": (_idle_tap, "counts as neutral: trafo 4"),
    "star tap": (_star_tap_without_angle, "counts as neutral: trafo3w 2"),
    "warm": (_warm, ""),
    "pi": (_options(trafo_model="pi", switch_rx_ratio=0.5, trafo3w_losses="mv"), ""),
    "star losses": (_options(trafo3w_losses="star", calculate_voltage_angles=0), ""),
    "neglected": (_options(neglect_open_switch_branches=True), ""),
    "svc": (lambda n: pp.create_svc(_no_shifts(n), 9, 150, -400, 1.01, 140), "svc 0"),
    "fixed svc": (
        lambda n: pp.create_svc(_no_shifts(n), 9, 600, -900, 1, 145, controllable=False),
        "svc 0",
    ),
    "ssc": (lambda n: pp.create_ssc(_no_shifts(n), 9, 2, 40, 1.01), "ssc 0"),
    "fixed ssc": (_fixed_ssc, "ssc 0"),
    "fixed tcsc": (
        lambda n: pp.create_tcsc(_no_shifts(n), 4, 9, 20, -100, 0, 100, controllable=False),
        "tcsc 0",
    ),
    "controller": (lambda n: pp.control.ContinuousTapControl(n, 4, 1.0), "controller 0"),
    "measurement": (lambda n: pp.create_measurement(n, "v", "bus", 1, 0.1, 9), "measurement"),
    "later table": (lambda n: n.update(flywheel=pd.DataFrame({"bus": [9]})), "out: flywheel"),
    "unknown option": (_options(delta_q=1e-9), "not followed: delta_q"),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_variants_flow_as_in_runpp(variant, tmp_path):
    change, warning = VARIANTS[variant]
    change(net := mixed())
    theirs = solved(net)
    assert_same_voltages(optplace.flow(net, q_limits=False), theirs)
    said = further_warnings(net)
    assert warning in said if warning else not said
    pp.to_json(net, str(tmp_path / "net.json"))
    assert_same_voltages(optplace.flow(tmp_path / "net.json", q_limits=False), theirs)


def test_loads_that_share_a_bus_keep_their_own_laws():
    _voltage_dependent(net := mixed())
    pp.create_load(net, 9, 40)
    assert "its answer differs through: bus 9." in further_warnings(net)
    answer = optplace.flow(net, q_limits=False).to_dict()
    # runpp agrees once the second load has a bus of its own, next to the first's.
    beside = net.load.loc[net.load.index[-1], "bus"] = pp.create_bus(net, 220, index=500)
    line(net, 9, beside, 1e-4, c_nf_per_km=0)
    theirs = solved(net, tolerance_mva=1e-6).res_bus.vm_pu
    assert next(b["vm"] for b in answer["buses"] if b["bus"] == 9) == pytest.approx(theirs[9], 1e-7)


def _set(table, index, column, value):
    def change(net):
        net[table][column] = net[table][column].astype(object)
        net[table].loc[index, column] = value

    return change


def _converter(net):
    pp.create_vsc(net, 9, pp.create_bus_dc(net, 150), 0.1, 5, 0.15)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (_converter, "vsc 0: pandapower's model of a converter is not modelled"),
        (lambda n: pp.create_tcsc(n, 4, 9, 20, -100, 50, 100), "tcsc 0: a TCSC that holds"),
        (_options(distributed_slack=True), "distributed_slack is not modelled"),
        (_options(tdpf=True), "tdpf is not modelled"),
        (_set("impedance", 5, "xtf_pu", 0.3), "impedance 5: an impedance that differs"),
        (_set("line", 3, "to_bus", 232), "line 3: to_bus: there is no bus 232. The nearest number"),
        (_set("line", 3, "length_km", 0), "line 3: r and x are both 0"),
        (_set("line", 3, "x_ohm_per_km", np.nan), "line 3: x_ohm_per_km is missing or NaN"),
        (_set("line", 3, "length_km", "70 km"), "line 3: length_km: expected a number"),
        (_set("line", 3, "in_service", "no"), "line 3: in_service: expected true or false"),
        (_set("trafo", 4, "vkr_percent", 20), "trafo 4: vkr_percent is above vk_percent"),
        (_set("trafo", 4, "tap_side", "HV"), "trafo 4: tap_side: expected hv or mv or lv"),
        (_set("trafo", 4, "tap_changer_type", "Quantum"), "tap_changer_type: expected Ratio"),
        (_set("bus", 0, "vn_kv", 110), "switch 0: it joins buses of 220 and 110 kV"),
        (_set("switch", 21, "bus", 9), "switch 21: bus 9 is not a terminal of trafo3w 2"),
        (_set("ext_grid", 0, "in_service", False), "no ext_grid in service"),
        (lambda n: pp.create_gen(n, 4, 1, 1.0), "vm_pu is 1, but gen 7 holds the same bus at 1.03"),
        (lambda n: n.line.rename(index={3: 8}, inplace=True), "two rows have the index 8"),
    ],
)
def test_refusals(change, message):
    change(net := mixed())
    with pytest.raises(InputError, match=message):
        load(net)


def test_what_is_out_of_service_stops_nothing():
    _converter(net := mixed())
    net.vsc["in_service"] = False
    net.line.loc[6, "r_ohm_per_km"] = np.nan
    assert "left out: line 6: r_ohm_per_km is missing" in further_warnings(net)


def _random_net(rng):
    """A ring at 220 kV and one at 110 kV, with switches and outages at random."""
    net = mixed()
    for table in net.values():
        if isinstance(table, pd.DataFrame):
            table.drop(table.index, inplace=True)
    indices = rng.permutation(60)[:13].tolist()
    high, low, tertiary = indices[:6], indices[6:12], indices[12]
    for index, kv in zip(indices, [220] * 6 + [110] * 6 + [20], strict=True):
        pp.create_bus(net, kv, index=index, in_service=index == high[0] or rng.random() > 0.08)
        pp.create_load(net, index, rng.uniform(0, 12), rng.uniform(-2, 4))
        pp.create_sgen(net, index, rng.uniform(0, 6), rng.uniform(-2, 2))
    for ring in (high, low):
        for ends in zip(ring, ring[1:] + ring[:1], strict=True):
            if rng.random() < 0.35:
                pp.create_switch(net, *ends, "b", rng.random() > 0.2, z_ohm=rng.choice([0, 0, 2]))
            else:
                index = line(net, *ends, rng.uniform(5, 40), in_service=rng.random() > 0.1)
                pp.create_switch(net, rng.choice(ends), index, "l", rng.random() > 0.2)
    for _ in range(2):
        ends = rng.choice(high), rng.choice(low)
        changer = tap(rng.choice(["hv", "lv"]), rng.integers(-2, 4), 1, rng.choice([0, 30]))
        pp.create_switch(
            net, rng.choice(ends), trafo(net, *ends, **changer), "t", rng.random() > 0.2
        )
    ends = rng.choice(high), rng.choice(low), tertiary
    changer = tap(rng.choice(["hv", "mv", "lv"]), rng.integers(-2, 4), 1, rng.choice([0, 30]))
    index = trafo3w(net, *ends, tap_at_star_point=rng.random() < 0.5, **changer)
    pp.create_switch(net, rng.choice(ends), index, "t3", rng.random() > 0.3)
    pp.create_ext_grid(net, high[0], 1.02, rng.uniform(-180, 180))
    line(net, high[0], pp.create_bus(net, 220))  # runpp gives a lone bus no angle
    pp.create_gen(net, rng.choice(indices), 10, 1.02)
    return net


@pytest.mark.parametrize("seed", range(16))
def test_random_nets_flow_as_in_runpp(seed):
    assert_flows_as_runpp(_random_net(np.random.default_rng(seed)))
