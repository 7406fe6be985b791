"""Profiles, however they were saved."""

from datetime import datetime

import pytest
from openpyxl import Workbook

from optplace.cases import InputError, load
from optplace.cases.profile_file.reader import read_profile
from optplace.cases.profile_file.writer import profile_csv

GRID = """
format = 1
bus = [
  { number = 1, kind = "slack" },
  { number = 2, load_mw = 60, load_mvar = 30 },
  { number = 3, load_mw = 40, load_mvar = 10, area = 2 },
  { number = 4, load_mw = 10, load_mvar = 5, area = 2 },
]
generator = [
  { bus = 1, p_mw = 110, pmin_mw = 30, pmax_mw = 400 },
  { bus = 1, in_service = false, pmin_mw = 20, pmax_mw = 90 },
]
branch = [{ from_bus = 1, to_bus = 2, x = 0.1 }]
"""
CLEAN = "time,hours,load,load@3\n2030-01-01 00:00,4000,0.7,1234\n2030-01-01 01:00,2.5,1,87.5\n"
HEADER = ["time", "hours", "load", "load@3"]
ROWS = [[datetime(2030, 1, 1), 4000, 0.7, 1234], [datetime(2030, 1, 1, 1), 2.5, 1, 87.5]]


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    (path := tmp_path_factory.mktemp("grid") / "grid.toml").write_text(GRID)
    return load(path)


@pytest.fixture
def read(case, tmp_path):
    def read(content, encoding="utf-8"):
        if isinstance(content, Workbook):
            content.save(path := tmp_path / "year.xlsx")
        else:
            (path := tmp_path / "year.csv").write_bytes(content.encode(encoding))
        return read_profile(path, case)

    return read


def workbook(*rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    return book


def test_the_narrower_column_wins_and_q_follows(case):
    columns = {"load@4": [2], "load": [0.5], "Load@Area:2": [100], "load@1": [7]}
    buses = read_profile(columns, case).apply(case, 0).buses
    assert [(bus.load_mw, bus.load_mvar) for bus in buses] == [(7, 0), (30, 15), (80, 20), (2, 1)]


def test_an_available_generator_is_in_service_and_runs_first(case):
    profile = read_profile({"available@1:2": [10, 500]}, case)
    figures = [
        [(u.in_service, u.pmin_mw, u.pmax_mw, u.p_mw) for u in profile.apply(case, *how).generators]
        for how in ((0, False), (0, True), (1, False))
    ]
    assert figures == [
        [(True, 0, 400, 100), (True, 0, 10, 10)],
        [(True, 30, 400, 100), (True, 10, 10, 10)],
        [(True, 0, 400, 0), (True, 0, 500, 110)],
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1.234").replace("\n", "\r\n"),
        CLEAN.replace("1234", '"1,234"').replace("0.7", "70 %").replace("4000", "4\xa0000"),
        CLEAN.replace("4000", '"4,000"').replace("\n", ",see note 2\n"),
        "Année 2030\n\n" + CLEAN.replace(",", "\t\t").replace("\n", "\t\n\t\t\n"),
        (
            ", LOAD @ 3 (MW),Load,Hours,Date\n0,1234,.7,4e3,2030-01-01 00:00\n"
            "# a note\n1,87.50,1,2.5,2030-01-01 01:00"
        ),
    ],
)
def test_a_spreadsheets_csv_is_the_clean_file(read, text, encoding):
    assert profile_csv(read(text, encoding)) == CLEAN


def test_a_single_column_may_have_decimal_commas(read):
    assert read("load\n0,7\n1\n").values.tolist() == [[0.7], [1]]


def test_labels_are_kept_as_typed_and_the_copy_keeps_them_text(case, read):
    labels = ["1/2/30 1:00 AM", "=1+1", "#1", "'-a", "Jan \u2013 Mar, peak", "007"]
    profile = read_profile({"time": labels, "load": [1.234] * 6}, case)
    assert "\n'=1+1," in (copy := profile_csv(profile))
    assert (read(copy).labels, read(copy).digest) == (tuple(labels), profile.digest)


def test_a_workbook_is_the_clean_file(read):
    book = workbook(["A year"], [], *([None, *row] for row in (HEADER, *ROWS)))
    book.active["D4"].number_format = "0%"
    book.create_sheet("Notes", 0).append(["From the planners"])
    assert profile_csv(read(book)) == CLEAN
    book.create_sheet("Old").append(HEADER)
    with pytest.raises(InputError, match="'Sheet', 'Old' each have a header"):
        read(book)
    book["Sheet"].title = "Profile"
    assert profile_csv(read(book)) == CLEAN


def test_a_workbooks_faults_are_named(read):
    with pytest.raises(InputError, match="row 3, column 'load': a formula has no saved value"):
        read(workbook(["load"], [1], ["=A2*2"]))
    book = workbook(HEADER, *ROWS)
    book.active["D3"].number_format = "0%"
    with pytest.raises(InputError, match="row 3, column 'load@3': expected MW, not a percentage"):
        read(book)
    with pytest.raises(InputError, match="a damaged one"):
        read("PK\3\4 cut short")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("load@9\n1", "'load@9'.*no bus 9"),
        ("load@area:5\n1", "no area 5, only 1, 2"),
        ("available@1:3\n1", "no generator 3"),
        ("load,wind\n1,2", "'wind': unknown heading"),
        ("available@1,Available@1:1\n1,2", "repeats the column 'available@1'"),
        ("hours,load\n1,1\n\n1,\n", "row 4, column 'load': the cell is empty"),
        ("hours,load\n-1,1", "row 2, column 'hours': the weight -1 is negative"),
        ("hours,load\n0,1", "every weight is 0"),
        ("hours;load\n1;1,050", "row 2.*ambiguous"),
        ("hours,load\n1,0,7", "row 2: a value has no heading"),
        ("load\n1\n#N/A", "row 3.*expected a number"),
        ("time,load\na,1\nTotal,1", "row 3.*sum up"),
        ("time,hours\na,1", "no column gives a load"),
        ("load\n", "no rows"),
        ("1,2\n", "no header"),
        pytest.param("load\n" + "1\n" * 110_001, "more than 110,000 rows", id="long"),
    ],
)
def test_a_fault_is_refused_by_name(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
