"""The nets that pandapower ships, against its own power flow and OPF."""

from functools import cache
from pathlib import Path

import pytest

import optplace
from nets import assert_flows_as_runpp, assert_optimum_holds, assert_same_voltages, pp, solved

pytestmark = pytest.mark.slow

networks = pytest.importorskip("pandapower.networks")
FOLDER = Path(networks.__file__).parent
# On the other cases of up to 300 buses that have costs, runopp does not converge.
WITH_OPTIMUM = (
    *("case5", "case6ww", "case9", "case14", "case24_ieee_rts", "case30", "case_ieee30"),
    *("case33bw", "case39", "case118", "GBreducednetwork"),
)
OTHERS = (
    *("case4gs", "case57", "case89pegase", "case145", "case_illinois200", "case300", "iceland"),
    *("case1354pegase", "case1888rte", "case2848rte", "case2869pegase", "case3120sp", "GBnetwork"),
    *("case6470rte", "case6495rte", "case6515rte", "case9241pegase"),
    *("create_cigre_network_hv", "example_multivoltage"),
)


@cache
def shipped(name):
    return getattr(networks, name)()


@pytest.mark.parametrize("name", WITH_OPTIMUM + OTHERS)
def test_flow_is_runpps(name):
    assert_flows_as_runpp(shipped(name) if name in WITH_OPTIMUM else getattr(networks, name)())


@pytest.mark.parametrize(
    "file",
    [
        "power_system_test_case_jsons/case118.json",
        "power_system_test_case_jsons/case89pegase.json",
        "power_system_test_case_jsons/iceland.json",
        "mv_oberrhein.json",
    ],
)
def test_flow_of_a_shipped_file_is_runpps(file):
    assert_flows_as_runpp(pp.from_json(str(FOLDER / file)), FOLDER / file)


def test_neither_solves_iwamotos_case():
    net = networks.case11_iwamoto()
    with pytest.raises(pp.LoadflowNotConverged):
        solved(net)
    with pytest.raises(optplace.NoSolution) as failure:
        optplace.flow(net)
    assert "runpp ignores reactive limits" in failure.value.warnings[-1]


@pytest.mark.parametrize("name", WITH_OPTIMUM)
def test_opf_is_runopps(name):
    net = shipped(name)
    answer = optplace.opf(net)
    theirs = solved(net, pp.runopp, init="pf" if name == "case5" else "flat")
    assert answer.value == pytest.approx(theirs.res_cost, rel=1e-5)
    assert_optimum_holds(answer, net)


@pytest.mark.parametrize("name", ["case9", "case39", "case118"])
def test_a_plain_flow_is_runpps_or_says_why_not(name):
    net = shipped(name)
    answer, plain = optplace.flow(net), solved(net)
    limited = solved(net, enforce_q_lims=True)
    assert_same_voltages(answer, limited)
    differs = (plain.res_bus.vm_pu - limited.res_bus.vm_pu).abs().max() > 1e-6
    assert differs == (name != "case9")
    assert ["q_limits=False" in warning for warning in answer.warnings] == [True] * int(differs)
