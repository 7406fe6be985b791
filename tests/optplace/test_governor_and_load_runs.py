"""Governors, the SVC and a step of load, against trajectories from PSS/E and OpenIPSL."""

import numpy as np
import pytest

import optplace
from optplace.formulations.dynamics import names

FAULT = {"fault": 22, "start": 2, "clear": 2.15, "loads": "current,impedance", "until": 10}
# Both programs fade a load of constant current at low voltage.
BOLTED = FAULT | {"fault_reactance": 1e-6, "low_voltage": 0.3}
# The options of each run; and for each column of its result, the signal and the tolerance.
RUNS = {
    "ggov1-openipsl": (BOLTED, {1: ("angle@1", 0.5), 4: ("pm@1", 5e-4)}),
    "ggov1-excerpt": (BOLTED, {1: ("angle@1", 0.2), 4: ("pm@1", 5e-4)}),
    "ieesgo-excerpt": (BOLTED, {1: ("angle@1", 0.2), 5: ("pm@1", 1e-5)}),
    "csvgn1": (
        {"step": "load@2=-55", "start": 0.00505, "until": 0.07, "time_step": 0.001},
        {bus: (f"voltage@{bus}", 1e-3) for bus in (1, 2, 3)},
    ),
}


@pytest.mark.parametrize("run", RUNS)
def test_follows_the_other_program(shared_data, monkeypatch, run):
    monkeypatch.setitem(names.SIGNALS, "pm", "generator")
    folder, (options, columns) = shared_data / "psse-runs" / run, RUNS[run]
    theirs = np.loadtxt(folder / "result.csv", delimiter=",")
    signals = [name for name, _ in columns.values()]
    ours = optplace.simulate(folder / "case.raw", signals=signals, **options)
    for column, (name, tolerance) in columns.items():
        found = np.interp(theirs[:, 0], ours.time, ours.signals[name])
        assert np.abs(found - theirs[:, column]).max() < tolerance, name


def test_a_grid_with_svcs_and_a_load_model_rests(shared_data):
    run = optplace.simulate(shared_data / "grids" / "au14.raw", until=1)
    assert max(np.abs(v).max() for name, v in run.signals.items() if "speed" in name) < 1e-6
    assert not run.warnings
