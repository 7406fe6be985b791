"""Simulations against trajectories that PSS/E computed, with a line opened at 1 s."""

import numpy as np
import pytest

import optplace

# A fast exciter magnifies a difference in voltage a hundredfold.
TOLERANCES = {"angle": 0.2, "voltage": 1e-3, "speed": 1e-4, "efd": 0.05}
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
    "constant-power": {1: "voltage@102", 3: "voltage@103"},
}


def differences(folder):
    """The largest difference in each signal, except within 0.02 s of the event."""
    columns = RUNS[folder.name]
    theirs = np.loadtxt(folder / "result.csv", delimiter=",")
    theirs = theirs[np.abs(theirs[:, 0] - 1) > 0.02]
    if folder.name == "esst1a":
        theirs[:, 3] -= 1  # the speed itself, where the others give its deviation
    ours = optplace.simulate(
        folder / "case.raw",
        trip="1-4:1" if "speed@2" in columns.values() else "101-102",
        until=20,
        time_step=0.005,
        signals=list(columns.values()),
        loads="power" if folder.name == "constant-power" else "impedance",
    )
    assert ours.stable
    return {
        name: np.abs(np.interp(theirs[:, 0], ours.time, ours.signals[name]) - theirs[:, at]).max()
        for at, name in columns.items()
    }


@pytest.mark.parametrize("run", RUNS)
def test_follows_psse(shared_data, run):
    for name, difference in differences(shared_data / "psse-runs" / run).items():
        assert difference < TOLERANCES[name.partition("@")[0]], name


def test_every_run_is_compared(shared_data):
    assert {path.parent.name for path in shared_data.glob("psse-runs/*/result.csv")} == set(RUNS)
