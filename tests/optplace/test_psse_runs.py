"""Simulations against trajectories that PSS/E computed, with a trip or a step at 1 s."""

import numpy as np
import pytest
from scipy.optimize import least_squares

import optplace
from optplace.formulations.dynamics.binding import MODELS

# A fast exciter magnifies a difference in voltage a hundredfold.
TOLERANCES = {"angle": 0.025, "voltage": 4e-4, "speed": 6e-5, "efd": 0.05}
MACHINE_TOLERANCE_DEG = 0.01
# Decay rates in 1/s, fitted separately to PSS/E's runs; and from when a fit sees that one swing.
DECAYS = {"genrou": (-0.4106, 5), "genroe": (-0.3839, 5), "gensal": (-0.9400, 2)}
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


def simulated(folder):
    columns = RUNS[folder.name]
    line = "1-4:1" if "speed@2" in columns.values() else "101-102"
    return optplace.simulate(
        folder / "case.raw",
        **({"step": {"vref@1": 0.025378}} if folder.name == "pss2a" else {"trip": line}),
        until=20,
        time_step=0.005,
        signals=list(columns.values()),
        loads=folder.name.partition("constant-")[2] or "impedance",
    )


def differences(folder):
    """The largest difference in each signal, except within 0.02 s of the event."""
    columns = RUNS[folder.name]
    theirs = np.loadtxt(folder / "result.csv", delimiter=",")
    theirs = theirs[np.abs(theirs[:, 0] - 1) > 0.02]
    if folder.name in ("esst1a", "pss2a"):
        theirs[:, 3] -= 1  # the speed itself, where the others give its deviation
    ours = simulated(folder)
    assert ours.stable
    return {
        name: np.abs(np.interp(theirs[:, 0], ours.time, ours.signals[name]) - theirs[:, at]).max()
        for at, name in columns.items()
    }


@pytest.mark.parametrize("run", RUNS)
def test_follows_psse(shared_data, run):
    for name, difference in differences(shared_data / "psse-runs" / run).items():
        tolerance = MACHINE_TOLERANCE_DEG if run in DECAYS else TOLERANCES[name.partition("@")[0]]
        assert difference < tolerance, name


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
    folder, (expected, start_s) = shared_data / "psse-runs" / run, DECAYS[run]
    theirs, ours = np.loadtxt(folder / "result.csv", delimiter=","), simulated(folder)
    found = decay_per_s(ours.time, ours.signals["angle@102"], start_s)
    assert found == pytest.approx(decay_per_s(*theirs.T[:2], start_s), abs=0.002)
    assert found == pytest.approx(expected, abs=0.004)


def test_every_run_that_is_named_for_a_known_model_is_compared(shared_data):
    runs = {path.parent.name for path in shared_data.glob("psse-runs/*/result.csv")}
    runs -= {"exac1", "stab1", "pss2b"}  # in test_exciter_runs.py
    assert {run for run in runs if run.upper() in MODELS} - set(RUNS) <= {"csvgn1"}
