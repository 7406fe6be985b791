"""Users' own objectives, and weighted sums."""

import math
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest

import optplace
from optplace import InputError, Objective
from optplace._options.commands import OpfOptions
from optplace._studies.opf.new_devices import devices_at
from optplace._studies.shared.inputs.objective import opf_objective
from optplace.cases import Cost
from optplace.formulations.network import Network
from optplace.formulations.opf.candidates import CandidateDevices
from optplace.formulations.opf.goal import Aim
from optplace.formulations.opf.model import OpfSettings
from optplace.formulations.opf.objectives import TERMS
from optplace.formulations.opf.problem import Opf


def solved(function, case="pjm5", maximise=False, **options):
    objective = Objective("mine", function, maximise=maximise)
    return optplace.opf(case, objective=objective, **options).to_dict()


def loadings(grid):
    return sum((p**2 + q**2) / grid.rating_mva[site] ** 2 for site, (p, q) in grid.flow.items())


def piecewise():
    case = optplace.load("pjm5")
    curves = (((0, 0), (100, 1000 + 300 * i), (600, 9000 + 2000 * i)) for i in range(5))
    units = (replace(g, cost=Cost(points=c)) for g, c in zip(case.generators, curves, strict=True))
    return replace(case, generators=tuple(units))


def test_restated_losses_give_the_built_in_value_sites_and_prices():
    own, built_in = (
        optplace.place("ieee14", objective=each, workers=1).to_dict()
        for each in (Objective("lost", lambda grid: grid.losses_mw, unit="MW"), "losses")
    )
    assert own["best"]["value"] == pytest.approx(built_in["best"]["value"], rel=1e-7)
    assert own["best"]["devices"][0]["site"] == built_in["best"]["devices"][0]["site"]
    prices = [[bus["price"] for bus in each["buses"]] for each in (own, built_in)]
    assert prices[0] == pytest.approx(prices[1], abs=1e-6)


def test_a_price_is_the_values_slope_by_load():
    def aim(grid):
        return -(grid.losses_mw**2) - grid.cost / 1000

    case = optplace.load("pjm5")
    more = replace(case.buses[1], load_mw=case.buses[1].load_mw + 0.01)
    loaded = replace(case, buses=(case.buses[0], more, *case.buses[2:]))
    before, after = (solved(aim, each, maximise=True) for each in (case, loaded))
    slope = (after["value"] - before["value"]) / 0.01
    assert before["buses"][1]["price"] == pytest.approx(slope, rel=1e-3)


@pytest.mark.parametrize("at", ["upfc@4-5", "upfc@5-4", "tcsc@4-5", "b2b@5-4"])
def test_a_flow_is_the_lines_own_with_a_device_in_it(at):
    def aim(grid):
        return grid.cost / 100 + grid.flow["4-5"][0] / 10 + (grid.flow["5-4"][1] - 9) ** 2 / 50

    found = solved(aim, at=at)
    line, costs = found["branches"][5], (14, 15, 30, 40, 10)
    cost = np.dot(costs, [unit["p_mw"] for unit in found["generators"]])
    expected = cost / 100 + line["p_from_mw"] / 10 + (line["q_to_mvar"] - 9) ** 2 / 50
    assert found["value"] == pytest.approx(expected, rel=1e-7)


def test_a_branch_that_is_out_carries_nothing():
    found = solved(lambda g: g.flow["2-1"].p + g.flow["1-2"].p + g.losses_mw, outage="1-2")
    assert found["scenarios"][1]["value"] == pytest.approx(found["scenarios"][1]["losses_mw"])


def test_magnitudes_and_smooth_functions_are_exact():
    found = solved(lambda grid: np.sum([abs(v - 1) for v in grid.vm.values()]), "ieee14")
    assert found["value"] == pytest.approx(sum(abs(b["vm"] - 1) for b in found["buses"]))
    found = solved(lambda g: pyo.tanh(abs(g.p_mw["1:2"] - 77) / 99) + pyo.exp((g.vm[2] - 1) ** 2))
    assert (found["value"], found["generators"][1]["p_mw"]) == pytest.approx((1, 77), abs=1e-5)
    found = solved(lambda grid: sum((p**2 + q**2) ** 0.5 for p, q in grid.flow.values()), "ieee14")
    sizes = [math.hypot(row["p_from_mw"], row["q_from_mvar"]) for row in found["branches"]]
    assert found["value"] == pytest.approx(sum(sizes), rel=1e-6)


def test_the_largest_of_three_by_the_advised_formula():
    def larger(a, b):
        return (a + b + abs(a - b)) / 2

    found = solved(lambda grid: larger(larger(grid.p_mw[3], grid.p_mw[5]), grid.p_mw[4]))
    outputs = [unit["p_mw"] for unit in found["generators"][2:]]
    assert [found["value"]] * 2 == pytest.approx(outputs[::2], rel=1e-6)


@pytest.mark.parametrize(
    ("function", "advice"),
    [
        (lambda grid: max(grid.vm.values()), "larger of two"),
        (lambda grid: 1 if grid.vm[1] > 1 else 0, "larger of two"),
        (lambda grid: math.sqrt(grid.vm[1]), "for a root"),
        (lambda grid: np.exp(grid.vm[1]), "pyomo.environ"),
        (lambda grid: np.hypot(*grid.flow["1-2"]), "for a root"),
        (lambda grid: pyo.floor(grid.vm[1]), "no slope"),
        (lambda grid: 3, "does not depend"),
        (lambda grid: None, "returned None"),
        (lambda grid: grid.flow["1-2"], "a pair"),
        (lambda grid: grid.vm[1] >= 1, "one expression"),
        (lambda grid: grid.vm[1] * math.nan, "number nan"),
        (lambda grid: grid.vm[9], "grid.vm.*no bus 9"),
        (lambda grid: grid.flow["1-3"], "no branch joins"),
    ],
)
def test_what_cannot_be_solved_is_refused_with_advice(function, advice):
    with pytest.raises(InputError, match=advice):
        solved(function)


def test_a_functions_own_exception_keeps_its_traceback():
    with pytest.raises(KeyError) as raised:
        solved(lambda grid: {}["typo"])
    assert raised.traceback[-1].name == "<lambda>"


def test_a_piecewise_cost_cannot_be_rewarded():
    with pytest.raises(InputError, match="higher piecewise cost"):
        solved(lambda grid: grid.cost, piecewise(), maximise=True)


@pytest.mark.parametrize(
    ("device", "objective"),
    [
        ("tcsc", Objective("loadings", loadings)),
        ("pst", Objective("most", lambda grid: grid.flow["2-4"].p, maximise=True)),
        pytest.param("upfc", Objective("loadings", loadings), marks=pytest.mark.slow),
    ],
)
def test_guided_search_sees_a_devices_own_flow(device, objective):
    auto, every = (
        optplace.place("ieee14", device=device, objective=objective, algorithm=name, workers=1)
        for name in ("auto", "exhaustive")
    )
    assert auto.best.value == pytest.approx(every.best.value, rel=1e-7)
    assert auto.evaluations < every.evaluations / 2


@pytest.mark.slow
def test_guided_search_allows_for_an_sssc_that_turns_its_lines_current():
    objective = Objective("mvar", lambda grid: sum(q**2 for _, q in grid.flow.values()))
    best = optplace.place("ieee30", device="sssc", objective=objective, workers=1).best
    assert best.value == pytest.approx(1049.483, abs=1e-3)  # exhaustive search's


def test_a_function_that_is_not_convex_is_not_searched_by_its_tangents():
    objective = Objective("square", lambda grid: grid.flow["1-2"].p ** 2, maximise=True)
    found = optplace.place("pjm5", device="tcsc", objective=objective, workers=1)
    assert (found.algorithm, found.evaluations) == ("ga", found.placements)


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("losses+100*voltage-deviation", {"losses": 1, "voltage-deviation": 100}),
        (" Total-Cost * 1e-3 - losses/4 ", {"total-cost": 1e-3, "losses": -0.25}),
        ("cost-losses+.5*cost", {"cost": 1.5, "losses": -1}),
        ("-loadability+1E-8*investment", {"loadability": -1, "investment": 1e-8}),
    ],
)
def test_sums_are_read(text, weights):
    assert {term.name: weight for weight, term in opf_objective(text).terms} == weights


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("cost+open('made','w')", "objective"),
        ("cost+2**3*losses", "cannot read"),
        ("cost*losses", "cannot read"),
        ("cost+", "cannot read"),
        ("cost+loses", "losses"),
        ("cost+1e999*losses", "finite"),
        ("cost+losses/0", "finite"),
        ("losses-congestion", "above zero"),
        ("cost-loadability", "grows the loads"),
        ("investment", "nothing is built"),
        ("cost+damping", "no term"),
        ("cost,losses", "only place"),
    ],
)
def test_other_text_is_refused_and_never_evaluated(text, reason, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=reason):
        optplace.opf("pjm5", objective=text)
    assert not list(tmp_path.iterdir())


def test_a_sum_gives_the_reference_values_and_its_terms():
    found = optplace.place("ieee30", objective="losses+100*voltage-deviation", workers=1).to_dict()
    best, deviation = found["best"], sum((bus["vm"] - 1) ** 2 for bus in found["buses"])
    assert (found["baseline"], best["value"]) == pytest.approx((16.083789, 15.695243), abs=1e-6)
    assert best["devices"][0]["site"] == "6-7"
    terms = {"losses": found["losses_mw"], "voltage-deviation": deviation}
    assert best["terms"] == pytest.approx(terms)


def test_investment_at_the_annuitys_weight_is_total_cost_even_through_an_outage():
    hourly = 0.08 / (1 - 1.08**-10) / 8760
    own, built_in = (
        optplace.opf("pjm5", objective=each, at="4-5", outage="4-5").to_dict()
        for each in (f"cost+{hourly}*investment", "total-cost")
    )
    assert own["value"] == pytest.approx(built_in["value"], rel=1e-7)
    assert own["terms"]["investment"] == pytest.approx(built_in["investment_usd"], rel=1e-4)


def test_two_objectives_share_a_model_and_the_idle_one_is_read_truly():
    case = piecewise()
    network = Network(case)
    sites = devices_at(network, "upfc", ["4-5"], OpfOptions(), priced=False)
    settings = OpfSettings(TERMS["losses"], other=TERMS["cost"])
    opf = Opf(network, settings, CandidateDevices(tuple(sites), 1))
    leanest, cheapest = opf.solve(sites), opf.solve(sites, aim=Aim(1))
    outputs = zip(100 * leanest.point.generation.p, case.generators, strict=True)
    cost = sum(np.interp(mw, *np.transpose(unit.cost.points)) for mw, unit in outputs)
    assert leanest.values[1] == pytest.approx(cost)
    assert cheapest.value == pytest.approx(optplace.opf(case, at="4-5").value)
    middle = (cost + cheapest.value) / 2
    assert opf.solve(sites, aim=Aim(0, middle)).values[1] == pytest.approx(middle)
    beyond = opf.solve(sites, aim=Aim(0, cheapest.value / 2, penalty=10))
    assert beyond.values[1] == pytest.approx(cheapest.value, rel=1e-5)
