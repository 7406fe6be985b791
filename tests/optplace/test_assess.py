"""What is reported with a design."""

import json
from dataclasses import replace

import numpy as np
import pytest

import optplace
from one_machine import system
from optplace._options.groups import Scenarios
from optplace._studies.shared.inputs.scenarios import scenarios_of
from optplace._studies.tune.assess import assess
from optplace._studies.tune.replacing import with_controllers
from optplace.cases.dynamics import Controller
from optplace.formulations.modal import trial
from optplace.formulations.modal.pairing import paired
from optplace.formulations.modal.plant import LinearPlant


def pss(site, gain, **others):
    stages = {"t1": 0.3, "t2": 0.04, "t3": 0.3, "t4": 0.04} | others
    return Controller(input=f"vref@{site}", signal=f"speed@{site}", gain=gain, **stages)


def assessed(name, *loops, scale=1, outage=(), fault=None):
    case = optplace.load(name)
    scenarios = scenarios_of(case, Scenarios(scale=scale, outage=outage))
    return assess(case, with_controllers(case, loops), loops, scenarios, False, fault)


def margin_cells(found):
    table = next(each for each in found.tables() if each.name == "margins")
    return [column.show(table.rows[0]) for column in table.columns if column.spec]


def test_a_sound_design_is_borne_out():
    found = assessed("smib", pss(1, 1))
    keys = json.loads(json.dumps(found.keys(), allow_nan=False))
    assert (keys["stable"], keys["simulation"]["borne_out"], found.warnings) == (True, True, [])
    for run, modes in (("before", "modes_before"), ("after", "modes")):
        decay = keys["simulation"][run]["decay_per_s"]
        assert np.sign(decay) == -np.sign(keys[modes][0]["real"])
    assert decay == pytest.approx(-keys["modes"][0]["real"], rel=0.15)


@pytest.mark.parametrize("exciter", ["ESST4B", "SCRX"])
def test_a_rotor_that_creeps_back_is_not_swinging(exciter):
    case, loop = system(exciter).network.case, pss(1, 21, t2=0.095, t3=0.86, t4=0.11)
    after = with_controllers(case, [loop])
    found = assess(case, after, [loop], scenarios_of(case, Scenarios()), False, None)
    trial = found.keys()["simulation"]
    speed = np.array(trial["after"]["signals"]["speed@1"])
    assert 0 < speed[-200:].min() < speed[-200:].max() < 0.05 * speed.max()
    assert trial["borne_out"]
    assert optplace.simulate(after, fault=1, clear=1.05, fault_reactance=0.25, until=6.5).stable


@pytest.mark.slow
def test_a_growing_root_is_said_plainly():
    found = assessed("smib", pss(1, 0.05))
    assert not found.keys()["stable"]
    assert "is unstable" in found.sentences()[0]
    assert found.sentences()[0] in found.warnings
    assert "does not bear the design out" in found.warnings[-1]
    assert "Without the design the grid is not stable either" in found.sentences()[0]
    assert margin_cells(found) == ["unstable"] * 3


@pytest.mark.slow
def test_a_tight_output_limit_undoes_a_design():
    found = assessed("smib", pss(1, 2, limit=1e-4))
    assert found.stable
    assert "does not bear the design out" in found.warnings[-1]


@pytest.mark.slow
def test_swings_that_decay_too_slowly_are_a_warning():
    clipped = Controller(input="torque@1", signal="speed@1", gain=-30, limit=1e-5)
    found = assessed("smib", pss(1, 0.7), clipped)
    assert "where the modes predict" in found.warnings[-1]


@pytest.mark.slow
def test_a_large_shift_in_frequency_is_a_warning():
    assert "by more than a quarter" in assessed("smib", pss(1, 7)).warnings[0]


def test_scenarios_without_a_solution_or_a_loop():
    loop = Controller(input="quadrature@7-8", signal="power@7-8", gain=-0.05)
    found = assessed("wscc9", loop, pss(2, 5), scale=[1, 9], outage="7-8", fault="5")
    inputs = [[row["input"] for row in found.scenario_keys(i)["margins"]] for i in (0, 1)]
    assert inputs == [["quadrature@7-8", "vref@2"], ["vref@2"]]
    assert found.scenario_keys(2) == {}
    assert found.keys()["simulation"]["fault"] == "5"


@pytest.mark.slow
def test_a_failed_run_is_reported(monkeypatch):
    def fail(*_, **__):
        raise optplace.NoSolution("No step.")

    monkeypatch.setattr(trial, "respond", fail)
    found = assessed("smib", pss(1, 1))
    assert "the run failed. No step." in found.warnings[0]
    assert found.keys()["simulation"]["borne_out"] is False


def test_pairs_agree_with_the_root_locus():
    """The expected roots are traced by raising the gain in small steps."""
    case = optplace.load("wscc9")

    def modes(gain):
        loop = Controller(input="torque@3", signal="angle@3", gain=gain, washout=1)
        return LinearPlant(replace(case, controllers=(loop,))).modes

    before = LinearPlant(case).modes
    traced = [mode.eigenvalue for mode in before if mode.kind != "control"]
    for gain in np.linspace(0, -0.03, 11)[1:]:
        after = modes(gain)
        traced = [min((m.eigenvalue for m in after), key=lambda r: abs(r - t)) for t in traced]
    assert [pair.after.eigenvalue for pair in paired(before, after)] == traced
