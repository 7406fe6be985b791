"""Line-commutated DC lines, from a RAW file to each kind of study."""

import math
from dataclasses import replace

import numpy as np
import pytest

import optplace
from optplace.cases import InputError, Model, load, save
from optplace.formulations.errors import NoSolution
from optplace.formulations.physics.lcc import lcc_state
from raw_text import text

GRID = {
    "bus": "1,,230,3\n2,,230\n3,,230",
    "load": "3,'1',1,,,120,10",
    "shunt": "2,'1',1,0,90\n3,'1',1,0,110",
    "generator": "1,'1',120,0,,,1.02,0,500",
    "branch": "1,2,,0.004,0.04\n1,3,,0.005,0.05",
}
# The rectifier's and the inverter's ANMX, ANMN, RC, XC, EBAS, TR, TAP, TMX and TMN.
REGIMES = {
    "stored taps": ("90,5,0,10,230,0.75", "90,15,0,10,230,0.76"),
    "taps fall": ("90,12,0,10,230,0.65", "90,18,0,10,230,0.65"),
    "taps rise": ("15,5,0,10,230,0.85", "22,15,0,10,230,0.85"),
    "taps too short": ("15,5,0,10,230,0.85,1,1.05", "90,15,0,10,230,0.76"),
    "firing angle": ("90,7,0,10,230,0.62,1,1,1", "90,15,0,10,230,0.76"),
    "extinction angle": ("90,5,0,10,230,0.75", "90,17,0,10,230,0.62,1,1.1,0.95"),
}


@pytest.fixture
def grid(tmp_path):
    def grid(regime, order="1,6,300,400", **sections):
        rectifier, inverter = REGIMES.get(regime, regime)
        dc = f"'L',{order}\n2,2,{rectifier}\n3,2,{inverter}"
        (tmp_path / "grid.raw").write_text(text(**(GRID | {"dc": dc} | sections)))
        return load(tmp_path / "grid.raw")

    return grid


def check_bridges(line, keys):
    """Kimbark's equations of a bridge, at the solved voltages."""
    rectifier, inverter = keys["lcc_converters"]
    ka = (rectifier["dc_kv"] - inverter["dc_kv"]) / line.r_ohm
    for end, row, branch in zip(
        line.terminals, (rectifier, inverter), keys["branches"], strict=True
    ):
        vm = keys["buses"][end.bus - 1]["vm"]
        no_load = 3 * math.sqrt(2) / math.pi * end.valve_kv * vm / row["tap"]
        drop, first = 3 / math.pi * end.x_ohm * ka, math.radians(row["angle_deg"])
        assert row["dc_kv"] == pytest.approx(2 * (no_load * math.cos(first) - drop))
        last = math.acos(math.cos(first) - 2 * drop / no_load)
        tangent = (2 * (last - first) + math.sin(2 * first) - math.sin(2 * last)) / (
            math.cos(2 * first) - math.cos(2 * last)
        )
        assert abs(row["p_mw"]) == pytest.approx(row["dc_kv"] * ka)
        shunt, demand = (90, 0) if end.bus == 2 else (110, 10)
        drawn = shunt * vm**2 - demand - branch["q_to_mvar"]
        assert drawn == pytest.approx(abs(row["p_mw"]) * tangent, abs=1e-3)
        assert -row["q_mvar"] == pytest.approx(drawn, abs=1e-3)
        assert end.tap_min - 1e-4 <= row["tap"] <= end.tap_max + 1e-4
        assert row["angle_deg"] >= end.angle_min_deg


@pytest.mark.parametrize("order", ["1,6,300,400", "1,6,-300,400", "2,6,750,400"])
@pytest.mark.parametrize(
    ("regime", "key", "expected"),
    [
        ("stored taps", "tap", (1, 1)),
        ("taps fall", "angle_deg", (12, 18)),
        ("taps rise", "angle_deg", (15, 22)),
        ("taps too short", "tap", (1.05, 1)),
    ],
)
def test_the_bridges_follow_the_solved_voltages(grid, order, regime, key, expected):
    case = grid(regime, order)
    keys = optplace.flow(case).to_dict()
    check_bridges(case.lcc_lines[0], keys)
    assert [row[key] for row in keys["lcc_converters"]] == pytest.approx(expected, rel=1e-4)
    assert keys["lcc_converters"][1]["dc_kv"] == pytest.approx(400)
    assert keys["warnings"] == []


@pytest.mark.parametrize("order", ["1,6,300,400", "2,6,750,400"])
@pytest.mark.parametrize(
    ("regime", "end", "least", "tap"),
    [("firing angle", 0, 7, 1), ("extinction angle", 1, 17, 0.95)],
)
def test_the_dc_voltage_falls_to_keep_the_least_angle(grid, order, regime, end, least, tap):
    case = grid(regime, order)
    keys = optplace.flow(case).to_dict()
    check_bridges(case.lcc_lines[0], keys)
    rows = keys["lcc_converters"]
    assert (rows[end]["angle_deg"], rows[end]["tap"]) == pytest.approx((least, tap), rel=1e-3)
    assert -rows[0]["p_mw"] == pytest.approx(300 if order[0] == "1" else 0.75 * rows[0]["dc_kv"])
    (warning,) = keys["warnings"]
    assert f"at {rows[1]['dc_kv']:.1f} kV in place of 400, to keep the least {regime}" in warning


def test_the_line_of_a_solved_case_gives_its_powers(grid):
    """The IEEE 300-bus system's line; the figures balance its solved buses 119 and 120."""
    ends = "2,4,20,15,0,6.8,115,0.7478,0.99365\n3,4,18,20,0,6.8,115,0.7478,0.935"
    (line,) = grid("stored taps", dc=f"'1',1,6.2,-100,460\n{ends}").lcc_lines
    drawn = [complex(*end.mva) for end in lcc_state(line, (1.04350, 0.99819), np)]
    assert drawn == pytest.approx([100.3 + 34.4j, -100 + 40.2j], abs=0.1)


@pytest.mark.parametrize("order", ["1,10,102.5", "1,10,-100", "2,10,500"])
def test_every_control_mode_gives_the_same_current_at_any_scale(grid, order):
    case = grid(("90,5,0,0,100", "90,15,0,0,100"), f"{order},202,0,4")
    keys = optplace.flow(case, scale=1.5).to_dict()
    assert [row["p_mw"] for row in keys["lcc_converters"]] == pytest.approx([-102.5, 100])
    ac_losses = sum(row["p_from_mw"] + row["p_to_mw"] for row in keys["branches"])
    assert keys["losses_mw"] == pytest.approx(ac_losses + 2.5, abs=1e-5)


def test_an_order_that_no_dc_voltage_carries_has_no_solution(grid):
    with pytest.raises(NoSolution, match="the DC line from bus 2 to bus 3"):
        optplace.flow(grid(("90,5,0,10,230,0.2,1,1,1", "90,15,0,10,230,0.76")))


def test_a_converter_needs_a_live_bus(grid):
    with pytest.raises(InputError, match="reaches the DC line from bus 2 to bus 3 at bus 2"):
        optplace.flow(grid("stored taps", branch="1,3,,0,0.05"))


@pytest.mark.parametrize("regime", REGIMES)
def test_the_opf_and_saved_cases_agree_with_the_flow(grid, tmp_path, regime):
    case = grid(regime)
    save(case, tmp_path / "saved.toml")
    assert load(tmp_path / "saved.toml") == case
    held = optplace.opf(case, objective="losses", fixed_dispatch=True).to_dict()
    assert held["losses_mw"] == pytest.approx(optplace.flow(case).losses_mw, abs=1e-4)
    free = optplace.opf(case, objective="losses", out=tmp_path / "study").to_dict()
    check_bridges(case.lcc_lines[0], free)
    again = optplace.flow(tmp_path / "study" / "case.toml").losses_mw
    assert again == pytest.approx(free["losses_mw"], abs=1e-5)
    assert again < held["losses_mw"]


def test_a_dynamic_study_starts_at_rest_with_the_converters_as_loads(grid):
    case = grid("firing angle", generator=GRID["generator"] + "\n1,'2',50,0,,,1.02,0,200")
    models = [Model(site=site, name="GENCLS", values=(4, 2)) for site in ("1:1", "1:2")]
    warnings = " ".join(optplace.modes(replace(case, models=models)).warnings)
    assert "converters at bus 2, 3 are loads" in warnings
    assert "least firing angle" in warnings
