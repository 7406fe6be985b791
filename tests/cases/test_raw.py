import cmath
import math
from dataclasses import replace

import numpy as np
import pytest

import optplace
from optplace.cases import InputError, load, save
from optplace.cases.scenarios import scale_loads
from optplace.formulations.flow import solve_flow
from optplace.formulations.network import Network, column
from raw_text import BASE, text

THREE_BUSES = BASE["bus"] + "\n3,'C',20,1"
TWO_PLANTS = {
    "bus": BASE["bus"] + "\n3,'',20,2\n4,'',20,2",
    "branch": BASE["branch"] + "\n3,2,,0,0.1\n4,2,,0,0.2",
}


@pytest.fixture
def raw(load_text):
    return lambda **sections: load_text(text(**sections), "grid.raw")


def solved(case, **options):
    return solve_flow(Network(case), **options)


def test_fields_and_defaults(raw):
    case = raw()
    unit, line = case.generators[0], case.branches[0]
    assert (case.frequency_hz, case.buses[0].name, case.warnings) == (50, "O'HARE, A/B", ())
    assert (unit.id, unit.base_mva, unit.source_r, unit.source_x) == ("G1", 250, 0.002, 0.21)
    assert (line.to_bus, line.circuit, line.tap, line.rating_mva) == (2, "A", 0, 120)


def test_blanks_part_values_as_commas_do(raw):
    assert raw(branch=" 1  -2 'A '  1.0D-2 .1 , 0 120 / note") == raw()


@pytest.mark.parametrize(
    "name",
    [
        "two-area/two-area",
        "new-england-39/ne39",
        "nets-nyps-68/nets68",
        "raw-samples/case6_3w",
        "psse-runs/exst1/case",
    ],
)
def test_solved_files_give_their_stored_voltages(shared_data, tmp_path, name):
    case = load(shared_data / f"{name}.raw")
    buses, point = Network(case).buses, solved(case)
    assert point.vm == pytest.approx(column(buses, "vm"), abs=1e-5)
    assert np.degrees(point.va) == pytest.approx(column(buses, "va_deg"), abs=2e-3)
    save(case, tmp_path / "saved.toml")
    assert load(tmp_path / "saved.toml") == case


# One transformer under each code: 241.5 to 112.7 kV, wound for 220 and 110 kV, 200 MVA.
RATIOS = {1: (1.05, 0.98), 2: (241.5, 112.7), 3: (241.5 / 220, 112.7 / 110)}
IMPEDANCES = {1: "0.003,0.04,200", 2: "0.006,0.08,200", 3: f"1.2e6,{math.hypot(0.006, 0.08)},200"}
CORE = 0.002 - 0.01j
CORE_MVA = CORE * 100 * (220 / 230) ** 2
CORES = {1: "0.002,-0.01", 2: f"{CORE_MVA.real * 1e6},{abs(CORE_MVA) / 200}"}


@pytest.mark.parametrize("cw", RATIOS)
@pytest.mark.parametrize("cz", IMPEDANCES)
@pytest.mark.parametrize("cm", CORES)
def test_a_transformer_obeys_its_circuit_under_every_code(raw, cw, cz, cm):
    first, second = RATIOS[cw]
    record = f"1,2,0,'1',{cw},{cz},{cm},{CORES[cm]}\n{IMPEDANCES[cz]}\n{first},220,30\n{second},110"
    point = solved(raw(branch="", transformer=record))
    inner = cmath.rect(point.vm[1], point.va[1]) / 0.98
    current = ((0.5 + 0.2j) / inner).conjugate()
    source = inner + (0.003 + 0.04j) * current
    assert source * cmath.rect(1.05, math.radians(30)) == pytest.approx(1.02)
    supplied = source * current.conjugate() + 1.02**2 * CORE.conjugate()
    assert complex(point.generation.p[0], point.generation.q[0]) == pytest.approx(supplied)


@pytest.mark.parametrize(
    ("status", "live"), [(0, "000"), (1, "111"), (2, "101"), (3, "110"), (4, "011")]
)
def test_three_windings_become_a_star(raw, status, live):
    record = f"1,2,3,'1',1,2,1,0,0,2,'',{status}\n0,0.3,100,0,0.25,50,0,0.8,200\n1.1\n1\n1,0,-30"
    arms = raw(bus=THREE_BUSES, transformer=record).branches[1:]
    assert [arm.x for arm in arms] == pytest.approx([0.1, 0.2, 0.3])
    assert [(arm.to_bus, arm.tap, arm.shift_deg) for arm in arms[::2]] == [(4, 1.1, 0), (4, 1, -30)]
    assert "".join(str(int(arm.in_service)) for arm in arms) == live


@pytest.mark.parametrize(("table", "x"), [("0.9,1,1.1,2", 0.175), ("-30,2,0,1,30,2", 0.15)])
def test_impedance_correction_by_ratio_or_angle(raw, table, x):
    case = raw(transformer="1,2,0,'T'\n0,0.1\n1.05,0,15,,,,0,,,,,,,7\n1", table=f"7,{table}")
    assert case.branches[1].x == pytest.approx(x)


def test_loads_and_shunts_follow_the_voltage(raw):
    case = raw(
        load="2,'1',1,,,10,5,20,8,30,-12\n2,'2',0,,,999",
        shunt="2,'1',1,0,7",
        switched="2,0,0,1,,,,,,4",
        branch="1,2,,0,0.1,0,,,,0,0,0.01,0.03\n1,2,'2',0,0.1,0,,,,0,0,5,5,0",
    )
    point = solved(scale_loads(case, 2))
    v = point.vm[1]
    assert -100 * point.to_flow.p[0] == pytest.approx(2 * (10 + 20 * v + 30 * v**2) + v**2)
    assert -100 * point.to_flow.q[0] == pytest.approx(2 * (5 + 8 * v + 12 * v**2) - 14 * v**2)


def test_losses_are_the_lines_own_under_voltage_dependent_load(raw):
    case = raw(load="2,'1',1,,,10,5,20,8,30,-12")
    for result in (optplace.flow(case), optplace.opf(case, objective="losses")):
        keys = result.to_dict()
        line = keys["branches"][0]
        assert keys["losses_mw"] == pytest.approx(line["p_from_mw"] + line["p_to_mw"], abs=1e-5)


def test_a_vsc_line_delivers_its_order_and_pays_its_losses(raw):
    ends = "1,1,2,200,1,1000\n2,2,1,39,1.01,600,2"
    case = raw(branch="1,2,,0,0.1", vsc=f"'V',1,{(200 - 40 / 0.2002) / 0.2002}\n{ends}")
    point = solved(case)
    assert (point.vm[1], point.to_flow.p[0]) == pytest.approx((1.01, -0.11))
    assert 100 * point.generation.p[0] == pytest.approx(11 + 200 * 0.2002 + 1, abs=1e-3)


def test_statcoms_at_one_bus_are_merged(raw):
    case = raw(facts="'A',2,0,1,,,1.03,20\n'B',2,0,1,,,1.01,15\n'C',2,0,0,,,1,40")
    (device,) = case.devices
    assert (device.kind, device.site, device.voltage) == ("statcom", "2", 1.03)
    assert device.shunt_max_pu == pytest.approx(0.35)
    assert not case.converters
    assert any("merged" in each and "A + B" in each for each in case.warnings)


def test_facts_devices_hold_their_voltage_and_flow(raw):
    assert solved(raw(facts="'S',2,0,1,,,1.03")).vm[1] == pytest.approx(1.03)
    point = solved(raw(facts="'U',1,2,1,30,5,1.02,0"))
    assert (point.to_flow.p[0], point.to_flow.q[0]) == pytest.approx((-0.2, -0.15))


@pytest.mark.parametrize("x", [0, 1e-9, 1e-4])
def test_a_jumper_converges_tightly(raw, x):
    point = solved(raw(branch=f"1,2,,0,{x}"), tolerance=1e-10)
    assert point.vm[1] == pytest.approx(1.02, abs=5e-6)


def test_an_unsolved_star_starts_at_the_end_of_its_shortest_arm(raw):
    buses = "1,,230,3\n2,,115,1,,,,0.98,-4\n3,,20,1"
    case = raw(bus=buses, transformer="1,2,3\n0,0.1,100,0,0.2,100,0,0.3,100\n1\n1\n1")
    assert (case.buses[3].vm, case.buses[3].va_deg) == (0.98, -4)
    assert solved(case).vm[3] == pytest.approx(solved(case).vm[1], abs=1e-5)


def plants(first_most, second_most):
    units = (
        f"\n{bus},,10,0,{most},-50,1.03,2,,,,,,,1,{share}"
        for bus, most, share in ((3, first_most, 75), (4, second_most, 25))
    )
    return TWO_PLANTS | {"generator": BASE["generator"] + "".join(units)}


def test_plants_share_a_remote_bus(raw):
    point = solved(raw(**plants(99, 99)))
    assert point.vm[1] == pytest.approx(1.03)
    assert point.generation.q[1] == pytest.approx(3 * point.generation.q[2])
    assert point.generation.q[1] == pytest.approx(point.from_flow.q[1])


def test_a_remote_bus_is_held_until_every_plant_is_spent(raw):
    point = solved(raw(**plants(10, 99)))
    assert (point.vm[1], point.generation.q[1]) == pytest.approx((1.03, 0.1))
    spent = raw(**plants(10, 5))
    point = solved(spent)
    assert point.generation.q[1:] == pytest.approx([0.1, 0.05])
    assert point.vm[1] < 1.02
    assert "holds bus 2 is at its reactive power limit" in point.warnings[0]
    assert solved(spent, q_limits=False).vm[1] == pytest.approx(1.03)


def test_a_plant_holds_its_own_bus_in_place_of_a_slack_bus(raw):
    case = raw(**plants(99, 99))
    units = [replace(unit, regulated_bus=1) for unit in case.generators]
    assert solved(replace(case, generators=units)).vm[2:] == pytest.approx(1.03)


@pytest.mark.parametrize(
    ("sections", "warning"),
    [
        ({"switched": "2,1,0,1,,,,,,4"}, "Switched shunts"),
        ({"transformer": "1,2,0\n0,0.1\n1,0,0,,,,1\n1"}, "Taps and phase shifts"),
        (
            {"dc": "'LINK',0,5,50,400\n1,1,90,5,0,1,230\n2,1,90,5,0,1,115"},
            "switched off are left out: LINK",
        ),
        ({"branch": "1,2,,0,0"}, "without impedance"),
        ({"generator": "1\n2"}, "at load buses"),
        ({"area": "1,1,50"}, "interchange"),
    ],
)
def test_what_is_not_modelled_is_named(raw, sections, warning):
    (found,) = raw(**sections).warnings
    assert warning in found


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (text().replace(" 33,", " 37,"), "line 1: this RAW file is version 37"),
        (text().replace(" 33,", " 0,"), "states no version"),
        (text(generator="").replace("0, 100", "1, 100"), "changes to a case"),
        (text().partition("1,-2")[0], "cut short in its branch data"),
        (text(load="9,'1'"), "line 7: I: there is no bus 9"),
        (text(load="2,'1',1,,,5O"), "line 7: PL of the load: expected a number; got '5O'"),
        (text(load="2,'1"), "not closed"),
        (text(bus=BASE["bus"] + "\n2"), "line 6: bus 2 is already"),
        (text(generator="1\n1"), "generator 1:1 is already"),
        (text(branch="1,2"), "X of the branch"),
        (text(transformer="1,2,0,'1',4\n0,0.1\n1\n1"), "CW: expected one of 1, 2, 3"),
        (text(mtdc="'LINK',0,0,0,1"), "DC line LINK is not modelled"),
        (text(facts="'F',1,2,4"), "FACTS device F is not modelled"),
        (text(induction="2,'1',1"), "induction machine at bus 2"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(load_text, content, message):
    with pytest.raises(InputError, match=message):
        load_text(content, "grid.raw")


def test_a_namesake_brings_models_and_a_broken_one_only_warns(raw, load_text, tmp_path):
    (tmp_path / "grid.dyr").write_text("1 'GENCLS' G1 3 0 /")
    assert [model.site for model in raw().models] == ["1:G1"]
    (tmp_path / "grid.dyr").write_text("1 'GENCLS' G1 3 0")
    assert "grid.dyr, line 1: the record does not end" in raw().warnings[0]
    (tmp_path / "other.dyr").write_text("1 'GENCLS' G1 4 0 /")
    case = load_text('format = 1\nnetwork = "grid.raw"\ndynamics = "other.dyr"', "case.toml")
    assert (case.models[0].values, case.warnings) == ((4, 0), ())


@pytest.mark.parametrize("flat", [False, True])
def test_holding_the_high_side_at_its_solved_voltage_changes_nothing(flat):
    case = load("nets68")
    point, index = solved(case), Network(case).index
    far = {b.from_bus: b.to_bus for b in case.branches} | {
        b.to_bus: b.from_bus for b in case.branches
    }
    units = [
        unit
        if case.buses[index[unit.bus]].kind == "slack"
        else replace(unit, regulated_bus=far[unit.bus], voltage=point.vm[index[far[unit.bus]]])
        for unit in case.generators
    ]
    buses = [replace(bus, vm=1, va_deg=0) for bus in case.buses] if flat else case.buses
    remote = solved(replace(case, buses=buses, generators=units))
    assert remote.vm == pytest.approx(point.vm)
    assert remote.generation.q == pytest.approx(point.generation.q, abs=1e-5)


@pytest.mark.parametrize("name", ["KINGS'' LYNN", "O'HARE", "JAMES'"])
def test_a_name_may_hold_quotes(raw, name):
    bus = raw(bus=f"1,'{name}',230,3\n2,'B',115,1").buses[0]
    assert (bus.name, bus.base_kv) == (name, 230)
