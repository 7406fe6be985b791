"""RAW files as other programs and people write them."""

import math

import pytest

import optplace
from optplace.cases import InputError, load, save
from optplace.cases.scenarios import scale_loads
from optplace.cases.sites import Sites
from raw_text import BASE, text

THREE_BUSES = "1,'NORTH',230,3\n2,'SUBSTATION12',115,1\n3,'NORTH',13.8,2"
TRANSFORMER = "\n0,0.1\n1,0,0,80\n1"


@pytest.fixture
def raw(load_text):
    def raw(old="", new="", **sections):
        assert old in text(**sections)
        return load_text(text(**sections).replace(old, new), "grid.raw")

    return raw


@pytest.mark.parametrize("end", ["'0' / end", '" 0 "', "'0',"])
def test_a_quoted_zero_ends_a_section(raw, end):
    assert raw("0 / end", end) == raw()


def test_a_device_may_be_named_zero(raw):
    assert len(raw(facts="'0',2").devices) == 1


def test_a_generator_holds_its_own_bus_in_place_of_a_missing_one(raw):
    for missing in ("77", "'GONE        115.00'"):
        units = f"{BASE['generator']}\n2,'1',10,0,,,1.01,{missing}"
        case = raw("115,1", "115,2", generator=units)
        assert "lacks the one that IREG names: 2:1" in case.warnings[0]
        assert optplace.flow(case).to_dict()["buses"][1]["vm"] == pytest.approx(1.01)


@pytest.mark.parametrize(("second", "field"), [("1.01,2", "IREG"), ("1.03,0", "VS")])
def test_units_of_one_plant_that_disagree_are_named(raw, second, field):
    units = f"1\n3,'1',,,,,1.01,3\n3,'2',,,,,{second}"
    (warning,) = raw(bus=THREE_BUSES, generator=units).warnings
    assert f"({field})" in warning
    assert "bus 3 (lines 13 and 14)" in warning


def test_a_whole_grid_is_read_though_it_is_marked_as_changes(raw):
    case = raw("0, 100", "1, 100")
    assert case == raw()
    assert "read as a whole grid" in case.warnings[0]
    with pytest.raises(InputError, match=r"holds changes to a case.*no bus 9"):
        raw("0, 100", "1, 100", load="9")


@pytest.mark.parametrize(
    ("sections", "lines"),
    [
        ({"branch": "1,2,'A',0,0.1\n2,1,'a',0,0.2"}, "13 and 14"),
        ({"transformer": "1,2,0,'A'" + TRANSFORMER}, "13 and 15"),
    ],
)
def test_a_repeated_circuit_is_named_and_can_be_told_apart(raw, sections, lines):
    case = raw(**sections)
    assert f"(lines {lines}; the later is now 1)" in case.warnings[0]
    sites = Sites(case)
    assert [sites.branch_end(sites.end_of(row).name).branch for row in (0, 1)] == [0, 1]


def test_repeated_loads_are_added_with_a_warning(raw):
    case = raw(load="2,'1',1,,,5\n2,'1',1,,,7")
    assert case.buses[1].load_mw == 12
    assert "2:1 (lines 7 and 8)" in case.warnings[0]


@pytest.mark.parametrize(("titles", "line"), [("Title\n", 3), ("", 2)])
def test_a_missing_title_line_is_named(raw, titles, line):
    with pytest.raises(InputError, match=f"line {line}: this line is read as a title, but looks"):
        raw("Title\n\n", titles, bus=THREE_BUSES)


def test_a_title_may_begin_with_a_number(raw):
    assert raw("Title", "2031 summer 230 kV").buses == raw().buses


def test_extended_names_stand_for_buses_in_every_record(raw):
    def sections(one, two, three):
        return {
            "bus": THREE_BUSES,
            "load": f"{two},'1',1,,,50,20",
            "shunt": f"{two},'1',1,0,5",
            "generator": f"{one}\n{three},'1',10,0,,,1.01,{two}",
            "branch": f"{one},{two},'1',0.01,0.1",
            "transformer": f"{one},{two},{three}\n0,0.2,100,0,0.2,100,0,0.2,100\n1\n1\n1",
            "area": f"1,{one}",
            "dc": f"'L',1,1,10,100\n{one},1,90,5,0,1,100\n{two},1,90,15,0,1,100",
            "vsc": f"'V',1,1\n{one},1,2,200\n{two},2,1,5,1,,,,,,,,,{two}",
            "multi": f"{one},{two},'&1',1,{three}",
            "facts": f"'F',{one},{two},2",
            "switched": f"{two},0,0,1,,,{three},,,4",
            "induction": f"{three},'1',0",
        }

    names = "'NORTH       230.00'", "'SUBSTATION12115.00'", '"north 13.800"'
    assert raw(**sections(*names)) == raw(**sections(1, 2, 3))
    metered = raw(bus=THREE_BUSES, branch="1,'-SUBSTATION12115.00',,0,0.1")
    assert metered.branches[0].to_bus == 2


@pytest.mark.parametrize(
    ("buses", "message"),
    [("2,'B',138", "no bus has the name"), ("2,'B',115\n3,'B',115", "buses 2 and 3 are both")],
)
def test_an_extended_name_must_fit_one_bus(raw, buses, message):
    with pytest.raises(InputError, match=message):
        raw(bus=f"1,'A',230,3\n{buses}", load="'B           115.00'")


def test_a_diverged_voltage_is_only_a_start(raw):
    case = raw("115,1", "115,1,1,1,1,NaN,*******")
    assert case == raw()
    assert "start flat" in case.warnings[0]


@pytest.mark.parametrize(("header", "currents"), [("0, 1", (1, 0)), ("1, -1", (0, 1))])
def test_the_header_says_which_ratings_are_currents(raw, tmp_path, header, currents):
    case = raw("33, 0, 1", f"33, {header}", transformer="1,2,0,'T'" + TRANSFORMER)
    save(case, tmp_path / "saved.toml")
    keys = optplace.flow(load(tmp_path / "saved.toml")).to_dict()
    vm = [bus["vm"] for bus in keys["buses"]]
    for branch, rating, is_current in zip(keys["branches"], (120, 80), currents, strict=True):
        ends = [math.hypot(branch[f"p_{e}_mw"], branch[f"q_{e}_mvar"]) for e in ("from", "to")]
        heaviest = max(mva / v**is_current for mva, v in zip(ends, vm, strict=True))
        assert branch["loading"] == pytest.approx(heaviest / rating)


def test_fixed_loads_and_series_flows_do_not_scale(raw):
    loads = "2,'1',1,,,50,20\n2,'2',1,,,30,10,4,0,0,0,1,0"
    case = raw(load=loads, facts="'U',1,2,1,7,0,1,0")
    near, far = scale_loads(case, 2).buses
    assert (near.load_mw, far.load_mw, far.load_mvar, far.current_load_mw) == (7, 123, 50, 4)


LATEST = """0,100,36,0,1,60


SWDRATNAM,1,"RATE1",0,"MVA",""
0
1,'A',230,3
2,'B',230
0
2,'1',1,1,1,58,23,0,0,0,0,1,1,0,8,3,1,'',''
0
0
'DROOP',1,2
0
1
0
'SMALL','',40
'LARGE','',400
0
0
1,2,'1',0.01,'LARGE',1
1,2,'2',0.01,'SMALL',0
Q
"""


def test_version_36_rates_switches_by_their_sets(load_text):
    case = load_text(LATEST, "grid.raw")
    assert [(b.rating_mva, b.in_service) for b in case.branches] == [(400, True), (40, False)]
    assert case.branches[0].rating_is_current
    assert "voltage droop control: DROOP" in case.warnings[0]
    case = load_text(LATEST.replace("MVA", "kA"), "grid.raw")
    assert case.branches[0].rating_mva == 0
    assert "not in MVA" in case.warnings[-1]


def test_distributed_generation_offsets_the_load_and_does_not_grow(load_text):
    bus = scale_loads(load_text(LATEST, "grid.raw"), 2).buses[1]
    assert (bus.load_mw, bus.load_mvar) == (2 * 58 - 8, 2 * 23 - 3)


def test_shmx_limits_a_current(raw):
    """With only a reactance X to the source, V^2 - (1.02 + X I) V + X Q = 0."""
    case = raw(load="2,'1',1,,,0,70", branch="1,2,,0,0.2", facts="'S',2,0,1,0,0,1,20")
    half = (1.02 + 0.2 * 0.2) / 2
    vm = half + math.sqrt(half**2 - 0.2 * 0.7)
    for result in (
        optplace.flow(case),
        optplace.opf(case, objective="losses", fixed_dispatch=True),
    ):
        keys = result.to_dict()
        assert keys["buses"][1]["vm"] == pytest.approx(vm, abs=1e-5)
        assert keys["devices"][0]["shunt_pu"] == pytest.approx(0.2, abs=1e-5)


def test_many_spent_remote_controls_share_one_warning(raw):
    plants = range(10, 15)
    case = raw(
        bus=BASE["bus"] + "".join(f"\n{n},,20,2\n{n + 10},,20" for n in plants),
        generator="1" + "".join(f"\n{n},,0,0,1,-1,1.08,{n + 10}" for n in plants),
        branch="1,2,,0,0.1" + "".join(f"\n{n},{n + 10},,0,0.1\n{n + 10},1,,0,0.1" for n in plants),
    )
    (warning,) = optplace.flow(case).warnings
    assert "give up the voltage at bus 20, 21, 22, 23, 24." in warning
