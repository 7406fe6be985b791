"""Governors, the SVC and a step of load, against trajectories from PSS/E and OpenIPSL."""

import numpy as np
import pytest

import optplace
from figures import quoted
from optplace.formulations.dynamics import names
from other_runs import largest

FAULT = {"fault": 22, "start": 2, "clear": 2.15, "loads": "current,impedance", "until": 10}
# Both programs fade a load of constant current at low voltage.
BOLTED = FAULT | {"fault_reactance": 1e-6, "low_voltage": 0.3}
STEP_MW = -55
# The options of each run; and for each column of its result, the signal and the tolerance.
RUNS = {
    "ggov1-openipsl": (BOLTED, {1: ("angle@1", 0.5), 4: ("pm@1", 5e-4)}),
    "ggov1-excerpt": (BOLTED, {1: ("angle@1", 0.2), 4: ("pm@1", 5e-4)}),
    "ieesgo-excerpt": (BOLTED, {1: ("angle@1", 0.2), 5: ("pm@1", 1e-5)}),
    "csvgn1": (
        {"step": f"load@2={STEP_MW}", "start": 0.00505, "until": 0.07, "time_step": 0.001},
        {bus: (f"voltage@{bus}", 1e-3) for bus in (1, 2, 3)},
    ),
}
ROWS = {
    "ggov1-openipsl": "| `GGOV1` | OpenIPSL | {} | | {} |",
    "ggov1-excerpt": "| `GGOV1` | PSS/E, an excerpt | {} | | {} |",
    "ieesgo-excerpt": "| `IEESGO` | PSS/E, an excerpt | {} | | {} |",
    "csvgn1": "| `CSVGN1` | PSS/E | | {} | |",
}


@pytest.fixture
def differences(shared_data, monkeypatch):
    monkeypatch.setitem(names.SIGNALS, "pm", "generator")

    def of(run, **changes):
        folder, (options, columns) = shared_data / "psse-runs" / run, RUNS[run]
        signals = {at: name for at, (name, _) in columns.items()}
        options = options | changes | {"signals": list(signals.values())}
        theirs = np.loadtxt(folder / "result.csv", delimiter=",")
        return largest(optplace.simulate(folder / "case.raw", **options), theirs, signals)

    return of


@pytest.mark.parametrize("run", RUNS)
def test_follows_the_other_program(differences, run):
    gaps = differences(run)
    for name, tolerance in RUNS[run][1].values():
        assert gaps[name.partition("@")[0]] < tolerance, name
    quoted(ROWS[run], *gaps.values())
    quoted("The SVC meets a step of {} MW", STEP_MW)


@pytest.mark.slow
def test_the_excerpts_need_a_load_that_fades(differences):
    gaps = [differences(f"{name}-excerpt", low_voltage=0)["angle"] for name in ("ieesgo", "ggov1")]
    quoted("`IEESGO`'s angle differs by {}° and that of `GGOV1`'s excerpt by {}°", *gaps)


def test_a_grid_with_svcs_and_a_load_model_rests(shared_data):
    run = optplace.simulate(shared_data / "grids" / "au14.raw", until=1)
    assert max(np.abs(v).max() for name, v in run.signals.items() if "speed" in name) < 1e-6
    assert not run.warnings
