"""Simulations against trajectories that PSS/E computed, with a trip or a step at 1 s."""

import numpy as np
import pytest
from scipy.optimize import least_squares

import optplace
from figures import quoted
from optplace.formulations.dynamics.binding import MODELS
from other_runs import largest, rows_of

# A fast exciter magnifies a difference in voltage a hundredfold.
TOLERANCES = {"angle": 0.025, "voltage": 4e-4, "speed": 6e-5, "efd": 0.05}
MACHINE_TOLERANCE_DEG = 0.01
# Decay rates in 1/s, fitted separately to PSS/E's runs; and from when a fit sees that one swing.
DECAYS = {
    "genrou": (-0.4106, 5, "| `GENROU` | from {} s | {} | {} |"),
    "genroe": (-0.3839, 5, "| `GENROE` | from {} s | {} | {} |"),
    "gensal": (-0.9400, 2, "| `GENSAL` | from {} s | {} | {} |"),
}
START_S = 1
# The signal in each column of a run's result; time is column 0.
RUNS = {
    "genrou": {1: "angle@102"},
    "genroe": {1: "angle@102"},
    "gensal": {1: "angle@102"},
    "tgov1": {1: "angle@102", 2: "efd@102"},
    "esac1a": {1: "angle@102", 2: "voltage@102"},
    "sexs": {1: "voltage@102", 6: "efd@102"},
    "ieeest": {1: "efd@102", 2: "voltage@102"},
    "hygov": {1: "voltage@102", 2: "angle@102", 3: "speed@102"},
    "exst1": {bus: f"voltage@{bus}" for bus in (1, 2, 3, 4)} | {5: "speed@2", 6: "efd@2"},
    "esst1a": {1: "voltage@2", 2: "voltage@3", 3: "speed@2", 4: "efd@2"},
    "pss2a": {2: "voltage@1", 3: "speed@1"},
    "constant-power": {1: "voltage@102", 3: "voltage@103"},
    "constant-current": {1: "voltage@102", 3: "voltage@103"},
}
ROWS = {
    "genrou": "| `GENROU` | {} | | | |",
    "genroe": "| `GENROE` | {} | | | |",
    "gensal": "| `GENSAL` | {} | | | |",
    "tgov1": "| `TGOV1` | {} | | | {} |",
    "esac1a": "| `ESAC1A` | {} | {} | | |",
    "sexs": "| `SEXS` | | {} | | {} |",
    "ieeest": "| `IEEEST` | | {} | | {} |",
    "hygov": "| `HYGOV` | {} | {} | {} | |",
    "exst1": "| `EXST1` | | {} | {} | {} |",
    "esst1a": "| `ESST1A` | | {} | {} | {} |",
    "pss2a": "| `PSS2A` | | {} | {} | |",
    "constant-power": "| Constant-power load | | {} | | |",
    "constant-current": "| Constant-current load | | {} | | |",
}


def simulated(folder):
    columns = RUNS[folder.name]
    line = "1-4:1" if "speed@2" in columns.values() else "101-102"
    return optplace.simulate(
        folder / "case.raw",
        **({"step": {"vref@1": 0.025378}} if folder.name == "pss2a" else {"trip": line}),
        start=START_S,
        until=20,
        time_step=0.005,
        signals=list(columns.values()),
        loads=folder.name.partition("constant-")[2] or "impedance",
    )


@pytest.mark.parametrize("run", RUNS)
def test_follows_psse(shared_data, run):
    folder = shared_data / "psse-runs" / run
    theirs, ours = rows_of(folder, START_S), simulated(folder)
    if run in ("esst1a", "pss2a"):
        theirs[:, 3] -= 1  # the speed itself, where the others give its deviation
    assert ours.stable
    gaps = largest(ours, theirs, RUNS[run])
    for kind, gap in gaps.items():
        assert gap < (MACHINE_TOLERANCE_DEG if run in DECAYS else TOLERANCES[kind]), kind
    quoted(ROWS[run], *gaps.values())
    quoted("a line opens at {} s, and the run ends at {} s", START_S, ours.time[-1])


def decay_per_s(time, angle, start_s):
    """Of one damped sinusoid, fitted on top of a polynomial for the slow drift."""
    t, y = time[time > start_s] - start_s, angle[time > start_s]

    def misfit(root):
        swing = np.exp(complex(*root) * t)
        basis = np.column_stack([swing.real, swing.imag, np.vander(t / t[-1], 11)])
        return basis @ np.linalg.lstsq(basis, y)[0] - y

    return least_squares(misfit, [-0.5, 7]).x[0]


@pytest.mark.parametrize("run", DECAYS)
def test_swings_decay_as_in_psse(shared_data, run):
    folder, (expected, start_s, row) = shared_data / "psse-runs" / run, DECAYS[run]
    theirs, ours = np.loadtxt(folder / "result.csv", delimiter=","), simulated(folder)
    found = decay_per_s(ours.time, ours.signals["angle@102"], start_s)
    fitted = decay_per_s(*theirs.T[:2], start_s)
    assert found == pytest.approx(fitted, abs=0.002)
    assert found == pytest.approx(expected, abs=0.004)
    quoted(row, start_s, fitted, found)


def test_every_run_that_is_named_for_a_known_model_is_compared(shared_data):
    runs = {path.parent.name for path in shared_data.glob("psse-runs/*/result.csv")}
    runs -= {"exac1", "stab1", "pss2b"}  # in test_exciter_runs.py
    assert {run for run in runs if run.upper() in MODELS} - set(RUNS) <= {"csvgn1"}
