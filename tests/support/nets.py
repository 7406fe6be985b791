"""pandapower nets for tests, and their comparison with pandapower's own answers."""

import copy
import warnings
from functools import cache

import numpy as np
import pytest

import optplace

pp = pytest.importorskip("pandapower")
WITHOUT_HELPERS = {"numba": False, "lightsim2grid": False}


def line(net, near, far, km=40, **more):
    more = {"c_nf_per_km": 11, "max_i_ka": 0.9, "max_loading_percent": 100} | more
    return pp.create_line_from_parameters(net, near, far, km, 0.06, 0.32, **more)


def trafo(net, hv, lv, mva=160, **more):
    kv = net.bus.vn_kv
    more = {"max_loading_percent": 100, "pfe_kw": 60, "i0_percent": 0.2} | more
    return pp.create_transformer_from_parameters(
        net, hv, lv, mva, 1.01 * kv[hv], 1.02 * kv[lv], 0.3, 12, **more
    )


def trafo3w(net, hv, mv, lv, **more):
    kv = net.bus.vn_kv
    figures = (kv[hv], 1.03 * kv[mv], kv[lv], 120, 90, 40, 11, 8, 13, 0.3, 0.25, 0.35, 45, 0.3)
    return pp.create_transformer3w_from_parameters(
        net, hv, mv, lv, *figures, max_loading_percent=100, **more
    )


def tap(side, position, percent=1.25, degree=0.0, kind="Ratio"):
    steps = {"tap_step_percent": percent, "tap_step_degree": degree, "tap_changer_type": kind}
    return {"tap_side": side, "tap_pos": position, "tap_neutral": 1} | steps | _RANGE


_RANGE = {"tap_min": -8, "tap_max": 10}


def limits(least_mw, most_mw, mvar):
    return {"min_p_mw": least_mw, "max_p_mw": most_mw, "min_q_mvar": -mvar, "max_q_mvar": mvar}


def mixed():
    """Three voltage levels with one of everything, under indices in no order."""
    return copy.deepcopy(_mixed())


@cache
def _mixed():
    net = pp.create_empty_network(name="mixed", sn_mva=50)
    levels = {220: (17, 0, 4, 230, 9, 31, 5, 66), 110: (12, 3, 88, 41, 2, 50), 20: (7, 70, 71)}
    for kv, indices in levels.items():
        for index in indices:
            pp.create_bus(net, kv, f"B{index}", index, min_vm_pu=0.92, max_vm_pu=1.08)
    net.bus.loc[66, "in_service"] = False
    _add_branches(net)
    _add_switches(net)
    _add_power(net)
    return net


def _add_branches(net):
    line(net, 17, 4, index=8, name="North", parallel=2, df=0.8)
    line(net, 0, 9, 70, index=3, g_us_per_km=0.05)
    line(net, 0, 9, 75, index=21)
    line(net, 230, 31, index=0, max_loading_percent=22)
    line(net, 9, 31, index=5)
    line(net, 4, 9, index=6, in_service=False)
    line(net, 17, 31, index=7)  # open at bus 31
    line(net, 9, 66, index=40)  # to a bus out of service
    line(net, 4, 230, 5, index=41)  # between buses that a switch joins
    line(net, 12, 3, 20, index=11)
    line(net, 3, 88, 25, index=12)
    line(net, 88, 41, 15, index=13)
    line(net, 41, 50, 15, index=14)  # open, which cuts bus 50 off
    trafo(net, 4, 12, index=4, name="T-A", parallel=2, **tap("hv", -1))
    trafo(net, 31, 88, index=1, **tap("lv", 3, 1.0, 60))
    trafo(net, 9, 3, index=9, **tap("hv", 2, 0, 1.5, "Ideal"))
    trafo(net, 5, 41, index=2, **tap("lv", 0, 2, 0, "Ideal"))
    trafo(net, 9, 41, index=30)  # open at bus 41
    trafo(net, 31, 41, index=31, in_service=False)
    trafo(net, 2, 71, 40, index=32, shift_degree=150)
    trafo3w(net, 9, 41, 7, index=6, name="T-3", shift_lv_degree=150, **tap("mv", 2))
    trafo3w(net, 31, 88, 70, index=2, tap_at_star_point=True, **tap("hv", 0, 1.5, 20))
    trafo3w(net, 17, 12, 7, index=3, in_service=False)
    pp.create_impedance(net, 12, 41, 0.02, 0.2, 100, index=5, bf_pu=0.01, bt_pu=0.03, gt_pu=0.002)


def _add_switches(net):
    for bus, other in ((17, 0), (230, 4), (41, 2), (9, 66)):
        pp.create_switch(net, bus, other, "b")
    pp.create_switch(net, 31, 5, "b", z_ohm=0.8, index=15)
    pp.create_switch(net, 12, 88, "b", closed=False)
    pp.create_switch(net, 9, 5, "l")
    for bus, element, kind in ((31, 7, "l"), (50, 14, "l"), (41, 30, "t"), (70, 2, "t3")):
        pp.create_switch(net, bus, element, kind, closed=False)


def _add_power(net):
    pp.create_ext_grid(net, 17, 1.03, 5, name="Tie", **limits(-200, 400, 300))
    pp.create_gen(net, 230, 90, 1.03, name="Dam", index=7, scaling=0.9, **limits(10, 220, 150))
    pp.create_gen(net, 2, 40, 1.01, index=2, **limits(0, 120, 90))
    pp.create_gen(net, 3, 25, 1.02, index=4, controllable=False, **limits(0, 60, 90))
    pp.create_gen(net, 88, 50, index=5, in_service=False, **limits(0, 60, 40))
    pp.create_sgen(net, 4, 30, 7, name="Wind", index=9, scaling=0.5)  # where a gen holds
    pp.create_sgen(net, 0, 8, -2, index=1)  # at the slack
    pp.create_sgen(net, 7, 12, 3, index=4, controllable=True, **limits(0, 25, 8))
    pp.create_sgen(net, 88, 99, index=6, in_service=False)
    pp.create_storage(net, 12, 6, 20, 1, index=2)
    loads = {4: 60, 230: 25, 9: 90, 31: 70, 12: 45, 88: 55, 41: 30, 7: 20, 71: 12, 50: 3, 66: 9}
    for bus, p_mw in loads.items():
        pp.create_load(net, bus, p_mw, 0.25 * p_mw, scaling=1.1, index=300 - bus)
    pp.create_load(net, 3, 500, in_service=False)
    pp.create_load(net, 5, 15, 2, controllable=True, index=1, **limits(5, 30, 4))
    pp.create_motor(net, 71, 3, 0.88, efficiency_percent=95, loading_percent=80)
    pp.create_shunt(net, 88, -4, vn_kv=115, step=2, max_step=5)
    pp.create_shunt(net, 0, 10, 0.1)
    pp.create_ward(net, 31, 8, 2, 3, -5)
    pp.create_xward(net, 88, 6, 1, 2, 1.5, 4, 60, 1.0, index=4)
    pp.create_xward(net, 12, 60, 1, 2, 1.5, 4, 60, 1.0, in_service=False)
    prices = {(0, "ext_grid"): 42, (7, "gen"): 18, (2, "gen"): 33, (4, "gen"): 25, (4, "sgen"): 9}
    for (index, table), price in prices.items():
        pp.create_poly_cost(net, index, table, price, cp0_eur=50, cp2_eur_per_mw2=0.02)
    pp.create_poly_cost(net, 1, "load", -44)


def solved(net, run=pp.runpp, **options):
    """A copy with pandapower's results."""
    net = copy.deepcopy(net)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        run(net, **WITHOUT_HELPERS, **options)
    return net


def assert_same_voltages(answer, net):
    """Within 1e-6 pu and degrees. A bus that has none is 0 here, and NaN in pandapower."""
    buses = answer.to_dict()["buses"][: len(net.bus)]
    assert [bus["bus"] for bus in buses] == list(net.bus.index)
    ours = [(bus["vm"], bus["va_deg"]) for bus in buses]
    theirs = net.res_bus.loc[net.bus.index, ["vm_pu", "va_degree"]].fillna(0)
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-6)


def assert_flows_as_runpp(net, case=None):
    """Returns optplace's answer."""
    answer = optplace.flow(net if case is None else case, q_limits=False)
    assert_same_voltages(answer, solved(net))
    return answer


def assert_optimum_holds(answer, net):
    """runpp, at our dispatch, finds our voltages and breaks none of the net's limits."""
    keys, trial = answer.to_dict(), copy.deepcopy(net)
    vm = {bus["bus"]: bus["vm"] for bus in keys["buses"]}
    for unit in keys["generators"]:
        name, index = unit["element"].split()
        table, index, sign = trial[name], int(index), -1 if name in ("load", "storage") else 1
        if name in ("ext_grid", "gen", "xward"):
            table.loc[index, "vm_pu"] = vm[unit["bus"]]
        else:
            table.loc[index, "q_mvar"] = sign * unit["q_mvar"]
        if name not in ("ext_grid", "xward"):
            table.loc[index, ["p_mw", "scaling"]] = sign * unit["p_mw"], 1.0
    trial = solved(trial)
    np.testing.assert_allclose(
        [vm[n] for n in net.bus.index], trial.res_bus.vm_pu.fillna(0), 0, 1e-6
    )
    _assert_within(trial, "bus", "vm_pu", 1e-6)
    for name, sides in (("trafo", ("hv", "lv")), ("trafo3w", ("hv", "mv", "lv"))):
        trial[f"res_{name}"]["loading_percent"] = np.max(
            [_loading(trial, name, s) for s in sides], 0
        )
    for name in ("line", "trafo", "trafo3w"):
        _assert_within(trial, name, "loading_percent", 1e-3)
    for name in ("ext_grid", "gen", "sgen", "load", "storage"):
        _assert_within(trial, name, "p_mw", 1e-3)
        _assert_within(trial, name, "q_mvar", 1e-3)


def _loading(net, name, side):
    """As runopp limits it: at the bus's nominal voltage, where the results take the winding's."""
    table = net[name]
    mva = table.sn_mva * table.df * table.parallel if name == "trafo" else table[f"sn_{side}_mva"]
    kv = net.bus.vn_kv[table[f"{side}_bus"]].to_numpy()
    return 100 * 3**0.5 * kv * net[f"res_{name}"][f"i_{side}_ka"] / mva


def _assert_within(net, name, column, room):
    live = net[name][net[name].in_service]
    values = net[f"res_{name}"].loc[live.index, column]
    assert not (values > live.get(f"max_{column}", np.inf) + room).any(), (name, column)
    assert not (values < live.get(f"min_{column}", -np.inf) - room).any(), (name, column)
