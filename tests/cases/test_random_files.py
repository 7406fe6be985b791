"""Random cases survive a file, and damaged files give a result or a clear error."""

import re
import shutil
from contextlib import suppress
from dataclasses import fields, is_dataclass, replace
from math import inf
from pathlib import Path
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import optplace
from optplace._studies.run.reader import read_study
from optplace.cases import InputError, load, save
from optplace.cases.loading import with_dynamics

STORED = Path(__file__).parent / "stored"
WHOLE = load(STORED / "whole.toml")
TEXT = st.text() | st.text("\"'\\\n\r\t\0\x1a\x7f\ufeff\u2028#[]{}=,.é电")
FINITE = st.floats(allow_nan=False, allow_infinity=False)
NUMBER = FINITE | st.floats(0, 2) | st.sampled_from([inf, -inf])
TABLES = ["buses", "generators", "branches", "devices", "dc_buses", "dc_branches", "converters"]
TABLES += ["models", "controllers"]
RAW = """\
0, 100.0, 33, 0, 1, 50.0 / note
Title

1,'A',230,3,1,1,1,1.02,0
2,'B',230,2,1,1,1,1.0,0
3,'C',115,1,1,1,1,1.0,0
4,'D',20,1,1,1,1,1.0,0
0 / loads
3,'1',1,1,1,50,20,1,1,2,2
0
3,'1',1,0,5
0
1,'G1',50,0,99,-99,1.02,0,250,0.002,0.21,0,0,1,1,100,200,0
2,'1',20,0,50,-50,1.01,3,100,0,0.2,0,0,1,1,100,80,0
0
1,2,'A',0.01,0.1,0.02,120,0,0,0,0,0,0,1
0
2,3,0,'1',2,2,2,1000,0.01,2,'T',1
0.001,0.1,80
230,230,5,100,0,0,0,0,1.1,0.9,1.1,0.9,33,1
115,115
1,3,4,'1',1,3,1,0,0,2,'U',1
9000,0.1,100,9000,0.2,100,9000,0.15,100,1,0
1,0,0
1,0,0
1,0,0
0
0
0
0
1,-30,1.1,0,1,30,1.1
0
0
0
0
0
0
0
3,1,0,1,1.05,0.95,0,100,'',5,2,5
0
Q
"""
DYR = "1 'GENCLS' G1 4.5 0.5 /\n2 'GENCLS' 1\n 3.0D0 0 / note\n2 'SEXS' 1 0.1 10 100 0.1 0 5 /\n"
FORMS = ["whole.toml", "additions.toml", "plain.toml", "costs.csv", "grid.m", "grid.raw"]
FORMS += ["machines.dyr", "study.toml"]
PIECES = [
    "",
    "0",
    "-1",
    "1",
    "2",
    "3",
    "4",
    "0.5",
    "1e308",
    "1e-320",
    "1e999",
    "9" * 30,
    "9" * 5000,
]
PIECES += ["nan", "inf", "-inf", "true", "[]", "{}", '""', '"\\u0000"', "1979-05-27", "²", "Q"]
PIECES += [*"\"'[]{}(),;:=/%#\\\n\0", "..."]


def like(value):
    """Values of the same shape."""
    if is_dataclass(value):
        return changed(value)
    if isinstance(value, tuple):
        return st.tuples(*map(like, value))
    if isinstance(value, dict):
        return st.dictionaries(TEXT, FINITE, max_size=3)
    kinds = {bool: st.booleans(), int: st.integers(0, 9), str: TEXT}
    return kinds.get(type(value), NUMBER)


@st.composite
def changed(draw, record):
    for field in draw(st.lists(st.sampled_from(fields(record)), max_size=4)):
        value = getattr(record, field.name)
        if field.name == "values":
            values = st.lists(FINITE | TEXT, max_size=4).map(tuple)
        else:
            values = TEXT if str in get_args(field.type) else like(value)
        with suppress(InputError):
            record = replace(record, **{field.name: draw(values)})
    return record


@st.composite
def cases(draw):
    case = replace(WHOLE, name=draw(TEXT), description=draw(TEXT), warnings=(draw(TEXT),))
    for table in TABLES:
        records = list(getattr(case, table))
        index = draw(st.integers(0, len(records) - 1))
        records[index] = draw(changed(records[index]))
        with suppress(InputError):
            case = replace(case, **{table: tuple(records)})
    return case


@given(case=cases())
def test_a_case_survives_its_file(tmp_path_factory, case):
    path = tmp_path_factory.getbasetemp() / "random.toml"
    save(case, path)
    again = load(path)
    named = case if case.name.strip() else replace(case, name="random")
    assert (again, again.warnings) == (named, case.warnings)


def damaged(text, random):
    for _ in range(random.choice([1, 1, 1, 2, 3])):
        kind = random.choice(["cut", "swap", "drop", "repeat", "byte", *["word"] * 7])
        parts = re.split(r"([\w.+-]+)", text) if kind == "word" else text.splitlines(True)
        if not parts:
            break
        at, other = random.randrange(len(parts)), random.randrange(len(parts))
        if kind == "word":
            parts[min(at | 1, len(parts) - 1)] = random.choice(PIECES)
        elif kind == "swap":
            parts[at], parts[other] = parts[other], parts[at]
        elif kind in ("drop", "repeat"):
            parts[at] *= 0 if kind == "drop" else 2
        else:
            cut = random.randrange(len(parts[at]))
            if kind == "cut":
                parts[at:] = [parts[at][:cut]]
            else:
                byte = bytes([random.randrange(256)]).decode(errors="surrogateescape")
                parts[at] = parts[at][:cut] + byte + parts[at][cut + 1 :]
        text = "".join(parts)
    return text.encode(errors="surrogateescape")


def sound_files(folder, matpower_text):
    shutil.copytree(STORED, folder, dirs_exist_ok=True)
    shutil.copy(STORED / "study" / "study.toml", folder)
    (folder / "grid.m").write_text(matpower_text)
    (folder / "grid.raw").write_text(RAW)
    (folder / "machines.dyr").write_text(DYR)
    save(load("pjm5"), folder / "plain.toml")


def use(path):
    if path.name == "study.toml":
        read_study(path)
        return
    if path.suffix == ".dyr":
        case = with_dynamics(path.with_name("grid.raw"), path)
    else:
        case = load(path.with_name("additions.toml") if path.suffix == ".csv" else path)
    with suppress(InputError, optplace.NoSolution):
        optplace.flow(case).to_dict()


@pytest.mark.parametrize("name", FORMS)
def test_a_damaged_file_gives_a_result_or_an_input_error(tmp_path, three_bus_text, name):
    sound_files(tmp_path, three_bus_text)
    path = tmp_path / name
    use(path)
    text = path.read_text("utf-8")

    @settings(max_examples=40)
    @given(st.randoms(use_true_random=True))
    def check(random):
        path.write_bytes(damaged(text, random))
        with suppress(InputError):
            use(path)

    check()
