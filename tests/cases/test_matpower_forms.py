"""Code after the tables, version 1 and MAT files: one grid in each form."""

import io
import random
import struct
import zlib
from contextlib import suppress
from math import sqrt

import numpy as np
import pytest
from scipy.io import savemat

from optplace.cases import InputError, load, save

CONVERSION = """
[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
    VA, BASE_KV] = idx_bus;
[~, ~, R X] = idx_brch;
ohms = (mpc.bus(1, BASE_KV) * 1e3)^2 / (mpc.baseMVA * 1e6);
mpc.branch(:, [R X]) = mpc.branch(:, [R X]) / ohms;
mpc.bus(:, PD:QD) = mpc.bus(:, [PD, QD]) ./ 1e3;
"""


@pytest.fixture
def tables(three_bus_text):
    pieces = (piece.split(" = [") for piece in three_bus_text.split("mpc.")[3:])
    return {"baseMVA": 100} | {
        name: np.array([row.split() for row in body.split(";")[:-2]], float)
        for name, body in pieces
    }


def mat(variables, **options):
    savemat(stream := io.BytesIO(), variables, **options)
    return stream.getvalue()


def version_1(tables):
    lines = [f"{name} = {np.array2string(np.array(t), max_line_width=999)};" for name, t in tables]
    text = "\n".join(lines).replace("[[", "[").replace("]]", "]").replace("]\n [", "\n")
    return f"function [baseMVA, bus, gen, branch, areas, gencost] = three\n{text}\nreturn;\n"


def test_ohms_and_kilowatts(load_text, three_bus, three_bus_text):
    for old, new in {
        "0.01 0.1 ": "5.29 52.9 ",
        "0.02 0.2 ": "10.58 105.8 ",
        " 0.05 ": " 26.45 ",
        " 20 5 1": " 20000 5000 1",
        " 90 30 ": " 90000 30000 ",
    }.items():
        three_bus_text = three_bus_text.replace(old, new)
    case, plain = load_text(three_bus_text + CONVERSION), three_bus()
    assert case.buses == plain.buses
    for ours, theirs in zip(case.branches, plain.branches, strict=True):
        assert (ours.r, ours.x) == pytest.approx((theirs.r, theirs.x), rel=1e-14)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("50/3 -50/3", (50 / 3, -50 / 3)),
        ("1 - 2 3-4", (-1, -1)),
        ("1 -2", (1, -2)),
        ("-2^2 2^-1*4", (-4, 2)),
        ("2^3^2 8/4/2", (64, 1)),
        ("(1 -2) (3)", (-1, 3)),
        ("135/sqrt(3), sin(acos(0.8))", (135 / sqrt(3), 0.6)),
        ("mpc.baseMVA (2)", (100, 2)),
        ("2.^3 1./4", (8, 0.25)),
        ("2^-1^2 2*-3^2", (0.25, -18)),
        ("find([0 1 1]) + [10 20]", (12, 23)),
        ("true isinf(1)", (1, 0)),
    ],
)
def test_arithmetic_in_a_table(three_bus, written, meant):
    bus = three_bus(" 90 30 ", f" {written} ").buses[2]
    assert (bus.load_mw, bus.load_mvar) == pytest.approx(meant)


@pytest.mark.parametrize(("flag", "pmax_mw"), [(0, 200), (1, 50)])
def test_a_switch(load_text, three_bus_text, flag, pmax_mw):
    code = f"""define_constants; fixed = {flag};
    if fixed
        k = find(isinf(mpc.gen(1:end, QMIN)) & isinf(mpc.gen(:, QMAX)));
        mpc.gen(k, PMAX) = mpc.gen(k, PG);
    end"""
    assert [g.pmax_mw for g in load_text(three_bus_text + code).generators] == [pmax_mw, 80]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("mpc = scale_load(2, mpc);", "scale_load is not defined"),
        ("for k = 1:3\nend", "never run"),
        ("if 0, x = 1; else, x = 2; end", "never run"),
        ("if 1", "no `end`"),
        ("x = 1:1e12;", "never run"),
        ("mpc.bus(1:1e12, 3) = 0;", "from 1 to 3"),
        ("mpc.bus(2, :) = [];", "cannot be deleted"),
        ("mpc.bus(:, 3) = [1 2];", "differ in size"),
        ("mpc.gen(isinf(mpc.gen(:, 4)), 4) = 0;", "use find"),
        ("both = [true; true]; mpc.gen(both, 4) = 0;", "use find"),
        ("x = mpc.bus * mpc.bus;", "matrix algebra"),
        ("x = sqrt(-1);", "not a real number"),
        ("mpc.bus(:, 3) = mpc.bus(:, 3) / 1", "cut short"),
        pytest.param("x = " + "(" * 5000, "nest more than", id="deep"),
        pytest.param("x = 1;" + "x = [x x];" * 60, "too much arithmetic", id="doubling"),
    ],
)
def test_other_code_is_refused(load_text, three_bus_text, code, message):
    with pytest.raises(InputError, match=f"line 22: .*{message}"):
        load_text(three_bus_text + code)


def test_version_1_stores_flows_in_place_of_angle_limits(load_text, three_bus, tables):
    tables["branch"] = np.hstack([tables["branch"][:, :11], np.full((3, 4), 7)])
    text = version_1(tables.items())
    assert load_text(text) == load_text(mat(tables), "three.mat") == three_bus("-30 30", "0 0")
    with pytest.raises(InputError, match="gencost is never set"):
        load_text(text[: text.index("gencost =")])


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("name", ["mpc", "results", None])
def test_mat_files(load_text, three_bus_text, tables, name, packed):
    tables |= {"version": "2", "bus_name": np.array([["Zürich"], ["B"], [""]], object)}
    data = mat({name: tables} if name else tables, do_compression=packed)
    expected = load_text(three_bus_text + "mpc.bus_name = {'Zürich'; 'B'; ''};")
    assert load_text(data, "three.MAT") == expected


def test_mat_files_that_are_refused(load_text, tables):
    header, nested = mat({}), {"x": 1}
    for _ in range(40):
        nested = {"x": nested}
    packer = zlib.compressobj(1)
    zeros = b"".join(packer.compress(bytes(10**6)) for _ in range(101)) + packer.flush()
    for data, message in (
        (header[:124] + b"\0\2IM", "7.3 .*-v7"),
        (header + struct.pack("<II", 15, len(zeros)) + zeros, "unpacks to over"),
        (mat(nested), "nest more than"),
        (mat({"a": tables, "b": tables}), "2 cases"),
        (mat({"mpc": tables | {"bus": tables["bus"][:, :5]}}), r"mat \(mpc.bus row 1\)"),
    ):
        with pytest.raises(InputError, match=message):
            load_text(data, "three.mat")


def test_damage_gives_a_case_or_a_refusal(load_text, three_bus_text, tables):
    binary, chance = mat({"mpc": tables | {"version": "2"}}), random.Random(0)
    for end in range(0, len(binary), 8):
        with pytest.raises(InputError):
            load_text(binary[:end], "three.mat")
    for name, data in (("a.mat", binary), ("a.m", (three_bus_text + CONVERSION).encode())):
        for _ in range(400):
            damaged = bytearray(data)
            for _ in range(2):
                damaged[chance.randrange(len(data))] = chance.choice(data)
            with suppress(InputError):
                assert load_text(bytes(damaged), name).buses


def test_power_factor_and_capability_survive_saving(load_text, tables, tmp_path):
    tables["gen"] = np.hstack([tables["gen"], [[0, 200, -50, 60, -20, 30], [0] * 6]])
    tables["gen"][1, [3, 4, 8, 9]] = 0, -20, 0, -80
    case = load_text(mat(tables), "three.mat")
    assert case.generators[0].capability == ((0, -50, 60), (200, -20, 30))
    assert case.generators[1].mvar_per_mw == 0.25
    save(case, tmp_path / "saved.toml")
    assert load(tmp_path / "saved.toml") == case
