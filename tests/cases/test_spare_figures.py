"""A figure that a study does not need never stops it, and one that it needs is never guessed."""

import pytest

import optplace
from optplace.cases import InputError, load, save

SECOND_UNIT = "2 60 4 30 -20 1.01 75 1 80 0"
TWO_BUS = """\
format = 1
bus = [{ number = 1, kind = "slack" }, { number = 2, load_mw = 80, %s }]
generator = [{ bus = 1, %s }]
branch = [{ from_bus = 1, to_bus = 2, r = 0.01, x = 0.1 }]
"""
RAW = """\
0, 100.0, 33, 0, 1, 50.0
Title

1,'A',230,3
2,'B',230,1,1,1,1,1.0,0.0,%s
0
2,'1',1,,,80,0
0
0
1,'1',50,0,99,-99,1.0,0,100,0,0.2,0,0,1,1,100,%s
0
1,2,'1',0.01,0.1,0
0
Q
"""
# Of 0.8 pu over 0.01 + 0.1j from 1 pu: V^4 - (1 - 2 r P) V^2 + |z|^2 P^2 = 0.
TWO_BUS_LOSSES_MW = 0.64 / (0.492 + (0.492**2 - 0.0101 * 0.64) ** 0.5)


def losses(case, **options):
    return optplace.flow(case, **options).losses_mw


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1 80 0;", "1 80 90;", "generator 2: pmin_mw .* is above pmax_mw"),
        ("1 200 10;", "1 NaN 10;", "generator 1: pmax_mw: expected a number"),
        ("1.05 0.95", "0.95 1.05", "bus 2: vmin .* is above vmax"),
        ("1.05 0.95", "NaN NaN", "bus 2: vmin: expected a number"),
        ("-30 30", "30 -30", "branch 1-2: angle_min_deg"),
        ("-30 30", "-30 NaN", "branch 1-2: angle_max_deg"),
    ],
)
def test_only_the_opf_refuses_bad_limits(three_bus, old, new, message):
    case = three_bus(old, new)
    assert losses(case) == pytest.approx(losses(three_bus()))
    for options in ({}, {"objective": "losses", "fixed_dispatch": True}):
        with pytest.raises(InputError, match=message):
            optplace.opf(case, **options)
    with pytest.raises(InputError, match=message):
        optplace.place(case)


@pytest.mark.parametrize("limits", ["-20 30", "NaN NaN"])
def test_a_flow_needs_reactive_limits_only_to_enforce_them(three_bus, limits):
    case = three_bus("30 -20", limits)
    found, expected = (optplace.flow(c, q_limits=False).to_dict() for c in (case, three_bus()))
    assert found["generators"][1] == pytest.approx(expected["generators"][1])
    with pytest.raises(InputError, match=r"generator 2: qmin_mvar.*--no-q-limits"):
        optplace.flow(case)


@pytest.mark.parametrize(
    ("old", "new", "message", "warning"),
    [
        ("0.1 20 5", "0.1 NaN 5", "generator 1: cost: expected finite", ""),
        ("0 0 80 2400", "80 2400 0 0", "generator 2: cost needs .* rising", ""),
        ("2 0 0 3", "2 0 0 5", "no cost", "line 19 (mpc.gencost row 1): n = 5 needs 5 values"),
        ("2 0 0 3", "NaN 0 0 3", "no cost", "model: expected 1"),
        ("  2 0 0 3 0.1 20 5 0;\n", "", "no cost", "expected 2 rows, or 4"),
    ],
)
def test_only_a_cost_objective_refuses_bad_costs(three_bus, old, new, message, warning):
    case = three_bus(old, new)
    assert warning in "".join(case.warnings)
    least = optplace.opf(three_bus(), objective="losses").value
    assert optplace.opf(case, objective="losses").value == pytest.approx(least)
    with pytest.raises(InputError, match=message):
        optplace.opf(case)


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("1 1 -1.5 230", "1 NaN -1.5 230", "VM is NaN in mpc.bus, row 2"),
        ("1 1.02 0 230", "1 1.02 NaN 230", "VA is NaN in mpc.bus, row 1"),
        ("1 1 -1.5 230", "NaN 1 -1.5 NaN", "BUS_AREA"),
        ("1 50 0 Inf", "1 NaN NaN Inf", "PG is NaN in mpc.gen, row 1"),
        ("2 60 4", "2 60 NaN", "QG is NaN in mpc.gen, row 2"),
        ("0.02 120", "0.02 NaN", "RATE_A is NaN in mpc.branch, row 1; 0 stands in, which is no"),
    ],
)
def test_a_gap_that_the_flow_does_not_need_is_filled(three_bus, old, new, warning):
    case = three_bus(old, new)
    assert case.warnings[0].startswith(warning)
    assert losses(case) == pytest.approx(losses(three_bus()), abs=1e-6)


@pytest.mark.parametrize(
    ("old", "new", "key"),
    [
        ("2 60 4", "2 NaN 4", "p_mw"),
        ("2 60 4", "7 60 NaN", "q_mvar"),
        ("-20 1.01", "-20 NaN", "voltage"),
        ("7 1 90", "7 1 NaN", "load_mw"),
    ],
)
def test_a_gap_that_the_flow_needs_is_refused(three_bus, old, new, key):
    with pytest.raises(InputError, match=f"{key}: expected a finite number"):
        three_bus(old, new)


@pytest.mark.parametrize("base", ["NaN", "0", "-1", "Inf"])
def test_the_cases_base_stands_in_for_a_machines(three_bus, base):
    assert three_bus("1.01 75", f"1.01 {base}") == three_bus("1.01 75", "1.01 100")


def test_equipment_out_of_service_stops_nothing(three_bus):
    idle = three_bus(SECOND_UNIT, "2 NaN NaN -30 20 NaN NaN 0 10 NaN")
    clean = three_bus(SECOND_UNIT, "2 60 4 30 -20 1.01 75 0 80 0")
    assert optplace.opf(idle).value == pytest.approx(optplace.opf(clean).value)


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        (TWO_BUS % ("vm = nan, va_deg = nan, vmax = nan", "p_mw = 0"), "grid.toml", "bus 2: vmax"),
        (TWO_BUS % ("vm = 1", "pmin_mw = 9, pmax_mw = 1"), "grid.toml", "pmin_mw"),
        (TWO_BUS % ("vm = 1", "p_mw = 0") + "[[cost]]\nsite = 1\nlinear = nan", "g.toml", "cost"),
        (RAW % ("0.9,1.1", "200,0"), "grid.raw", "bus 2: vmin"),
        (RAW % ("1.1,0.9", "0,200"), "grid.raw", "generator 1: pmin_mw"),
    ],
)
def test_the_other_formats_agree_and_a_saved_case_keeps_its_faults(
    load_text, tmp_path, text, name, message
):
    save(load_text(text, name), tmp_path / "saved.toml")
    case = load(tmp_path / "saved.toml")
    assert losses(case) == pytest.approx(TWO_BUS_LOSSES_MW)
    with pytest.raises(InputError, match=message):
        optplace.opf(case)
