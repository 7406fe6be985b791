"""The grid's own tap changers and switched shunts, from their files to the power flow and OPF."""

from dataclasses import replace

import numpy as np
import pytest

import optplace
from optplace._report.study_record import digest_of
from optplace.cases import (
    Branch,
    Bus,
    Case,
    Generator,
    InputError,
    SwitchedShunt,
    TapChanger,
    load,
    save,
)

BOTH = "taps,shunts"
RAW = """0, 100.0, {version}, 0, 0, 60.0


1,'A',230,3,1,1,1,1.0,0
2,'B',115,1,1,1,1,1.0,0
0
2,'1',1,1,1,60,30
0
0
1,'1',0,0,300,-300,1.0
0
0
{switches}1,2,0,'1',{cw},1,1
0.005,0.1,100
{winding}
{far}
0
0
0
0
1,0.9,0.8,{zero}1.1,1.2,{zero}
0
0
0
0
0
0
0
{shunt}
0
Q
"""


def raw_case(tmp_path, cw=1, ratio="1.0,0", control="0", far="1.0", shunt="", version=33):
    new = version > 33
    winding = f"{ratio},0,{'0,' * (12 if new else 3)}{control}"
    extra = {"switches": "0\n" * new, "zero": "0," * new}
    text = RAW.format(version=version, cw=cw, winding=winding, far=far, shunt=shunt, **extra)
    (path := tmp_path / "grid.raw").write_text(text)
    return load(path)


def feeder(*changers, shunts=(), mvar=30.0):
    """A load behind transformers without resistance."""
    x = 0.1 * len(changers)
    return Case(
        name="feeder",
        buses=(
            Bus(number=1, kind="slack"),
            Bus(number=2, load_mvar=mvar, switched_shunts=shunts),
        ),
        generators=(Generator(bus=1),),
        branches=tuple(Branch(from_bus=1, to_bus=2, x=x, tap=1, tap_changer=c) for c in changers),
    )


def feeder_voltage(tap, q=0.3, x=0.1):
    return (1 / tap + np.sqrt(1 / tap**2 - 4 * q * x)) / 2


def settings(result):
    return [row["after"] for row in result.to_dict()["controls"]]


def voltages(result):
    return [bus["vm"] for bus in result.to_dict()["buses"]]


def with_tap(case, row, **changes):
    branches = list(case.branches)
    branches[row] = replace(branches[row], **changes)
    return replace(case, branches=branches)


@pytest.mark.parametrize(
    ("cw", "ratio", "limits", "far"),
    [
        (1, "1.0,0", "1.1,0.9", "1.05"),
        (2, "230,0", "253,207", "120.75"),
        (3, "0.92,250", "1.012,0.828", "1.05"),
    ],
)
def test_a_range_is_read_in_each_unit(tmp_path, cw, ratio, limits, far):
    case = raw_case(tmp_path, cw, ratio, f"1,-2,{limits},1.02,1.0,17", far)
    changer = case.branches[0].tap_changer
    assert (changer.tap_min, changer.tap_max) == pytest.approx((0.9 / 1.05, 1.1 / 1.05))
    assert (changer.positions, changer.regulated_bus, changer.vmax) == (17, 2, 1.02)


def test_version_35_has_a_node_and_a_status_for_each_block(tmp_path):
    shunt = "2,'1',1,0,1,1.02,1.0,0,0,100,'',5,1,1,-8,0,3,7,1,2,5"
    case = raw_case(tmp_path, control="1,2,0,1.2,0.8,1.02,1.0,5", shunt=shunt, version=35)
    assert case.branches[0].tap_changer.levels() == [0.8, 0.9, 1.0, 1.1, 1.2]
    assert case.buses[1].switched_shunts[0].levels() == [-8, 0, 5, 10]


def test_blocks_combine_in_any_order_if_asked():
    shunt = SwitchedShunt(blocks=((1, -4), (1, 10), (1, 3)))
    assert shunt.levels() == [-4, 0, 10, 13]
    assert replace(shunt, switching="any").levels() == [-4, -1, 0, 3, 6, 9, 10, 13]


@pytest.mark.parametrize(
    ("control", "shunt", "named"),
    [
        ("3,0,30,-30,10,0,33", "", "COD 3"),
        ("2,0,1.1,0.9,10,0,33", "", "the tap of 1-2"),
        ("1,2,0.9,1.1,1.02,1.0,33", "", "not usable"),
        ("-1,2,1.1,0.9,1.02,1.0,33", "", "no tap changer"),
        ("0", "2,3,0,1,0.6,0.4,1,100,'',0,4,10", "the shunt at bus 2"),
        ("0", "2,1,0,0,1.02,1.0,0,100,'',0,4,10", "no switched shunt"),
    ],
)
def test_what_does_not_regulate_is_held_and_named(tmp_path, control, shunt, named):
    case = raw_case(tmp_path, control=control, shunt=shunt)
    result = optplace.flow(case, controls=BOTH)
    assert voltages(result) == voltages(optplace.flow(case))
    assert named in " ".join(result.warnings)


def test_the_impedance_follows_the_table_as_in_a_file_at_that_tap(tmp_path):
    control = "1,2,1.1,0.9,1.04,1.03,33,1"
    result = optplace.flow(raw_case(tmp_path, control=control), controls="taps")
    (tap,) = settings(result)
    assert tap < 0.96
    assert not result.warnings
    there = optplace.flow(raw_case(tmp_path, ratio=f"{tap},0", control=control))
    assert voltages(result) == pytest.approx(voltages(there), abs=1e-9)


@pytest.mark.parametrize("parallel", [1, 2])
def test_taps_stop_together_at_the_first_position_in_the_band(parallel):
    changer = TapChanger(vmin=1.0, vmax=1.03)
    first = max(tap for tap in changer.levels() if feeder_voltage(tap) >= 1)
    result = optplace.flow(feeder(*[changer] * parallel), controls="taps")
    assert settings(result) == [first] * parallel
    assert voltages(result)[1] == pytest.approx(feeder_voltage(first))
    assert settings(optplace.flow(result.case, controls="taps")) == settings(result)


def test_a_continuous_shunt_meets_its_voltage_in_each_scenario():
    shunt = SwitchedShunt(blocks=((1, 80),), switching="continuous", vmin=1, vmax=1)
    result = optplace.flow(feeder(None, shunts=(shunt,)), controls="shunts", scale="1,2")
    found = [each["controls"][0]["after"] for each in result.to_dict()["scenarios"]]
    assert found == pytest.approx([30, 60], abs=2e-3)


def test_shunts_save_a_flow_that_collapses_without_them():
    shunt = SwitchedShunt(blocks=((30, 10),), vmin=0.95, vmax=1.0)
    result = optplace.flow(feeder(None, shunts=(shunt,), mvar=260), controls="shunts")
    assert 0.95 <= voltages(result)[1] <= 1 + 1e-6
    assert "stored positions" in result.warnings[0]


@pytest.mark.parametrize(
    ("changer", "tap", "cause"),
    [
        (TapChanger(positions=5, vmin=1.0, vmax=1.01), 0.95, "hunt"),
        (TapChanger(vmin=1.15, vmax=1.2), 0.9, "at its limit"),
        (TapChanger(regulated_bus=1, vmin=1.02, vmax=1.04), 1.0, "a generator holds"),
    ],
)
def test_a_band_that_cannot_be_kept_ends_with_its_cause(changer, tap, cause):
    result = optplace.flow(feeder(changer), controls="taps")
    assert settings(result) == [tap]
    assert cause in result.warnings[0]


def test_a_solved_file_keeps_its_shunts_and_recovers_them(shared_data):
    case = load(shared_data / "psse-runs" / "wecc240-line" / "case.raw")
    assert not any(r["moved"] for r in optplace.flow(case, controls=BOTH).to_dict()["controls"])
    case = load(shared_data / "psse-runs" / "exst1" / "case.raw")
    (row,) = (i for i, branch in enumerate(case.branches) if branch.tap_changer)
    assert settings(optplace.flow(case, controls="taps")) == [case.branches[row].tap]
    (back,) = optplace.flow(with_tap(case, row, tap=1.08), controls="taps").to_dict()["controls"]
    assert back["moved"]
    assert 1.01 <= back["vm"] <= 1.03


def case_file(tmp_path, text):
    (path := tmp_path / "own.toml").write_text(f'format = 1\nnetwork = "ieee14"\n{text}')
    return load(path)


@pytest.fixture
def ieee14(tmp_path):
    tables = '[[tap_changer]]\nsite = "5-6"\n[[switched_shunt]]\nbus = 14\nblocks = [[4, 3]]'
    return case_file(tmp_path, tables)


def test_controls_are_saved_and_count_in_a_digest_only_if_they_move(ieee14, tmp_path):
    save(ieee14, tmp_path / "saved.toml")
    assert load(tmp_path / "saved.toml") == ieee14
    plain = case_file(tmp_path, "")
    assert digest_of(ieee14) == digest_of(plain)
    own, other = (optplace.flow(c, controls="taps")._study.identity for c in (ieee14, plain))
    assert own != other


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[[tap_changer]]\nsite = "1-2"', "is a line"),
        ('[[tap_changer]]\nsite = "6-5"', "5-6"),
        ('[[tap_changer]]\nsite = "5-6"\nvmin = 1.05', r"row 1: vmin \(1.05\) is above"),
        ('[[tap_changer]]\nsite = "5-6"\nregulated_bus = 99', "no bus 99"),
        ("[[switched_shunt]]\nbus = 14\nblocks = []", "blocks"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        case_file(tmp_path, text)


@pytest.mark.parametrize(
    "options",
    [{"at": "pst@5-6", "objective": "losses"}, {"objective": "l-index"}],
)
def test_the_opf_is_the_best_of_plain_ones_over_the_tap(ieee14, options):
    free = optplace.opf(ieee14, controls="taps", **options)
    (tap,) = settings(free)
    (row,) = (i for i, branch in enumerate(ieee14.branches) if branch.tap_changer)
    there, *beside = (
        optplace.opf(with_tap(ieee14, row, tap=each), **options).value
        for each in np.clip([tap, tap - 0.004, tap + 0.004], 0.9, 1.1)
    )
    assert free.value == pytest.approx(there, rel=1e-5)
    assert free.value <= min(beside) * (1 + 1e-6)


def test_a_placement_and_its_baseline_both_have_the_controls(ieee14):
    options = {"objective": "losses", "fixed_power": True, "controls": BOTH}
    search = {"device": "pst", "candidates": "5-6,4-9,1-2", "workers": 1}
    placed = optplace.place(ieee14, **options, **search)
    assert placed.baseline == pytest.approx(optplace.opf(ieee14, **options).value)
    assert "continuous" in str(placed)
    again = optplace.flow(placed.case).to_dict()["branches"]
    for key in ("p_from_mw", "q_from_mvar", "q_to_mvar"):
        reported = [branch[key] for branch in placed.to_dict()["branches"]]
        assert [branch[key] for branch in again] == pytest.approx(reported, abs=1e-3)
    held = optplace.place(ieee14, **options | {"controls": ()}, **search)
    assert held.baseline > placed.baseline + 0.01
    assert "held the grid's 1 tap changer and 1 switched shunt" in str(held)
