"""The rows of a year of RTS-GMLC, which is in ../shared/data. The second takes minutes."""

import math
import tempfile
from dataclasses import replace
from pathlib import Path
from time import process_time

import numpy as np

from row import Row, in_turns, run_command  # isort: skip

import pypower_peer  # isort: skip

import optplace
from optplace._studies.opf.year.rows import Rows
from optplace.cases.profile_file.reader import read_profile
from optplace.formulations.opf.candidates import CandidateDevices
from optplace.formulations.opf.model import OpfSettings
from optplace.formulations.opf.objectives import OBJECTIVES

DATA = Path(__file__).parents[2] / "shared" / "data" / "rts-gmlc"
CASE, YEAR = DATA / "RTS_GMLC.m", DATA / "2020.csv"


def piecewise_tables(case):
    """PYPOWER fails unless some cost is a polynomial, so those that are zero become one."""
    costs = [
        [1, 0, 0, 4, *np.ravel(points)] if any(y for _, y in points) else [2, 0, 0, 3, *[0] * 8]
        for points in (unit.cost.points for unit in case.generators)
    ]
    return pypower_peer.tables(case) | {"gencost": np.array(costs, float)}


def one_row() -> Row:
    case = replace(optplace.load(CASE), dc_buses=(), converters=())  # PYPOWER has no DC line
    profile, settings = read_profile(YEAR, case), OpfSettings(OBJECTIVES["cost"])
    rows = Rows(case, profile, False, settings, CandidateDevices((), 0), None)
    sample = range(400, len(profile), 1747)
    tables = [piecewise_tables(profile.apply(case, row)) for row in sample]
    ours, theirs = [], []
    assert rows[0].baseline  # builds the model and solves the guides, once in a year
    ours_s, peer_s = in_turns(
        lambda: ours.extend(rows[row].baseline.value for row in sample),
        lambda: theirs.extend(map(pypower_peer.optimal_cost, tables)),
        rounds=1,
        timer=process_time,
    )
    assert all(math.isclose(a, b, rel_tol=1e-4) for a, b in zip(ours, theirs, strict=True)), (
        ours,
        theirs,
    )
    work, beside = "One row of RTS-GMLC's year", "A PYPOWER OPF of the same row"
    times = ours_s / len(sample), peer_s / len(sample)
    return Row(work, beside, *times, "20 times faster", peer_s >= 20 * ours_s)


def memory_over_a_year() -> Row:
    header, *lines = YEAR.read_text().splitlines()
    with tempfile.TemporaryDirectory() as folder:
        sample = Path(folder) / "sample.csv"
        sample.write_text("\n".join([header, *lines[::88]]))
        few, all_rows = (
            run_command("opf", str(CASE), "--profile", str(file), "--workers", "1")
            for file in (sample, YEAR)
        )
    note = f"{all_rows.peak_mb:.0f} MB, and {few.peak_mb:.0f} MB for 100 rows"
    level = all_rows.peak_mb <= 1.5 * few.peak_mb
    return Row("`opf` on 8,784 rows", "", all_rows.seconds, None, "level memory", level, note)


# Commands come first: a child's peak memory counts its parent's at the time of the fork.
ROWS = [memory_over_a_year, one_row]
