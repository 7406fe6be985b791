"""Exciters and stabilisers against trajectories that PSS/E and OpenIPSL computed."""

import numpy as np
import pytest

import optplace

# Both programs fade a constant-current load at low voltage; an impedance below 0.3 pu is near it.
FAULT = {"fault": 22, "start": 2, "clear": 2.15, "loads": "current,impedance", "low_voltage": 0.3}
# Each run's event, and the signal and tolerance of each column of its result. Time is column 0.
WHOLE = {1: ("angle@1", 0.5), 2: ("speed@1", 1e-4), 3: ("voltage@1", 1e-3), 4: ("efd@1", 0.01)}
EXCERPT = {1: ("angle@1", 0.2), 3: WHOLE[2], 4: WHOLE[3], 5: WHOLE[4]}
DUAL = {1: ("power@1-2", 5e-3), 2: ("voltage@1", 2e-3), 3: ("speed@1", 1e-4)}
RUNS = {
    "exac1": (
        {"trip": "1-4:1"},
        {bus: (f"voltage@{bus}", 1e-3) for bus in (1, 2, 3, 4)} | {5: ("speed@2", 1e-4)},
    ),
    "stab1": (
        {"step": {"vref@1": 0.027325}},
        {1: ("voltage@1", 1e-3), 2: ("speed@1", 1e-5), 3: ("angle@1", 0.1)},
    ),
    **dict.fromkeys(["pss2a", "pss2b"], ({"step": {"vref@1": 0.025378}}, DUAL)),
    **dict.fromkeys(["esst4b-openipsl", "scrx-openipsl"], (FAULT, WHOLE)),
    **{f"{name}-excerpt": (FAULT, EXCERPT) for name in ("esst4b", "esdc2a", "exac2", "ieeet2")},
}


def differences(folder):
    """The largest difference in each column, except within 0.02 s of a switching."""
    event, columns = RUNS[folder.name]
    theirs = np.loadtxt(folder / "result.csv", delimiter=",")
    switchings = [2, 2.15] if event is FAULT else [1]
    theirs = theirs[np.abs(theirs[:, :1] - switchings).min(axis=1) > 0.02]
    if columns is DUAL:
        theirs[:, 3] -= 1  # the speed itself, where the others give its deviation
    names = {at: name for at, (name, _) in columns.items()}
    time = theirs[:, 0]
    ours = optplace.simulate(
        folder / "case.raw", **event, until=time[-1], time_step=0.005, signals=list(names.values())
    )
    return {
        at: np.abs(np.interp(time, ours.time, ours.signals[name]) - theirs[:, at]).max()
        for at, name in names.items()
    }


@pytest.mark.parametrize("run", RUNS)
def test_follows_the_other_program(shared_data, run):
    for at, difference in differences(shared_data / "psse-runs" / run).items():
        name, tolerance = RUNS[run][1][at]
        assert difference < tolerance, name


def test_threemib_loads_and_rests(shared_data):
    speeds = optplace.simulate(
        shared_data / "grids/threemib.raw", step={"vref@1": 0}, start=0.1, until=1.1
    ).signals
    assert max(np.ptp(speed) for name, speed in speeds.items() if name.startswith("speed")) < 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("run", ["stab1", "pss2b"])
def test_a_tuned_stabiliser_replaces_the_files_own(shared_data, run, tmp_path):
    raw = shared_data / "psse-runs" / run / "case.raw"
    optplace.tune(raw, pss="1", budget=60, workers=1, out=tmp_path / "tuned")
    written = (tmp_path / "tuned" / "tuned.dyr").read_text()
    assert "IEEEST" in written
    assert run.upper() not in written
