"""Inverter plants: at rest, against PSS/E's runs, and in each study."""

from itertools import product

import numpy as np
import pytest

import optplace
from figures import quoted
from inverter_plants import SOLAR, WIND, with_plant
from optplace.cases import InputError
from optplace.formulations.modal.plant import LinearPlant
from other_runs import largest, rows_of
from ringing import linear_response, ringing_error

# multigen-line is listed with 101-104, but its first step is that of 101-103.
RUNS = {
    "renewable": {3: 103},
    "renewable-frequency": {3: 103},
    "renewable-voltage": {2: 103},
    "multigen-line": {13: 101, 14: 102, 15: 103, 16: 104},
}
ROWS = {
    "renewable": "| One plant that holds its reactive power | {} |",
    "renewable-frequency": "| With the active power's regulator | {} |",
    "renewable-voltage": "| One plant that holds its voltage | {} |",
    "multigen-line": "| Two plants and six machines on one bus | {} |",
}
TIMES = ["tg", "tfltr", "trv", "tp", "tiq", "tpord", "tfv", "twref", "thld", "thld2"]
SETTINGS = [
    *({"pfflag": a, "vflag": b, "qflag": c, "pqflag": b} for a, b, c in product((0, 1), repeat=3)),
    *({"refflag": a, "vcflag": b, "fflag": b, "lvplsw": a} for a, b in product((0, 1), repeat=2)),
    *({"pflag": a, "tflag": b, "htfrac": 0.8 * b} for a, b in product((0, 1), repeat=2)),
    dict.fromkeys(TIMES, 0),
    {"theta0": 0, "thetamin": 0},
    {"dbd1": -0.01, "dbd2": 0.01, "fdbd1": -0.001, "fdbd2": 0.001},
]


def difference(folder, trip):
    columns = {at: f"voltage@{bus}" for at, bus in RUNS[folder.name].items()}
    theirs = rows_of(folder, 1)
    ours = optplace.simulate(
        folder / "case.raw",
        trip=trip,
        until=round(theirs[-1, 0]),
        time_step=0.005,
        loads="impedance",
        signals=list(columns.values()),
    )
    return largest(ours, theirs, columns)["voltage"]


@pytest.mark.parametrize("run", RUNS)
def test_follows_psse(shared_data, run):
    gap = difference(shared_data / "psse-runs" / run, "101-103")
    assert gap < 1e-3
    quoted(ROWS[run], gap)


@pytest.mark.slow
def test_the_listed_line_is_not_the_one_that_psse_opened(shared_data):
    gap = difference(shared_data / "psse-runs" / "multigen-line", "101-104")
    quoted("Opening 101-104, as it is described, is {} pu off", gap)


@pytest.mark.parametrize("names", [SOLAR, WIND], ids=["solar", "wind"])
@pytest.mark.parametrize("setting", SETTINGS, ids=str)
def test_at_rest_and_without_a_zero_root(names, setting):
    plant = LinearPlant(with_plant(names, **setting))  # refuses a start that is not at rest
    assert np.abs(plant.roots).min() > 1e-4


@pytest.mark.parametrize(
    ("names", "setting"),
    [
        (SOLAR, {}),
        (SOLAR, {"qflag": 0, "dbd1": -0.01, "dbd2": 0.01, "fdbd1": -0.001, "fdbd2": 0.001}),
        (SOLAR, dict.fromkeys(TIMES, 0)),
        (WIND, {}),
        (WIND, {"tflag": 1, "pflag": 1, "vflag": 0}),
    ],
)
def test_modes_ring_as_the_simulation_does(names, setting):
    case = with_plant(names, **setting)
    assert (
        ringing_error(case, {"qref@3": 1e-4, "torque@2": 1e-4}, ["voltage@3", "power@3-9"]) < 0.02
    )


def test_two_plants_on_one_bus_lose_only_their_zero_roots():
    shared = {"bus": 8, "from_bus": 0, "xc": 0, "fflag": 0, "qflag": 0, "pmax": 2, "imax": 3}
    case = with_plant(SOLAR, "2", with_plant(SOLAR, **shared), **shared)
    every, _ = linear_response(case, {}, [], [0.0])
    shown = np.array([mode.eigenvalue for mode in optplace.modes(case).modes])
    assert np.abs(shown).min() > 1e-4
    for root in every[(np.abs(every) > 1e-4) & (every.imag >= 0)]:
        assert np.abs(shown - root).min() < 1e-4 * abs(root)


def test_the_shaft_rings_at_its_frequency_as_a_mode_of_inverters():
    case = with_plant(("REGCA1", "REECA1", "WTDTA1"), dshaft=0.1)
    modes = [m for m in optplace.modes(case).modes if m.kind == "inverter"]
    assert modes[0].frequency_hz == pytest.approx(1.8, rel=1e-3)


@pytest.mark.parametrize("names", [SOLAR, WIND], ids=["solar", "wind"])
def test_rides_through_a_fault(names):
    run = optplace.simulate(with_plant(names), fault=9, clear=1.05, until=4, signals=["power@3-9"])
    assert run.signals["power@3-9"][-1] == pytest.approx(0.85, abs=0.06)


def test_a_controller_on_the_reactive_order_is_ranked_and_placed():
    case = with_plant(SOLAR, qflag=0)
    assert optplace.rank(case, index="residue", device="inverter").ranking[0].name == "qref@3"
    placed = optplace.place(case, device="inverter", budget=60, workers=1)
    assert placed.case.controllers[0].input == "qref@3"
    with pytest.raises(InputError, match="no inverter with an electrical control"):
        optplace.tune(case, loop="qref@2")


def test_a_tripped_plant_stops_whatever_its_controls():
    wind, bare = (optplace.simulate(with_plant(m), trip="3", until=2) for m in (WIND, WIND[:1]))
    assert wind.to_dict()["limits"] == []
    assert wind.signals["speed@1"][-1] == pytest.approx(bare.signals["speed@1"][-1], rel=1e-3)


def test_blades_without_a_drive_train_are_left_out_for_that_reason():
    result = optplace.modes(with_plant([name for name in WIND if name != "WTDTA1"]))
    assert any("WTPTA1" in each and "no drive train" in each for each in result.warnings)


@pytest.mark.parametrize(("tpord", "warned"), [(0, True), (0.04, False)])
def test_a_rate_limit_without_a_lag_is_said_to_be_left_out(tpord, warned):
    warnings = optplace.modes(with_plant(SOLAR, tpord=tpord)).warnings
    assert any("pord@3 has a time constant of 0" in each for each in warnings) == warned
