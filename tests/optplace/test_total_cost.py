import cmath
import math

import pytest

import optplace
from ac_equations import voltages
from optplace.formulations.opf.price import Price


def test_nothing_is_built_where_nothing_pays():
    result = optplace.place("ieee14", objective="total-cost", count=2)
    assert (result.best.devices, result.best.value) == ((), result.baseline)
    assert "no UPFC pays for itself" in str(result)


def test_a_device_that_does_not_pay_is_dropped_beside_one_that_does():
    result = optplace.opf("ieee30", objective="total-cost", at="3-1,29-30")
    assert [device.site for device in result.devices] == ["3-1"]
    assert "29-30 does not pay" in result.warnings[0]


def test_size_price_and_payback_follow_from_the_solution():
    answer = optplace.place("ieee30", objective="total-cost", candidates="3-1").to_dict()
    best, line, bus = answer["best"], answer["branches"][1], voltages(answer)[3]
    (upfc,) = best["devices"]
    series = cmath.rect(upfc["series_pu"], cmath.phase(bus) + math.radians(upfc["series_deg"]))
    through = series * complex(line["p_to_mw"], line["q_to_mvar"]) / (bus + series)
    size = max(abs(through), math.hypot(through.real, 100 * abs(bus) * upfc["shunt_pu"]))
    assert upfc["size_mvar"] == pytest.approx(size, abs=1e-3)
    investment = 1000 * size * (0.0003 * size**2 - 0.2691 * size + 188.22)
    assert best["investment_usd"] == pytest.approx(investment, rel=1e-4)
    annuity = 0.149029  # 10 years at 8 %, from interest tables
    hourly = investment * annuity / 8760
    assert best["value"] - best["generation_cost"] == pytest.approx(hourly, rel=1e-4)
    saving = 8760 * (answer["baseline"] - best["generation_cost"])
    assert best["payback_years"] == pytest.approx(investment / saving, rel=1e-4)


@pytest.mark.parametrize("interest", [0, 1e-20, 1e-12])
def test_without_interest_the_price_is_spread_evenly(interest):
    price = Price((0, 0, 87.6), years=10, interest=interest)
    assert price.hourly_usd(1) == pytest.approx(1, rel=1e-9)


@pytest.mark.parametrize(
    "options", [{"device": "upfc"}, {"device": "tcsc"}, {"device": "hvdc", "price": 300}], ids=str
)
def test_the_saved_device_keeps_the_size_that_was_paid_for(options):
    result = optplace.place("ieee30", objective="total-cost", budget=1, **options)
    generation_cost = result.to_dict()["best"]["generation_cost"]
    assert optplace.opf(result.case).value == pytest.approx(generation_cost, rel=1e-5)


def test_one_size_serves_every_scenario():
    answer = optplace.place("pjm5", objective="total-cost", scale="0.8,1", budget=1).to_dict()
    first, second = (each["devices"][0]["size_mvar"] for each in answer["scenarios"])
    assert first == second > 1


def test_a_device_that_is_out_with_its_line_is_still_paid_for():
    options = {"scale": 0.8, "outage": "4-5", "candidates": "4-5", "workers": 1}
    answer = optplace.place("pjm5", objective="total-cost", **options).to_dict()
    without = answer["scenarios"][1]
    hourly = answer["best"]["investment_usd"] * 0.149029 / 8760
    assert without["devices"] == []
    assert without["value"] - without["baseline"] == pytest.approx(hourly, rel=1e-4)


def test_a_search_cut_short_speaks_only_of_what_it_tried():
    result = optplace.place("ieee14", objective="total-cost", algorithm="random", budget=2)
    assert "no UPFC tried pays for itself" in str(result)


def test_one_price_for_several_kinds_is_pointed_out():
    options = {"objective": "total-cost", "device": "svc,tcsc", "budget": 1}
    assert "every kind the same price" in optplace.place("pjm5", price=50, **options).warnings[0]
    assert not optplace.place("pjm5", **options).warnings


def test_a_quick_payback_is_given_in_days():
    result = optplace.opf("pjm5", objective="total-cost", device="tcsc", at="4-5", price=1)
    days = math.ceil(365 * result.to_dict()["payback_years"])
    assert days < 36
    assert f"repays in {days} days" in str(result)
