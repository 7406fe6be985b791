import random
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from optplace.cases import InputError, load
from optplace.formulations.flow import solve_flow
from optplace.formulations.network import Network, column

VERSIONS = range(29, 37)


def grid(v):
    """One grid as each version writes it."""

    def since(first, new, old=""):
        return new if v >= first else old

    rates = "120,130,140" + since(34, ",0" * 9)
    buses = [(1, 3, "0.0,0.0"), (2, 1, "1.0,7.0"), (3, 1, "0.0,0.0"), (4, 1, "0.0,0.0")]
    switched = f"3,{since(35, '1,')}0,{since(32, '0,1,')}1.1,0.9,0,{since(35, '0,')}"
    switched += f"{since(30, '100.0,')}'',4.0,1,4.0"
    table = [(0.7 + n / 20, 1 + n / 10) for n in range(9)]
    points = [f"{t:.2f},{f:.1f}{since(34, ',0.0')}" for t, f in table]
    winding = f"1.05,0,5,{rates},0,0,{since(35, '0,')}1.1,0.9,1.1,0.9,33,7,0,0"
    names = "\nSWDRATNAM,1,'RATE1',0,'MVA','SET 1'"
    switch_rates = since(36, "'SET'", rates)
    sections = [
        since(34, "GENERAL,THRSHZ=0.0001\nRATING,1,'RATE1','SET 1'" + since(36, names), None),
        "\n".join(
            f"{n},'A/B, {n}',230.0,{kind},{since(31, '1,1,1', shunt + ',1,1')},1.0,0.0"
            + since(31, "", ",1")
            for n, kind, shunt in buses
        ),
        "4,'1',1,1,1," + "50,20,3,2,5,-1,1" + since(34, ",1,0,8,3,0"),
        since(31, "2,'1',1,1.0,7.0", None),
        since(36, "'DROOP',0,2,0,-50,50,0.99,1.01,0.95,1.05", None),
        f"1,'1',50,0,99,-99,1.02,0,{since(35, '0,')}250,0,0.2,0,0,1,1,100,80,0"
        + since(35, ",0,1,1", ",1,1"),
        since(36, f"'SET','BREAKERS',{rates}", None),
        f"1,-2,'1',0.01,0.1,0.02,{since(34, 'LINE,')}{rates},0,0.01,0,0.02,1"
        + since(34, "", f"\n3,4,'1',0,0.0001,0,{rates},0,0,0,0,1"),
        since(34, f"3,4,'1',0.0001,{switch_rates},1,1,1,2,'BREAKER'", None),
        f"2,3,0,'1',1,1,1,0,0,2,'T',1\n0,0.1,100\n{winding}\n1,0",
        *[""] * 3,
        since(31, None, switched),
        "7," + ",".join(points[:6]) + since(34, "\n", ",") + ",".join(points[6:]),
        *[""] * 6,
        since(31, switched, None),
        since(32, "", None),
        since(33, "", None),
        since(36, "'HOMES','A LOAD TYPE'", None),
        *[since(36, "", None)] * 2,
    ]
    header = since(31, f"0,100.0,{v},0,0,60.0", f"0,100.0 / PSS/E-{v}.1")
    body = "".join(f"{rows}\n0 / end\n" for rows in sections if rows is not None)
    return f"{header}\nTitle\n\n{body}Q\n"


SPELLINGS = {
    "plain": lambda text: text,
    "blanks": lambda text: text.replace(",", "  ").replace("B   ", "B, "),
    "comments": lambda text: text.replace("\n", "\n@! I,'NAME\n"),
    "double quotes": lambda text: text.replace("'", '"'),
    "fortran": lambda text: text.replace("0.01,", "1.0D-2,").replace("0.02,", "2.0-2,"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "no Q": lambda text: text.removesuffix("Q\n"),
    "no version": lambda text: text.replace("PSS/E-", ""),
}


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_version_and_spelling_gives_one_case(load_text, version, spelling):
    case = load_text(SPELLINGS[spelling](grid(version)), "grid.raw")
    assert case == load_text(grid(33), "grid.raw")
    assert (case.buses[2].shunt_mvar, case.branches[2].x) == pytest.approx((4, 0.17))


# A rectifier's and an inverter's record, before and after the place of version 35's node number.
BRIDGES = [
    ("1,1,15,15,0,0,230,1,1,1.5,0.5,0.01,0", "0,0,'1',0"),
    ("2,1,20,20,0,0,115,1,1,1.5,0.5,0.01,0", "2,3,'1',0"),
]


def test_node_numbers_come_last_in_34_and_inside_in_35(load_text):
    def with_dc_line(version, rectifier, inverter):
        line = f"'L',1,10,100,200\n{rectifier}\n{inverter}\n"
        return grid(version).replace("\n1,0\n0 / end\n\n0 / end\n", f"\n1,0\n0\n0\n{line}")

    early = with_dc_line(34, *map(",".join, BRIDGES))
    late = early.replace(",80,0,1,1\n", ",80,0,1,1,0,1,0,1,0,1,0,1,9\n")
    late = late.replace(",33,7,0,0\n", ",33,7,0,0,0,9\n").replace(",'1',0\n", ",'1',0,9\n")
    inside = with_dc_line(35, *map(",9,".join, BRIDGES))
    case = load_text(early, "grid.raw")
    assert late.count(",9\n") == 4
    assert case.lcc_lines[0].p_mw == 100
    assert load_text(late, "grid.raw") == load_text(inside, "grid.raw") == case


@pytest.mark.parametrize("stated", [0, *VERSIONS])
@pytest.mark.parametrize("version", VERSIONS)
def test_a_wrong_version_is_never_misread(load_text, version, stated):
    right = load_text(grid(version), "grid.raw")
    with suppress(InputError):
        body = grid(version).partition("\n")[2]
        assert load_text(f"0,100,{stated}\n{body}", "grid.raw") == right


@pytest.mark.parametrize("version", [30, 33, 35])
def test_a_cut_file_is_never_a_smaller_grid(load_text, version):
    text = grid(version)
    whole = load_text(text, "grid.raw")
    for end in range(0, len(text), 3):
        with suppress(InputError):
            assert load_text(text[:end], "grid.raw") == whole


def test_damage_gives_a_case_or_an_input_error(load_text):
    chance, refused = random.Random(1), 0
    for _ in range(500):
        lines = [line.split(",") for line in grid(chance.choice(VERSIONS)).split("\n")]
        line = chance.choice(lines)
        line[chance.randrange(len(line))] = chance.choice(["", "0", "-1", "1e308", "1e-320", "'"])
        if chance.random() < 0.3:
            lines.insert(chance.randrange(len(lines)), lines.pop(chance.randrange(len(lines))))
        try:
            load_text("\n".join(map(",".join, lines)), "grid.raw")
        except InputError:
            refused += 1
    assert 0 < refused < 500


def test_every_sample_loads(shared_data):
    cases = {path.stem: load(path) for path in (shared_data / "raw-samples").iterdir()}
    assert "extract" in cases["synthetic_data_v29"].warnings[0]
    for name in ("11BUS_KUNDUR_30", "ieee-118-bus", "isolated_bus_test"):
        network = Network(cases[name])
        assert solve_flow(network).vm == pytest.approx(column(network.buses, "vm"), abs=1e-4)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:::andes")
@pytest.mark.parametrize(
    "name",
    [
        "kundur/kundur",
        "wscc9/wscc9",
        "npcc/npcc",
        "ieee14/ieee14",
        "ieee14/ieee14_ieeevc",
        "ieee39/ieee39",
        "wecc/wecc",
    ],
)
def test_andes_cases_give_its_power_flow(name):
    andes = pytest.importorskip("andes")
    path = Path(andes.get_case(f"{name}.raw"))
    system = andes.load(str(path), no_output=True, default_config=True)
    assert system.PFlow.run()
    point = solve_flow(Network(load(path)), q_limits=False)
    assert point.vm == pytest.approx(np.array(system.Bus.v.v), abs=1e-5)
    assert point.va == pytest.approx(np.array(system.Bus.a.v), abs=1e-5)


@pytest.mark.parametrize("version", VERSIONS)
def test_lines_switches_and_transformers_have_three_ratings(tmp_path, version):
    (tmp_path / "grid.raw").write_text(grid(version))
    branches = load(tmp_path / "grid.raw").branches
    assert {(b.rating_mva, b.rating_b_mva, b.rating_c_mva) for b in branches} == {(120, 130, 140)}
