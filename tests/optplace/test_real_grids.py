"""Whole RAW and DYR pairs, and the untidiness of real files."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import optplace
from figures import quoted
from optplace.cases import InputError
from optplace.cases.psse import dyr
from optplace.formulations.dynamics.dyr_writer import dyr_text
from other_runs import errors, rows_of

VALLEY = Path(__file__).resolve().parents[2] / "examples" / "valley.raw"
STRANGERS = """
11 'USRBUS' 'PLNTBU1' 504 0 2 1 0 0 11 '1' 0.25 /
4 'USRMDL' 'W' 'REAX4BU1' 107 0 1 2 2 4 11 0.05 -9999 /
'NORTH LINK' 'CDC4T' 5 15 0.05 /
0 'LDFRAL' * 1 -1 0 0 /
"""
STILL = 1e-6
ABSENT = "77 'SEXS' 1 0.1 10 100 0.1 0 3 /\n78 'GENCLS' 'B' 3 0 /\n"


def with_records(folder, text):
    path = folder / "untidy.dyr"
    path.write_text(VALLEY.with_suffix(".dyr").read_text() + text)
    return path


def at_rest(case, **options):
    """The warnings of an undisturbed second."""
    run = optplace.simulate(case, start=0, until=1, **options)
    speeds = [values for name, values in run.signals.items() if name.startswith("speed@")]
    assert np.abs(speeds).max() < STILL
    quoted("no speed moves by {} in an undisturbed second", STILL)
    return run.warnings


def test_each_kind_of_untidiness_gives_one_warning_with_its_count(tmp_path):
    case = optplace.load(VALLEY)
    hydro, steam, *others = case.generators
    remote = [replace(unit, regulated_bus=11, voltage=1.0) for unit in (hydro, steam)]
    path = with_records(tmp_path, ABSENT)
    lines = (
        path.read_text()
        .replace("0.4 1 0.2 2 7", "0.4 0.5 0.2 2 7")
        .replace("1 2 1 0 0 /", "1 2 0.5 0 0 /")
    )
    path.write_text(lines.replace("'REGCA1'", "'MINE'"))
    warnings = at_rest(replace(case, generators=(*remote, *others)), dyr=path, skip_unknown=True)
    for kind in ("no such generator", "out of service", "beyond", "remote bus", "no machine model"):
        (warning,) = (each for each in warnings if kind in each)
        assert "2 in all" in warning


def test_an_exciters_falling_saturation_is_taken_as_none(tmp_path):
    def modes(se1, se2):
        path = tmp_path / "saturated.dyr"
        exciter = f"'IEEET1' 1 0 50 0.05 9 -9 1 0.4 0.05 1 0 3 {se1} 1 {se2}"
        text = VALLEY.with_suffix(".dyr").read_text()
        path.write_text(text.replace("'SEXS'   1  0.2 10 100 0.05 -4 5", exciter))
        return optplace.modes(VALLEY, dyr=path)

    falling, none = modes(0.01, 0.2), modes(0, 0)
    assert [m.eigenvalue for m in falling.modes] == [m.eigenvalue for m in none.modes]
    assert any("saturation" in warning for warning in falling.warnings)


def test_a_user_written_model_is_refused_by_its_own_name(tmp_path):
    path = with_records(tmp_path, STRANGERS)
    with pytest.raises(InputError, match=r"PLNTBU1.*REAX4BU1.*user-written records: 2"):
        optplace.modes(VALLEY, dyr=path)
    assert any("starting orders" in w for w in at_rest(VALLEY, dyr=path, skip_unknown=True))


def test_a_written_file_keeps_every_record_as_it_came(tmp_path):
    """Also swapped limits, and a record out of service that no study would accept."""
    odd = "3 'TGOV1' 2 0.05 0.4 /\n2 'IEEEST' 1 1 0 0 0 0 0 0 0 1 1 1 1 5 5 2 -0.1 0.1 0 0 /\n"
    records = dyr.read(with_records(tmp_path, STRANGERS + ABSENT + odd))
    text, warnings = dyr_text(replace(optplace.load(VALLEY), models=records))
    (tmp_path / "again.dyr").write_text(text)
    assert (dyr.read(tmp_path / "again.dyr"), warnings) == (records, [])


@pytest.mark.slow
@pytest.mark.parametrize("grid", ["threemib", "au14", "activsg2000"])
def test_a_whole_grid_rests(shared_data, grid):
    at_rest(shared_data / "grids" / f"{grid}.raw")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("run", "trip", "row"),
    [
        ("line", "4203-4204:1", "| Line 4203-4204:1 opens | {} | {} | {} | {} |"),
        ("unit", "1431:N", "| Generator 1431:N trips | {} | {} | {} | {} |"),
    ],
)
def test_the_wecc_grid_follows_psse(shared_data, run, trip, row):
    folder = shared_data / "psse-runs" / f"wecc240-{run}"
    theirs = rows_of(folder, 1)
    headings = (folder / "columns.txt").read_text().splitlines()[0].split()
    voltages = {at: f"voltage@{name[1:]}" for at, name in enumerate(headings) if name[0] == "V"}
    speeds = {at: f"speed@{name[5:]}" for at, name in enumerate(headings) if name[0] == "s"}
    signals = [*voltages.values(), *speeds.values()]
    ours = optplace.simulate(folder / "case.raw", trip=trip, until=theirs[-1, 0], signals=signals)
    voltage, speed = (
        max(np.sqrt(np.mean(error**2)) for error in errors(ours, theirs, columns).values())
        for columns in (voltages, speeds)
    )
    assert voltage < 1e-4
    assert speed < 2e-5
    assert np.abs([ours.signals[name][ours.time <= 1] for name in speeds.values()]).max() < STILL
    quoted(row, len(voltages), voltage, len(speeds), speed)
    quoted("PSS/E's two runs of {} s", theirs[-1, 0])
