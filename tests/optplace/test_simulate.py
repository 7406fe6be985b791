import json
import math
import os
import signal
from dataclasses import replace

import numpy as np
import pytest

import optplace
from optplace import InputError, NoSolution, simulate
from optplace._studies.shared.watch import watching
from optplace.cases import Branch, Bus, Case, Generator
from optplace.cases.dynamics import Model
from optplace.formulations.dynamics.simulation import integrator

H, XD1, LINE, POWER, OMEGA = 4.0, 0.3, 0.2, 0.8, 120 * math.pi


def one_machine(damping=0.0, shift_deg=0.0):
    """A classical machine behind two lines from an infinite bus."""
    line = Branch(from_bus=1, to_bus=2, x=2 * LINE, shift_deg=shift_deg, tap=float(bool(shift_deg)))
    return Case(
        name="one-machine",
        buses=[Bus(number=1, kind="pv", va_deg=shift_deg), Bus(number=2, kind="slack")],
        generators=[Generator(bus=1, p_mw=100 * POWER), Generator(bus=2)],
        branches=[line, line],
        models=[
            Model(name="classical", site="1", parameters={"h": H, "xd1": XD1, "d": damping}),
            Model(name="classical", site="2", parameters={"h": 0, "xd1": 0}),
        ],
    )


def ringing(values, step_s, order=20):
    """The roots in a sampled ringdown, by the matrix pencil method."""
    hankel = np.lib.stride_tricks.sliding_window_view(values, len(values) // 2)
    basis = np.linalg.svd(hankel, full_matrices=False)[2][:order].T
    return np.log(np.linalg.eigvals(np.linalg.pinv(basis[:-1]) @ basis[1:]) + 0j) / step_s


def test_the_critical_clearing_time_is_that_of_equal_areas():
    terminal = np.exp(1j * math.asin(POWER * LINE))
    start = np.angle(terminal + XD1 * (terminal - 1) / LINE)
    critical = math.acos((math.pi - 2 * start) * math.sin(start) - math.cos(start))
    lasts_s = math.sqrt(4 * H * (critical - start) / (OMEGA * POWER))
    held, lost = (
        simulate(one_machine(), fault=1, clear=1 + lasts_s + more, until=4, fault_reactance=1e-7)
        for more in (-2e-4, 2e-4)
    )
    assert held.stable
    assert not lost.stable
    assert held.signals["angle@1"][held.time == 1 + lasts_s - 2e-4] == pytest.approx(
        math.degrees(start + OMEGA * POWER * (lasts_s - 2e-4) ** 2 / (4 * H)), abs=1e-2
    )
    loss = lost.to_dict()["loss_of_synchronism"]
    assert loss["machines"] == ["1"]
    assert loss["time"] == lost.time[np.argmax(lost.signals["angle@1"] > 180)]
    assert lost.time[-1] == pytest.approx(loss["time"] + 0.1)


def test_a_small_disturbance_rings_as_the_modes_say():
    result = simulate("wscc9", fault=7, fault_reactance=20, until=12, time_step=0.05)
    speeds = result.signals["speed@3"] - result.signals["speed@1"]
    roots = ringing(speeds[result.time > 1.12], 0.05)
    modes = [complex(m["real"], m["imag"]) for m in optplace.modes("wscc9").to_dict()["modes"]]
    for published in (-0.1908 + 8.3672j, -0.7209 + 12.7486j):  # Sauer and Pai
        root, mode = (min(each, key=lambda z: abs(z - published)) for each in (roots, modes))
        assert root == pytest.approx(published, abs=0.01)
        assert root == pytest.approx(mode, abs=0.005)


@pytest.mark.parametrize(
    ("damping", "swings"),
    [(4, "settling"), (0, "sustained"), (-0.05, "sustained"), (-1, "growing")],
)
def test_the_trend_follows_the_damping(damping, swings):
    answer = simulate(one_machine(damping), step="torque@1=0.01").to_dict()
    assert (answer["swings"], answer["stable"]) == (swings, swings != "growing")
    assert answer["growth"] == pytest.approx(math.exp(-3 * damping / (4 * H)), rel=0.01)


def test_rotors_that_start_far_apart_are_in_step():
    case = one_machine(damping=4, shift_deg=170)
    answer = simulate(case, fault=1).to_dict()
    assert answer["stable"]
    assert answer["separation"]["degrees"] > 190
    assert not simulate(case, fault=1, clear=1.5).stable


def test_a_limit_holds_and_does_not_wind_up():
    case = one_machine()
    machine = {"h": 50, "d": 50, "xd": 1, "xq": 0.6, "xd1": XD1, "td01": 500}
    exciter = {"ka": 100, "ta": 0.5, "efd_max": 3}
    models = [
        Model(name="one-axis", site="1", parameters=machine),
        Model(name="static", site="1", parameters=exciter),
        case.models[1],
    ]
    result = simulate(replace(case, models=models), fault=1, clear=1.2, until=2, signals="efd@1")
    efd = result.signals["efd@1"]
    assert efd.max() == pytest.approx(3, abs=1e-4)
    # Wound up to some 30 pu, it would stay on the limit for a second.
    assert efd[result.time == 1.22] < 2.99
    assert [limit["name"] for limit in result.to_dict()["limits"]] == ["exciter.efd@1"]


def test_without_a_disturbance_all_stays_flat():
    result = simulate("wscc9")
    assert list(result.signals) == [f"{q}@{n}" for q in ("speed", "angle") for n in (1, 2, 3)]
    assert max(map(np.ptp, result.signals.values())) < 1e-6
    assert result.time == pytest.approx(np.linspace(0, 10, 1001))
    assert result.to_dict()["swings"] == "none"


def test_events_stand_twice_and_signals_keep_their_names():
    result = simulate("wscc9", fault=6, clear=1.083, until=2, time_step=0.5, signals="Voltage@6")
    assert result.time.tolist() == [0, 0.5, 1, 1, 1.083, 1.083, 1.5, 2]
    assert (result.signals["Voltage@6"] < 0.01).tolist() == [0, 0, 0, 1, 1, 0, 0, 0]
    assert result.signals["Voltage@6"][5] > 0.8
    assert result.to_dict()["swings"] == "unknown"


def test_a_step_longer_than_the_run_leaves_its_ends():
    assert simulate("smib", until=1, time_step=1e5).time.tolist() == [0, 1]


def test_a_bus_that_is_cut_off_has_no_voltage():
    result = simulate("wscc9", trip="4-5,5-7", until=2, signals="voltage@5,power@4-5")
    assert [values[-1] for values in result.signals.values()] == pytest.approx([0, 0], abs=1e-9)
    assert "no machine connected to bus 5" in result.warnings[0]


def test_islands_may_drift_apart_but_are_not_settled():
    result = simulate("wscc9", trip="3-9", until=5)
    assert result.signals["angle@3"][-1] - result.signals["angle@1"][-1] > 360
    assert result.to_dict()["loss_of_synchronism"] is None
    assert result.to_dict()["swings"] != "settling"
    assert "2 islands" in result.warnings[0]


def test_a_voltage_that_stays_down_is_unstable():
    case = one_machine(damping=4)
    feeders = [Branch(from_bus=2, to_bus=3, x=x) for x in (0.1, 1.5)]
    case = replace(
        case, buses=[*case.buses, Bus(number=3, load_mw=100)], branches=[*case.branches, *feeders]
    )
    answer = simulate(case, trip="2-3:1", loads="power").to_dict()
    assert not answer["stable"]
    divided = 1 / abs(1 + 1.5j / 0.7**2)  # the load has turned to impedance
    assert answer["voltage_collapse"] == {"bus": 3, "voltage": pytest.approx(divided)}


@pytest.mark.slow
def test_a_failure_is_reported_and_nothing_is_printed(capfd):
    with pytest.raises(NoSolution, match="failed at 1 s"):
        simulate("wscc9", fault=6, low_voltage=0)
    lowered = {f"vref@{n}": -0.3 for n in (1, 2, 3)}
    with pytest.raises(NoSolution, match="integrator cannot"):
        simulate("wscc9", fault=5, fault_reactance=0.25, clear=9, step=lowered, low_voltage=0)
    assert capfd.readouterr() == ("", "")


def test_voltages_jump_where_a_solution_vanishes():
    result = simulate("two-area", fault=8, loads="power")
    assert "voltages jump" in result.warnings[-1]
    assert result.time[-1] > 1.7
    assert not result.to_dict()["failed"]


def test_ctrl_c_is_not_taken_for_a_failure(monkeypatch):
    evaluate = integrator.evaluate

    def interrupted(idas, **inputs):
        os.kill(os.getpid(), signal.SIGINT)
        return evaluate(idas, **inputs)

    monkeypatch.setattr(integrator, "evaluate", interrupted)
    with pytest.raises(KeyboardInterrupt):
        simulate("wscc9")


@pytest.mark.parametrize(("clear", "calm"), [(1.02, True), (1.15, False)])
def test_only_calm_rotors_get_a_long_stretch(monkeypatch, clear, calm):
    advance, counts = integrator.Integrator.advance, []

    def counted(self, x, y, p, step_s, count, *, rough):
        counts.append(count)
        return advance(self, x, y, p, step_s, count, rough=rough)

    monkeypatch.setattr(integrator.Integrator, "advance", counted)
    assert simulate(one_machine(), fault=1, clear=clear).time[-1] == 10
    _waiting, _faulted, first_swing, following, *_ = counts
    assert first_swing == integrator.SHORT_STRETCH
    assert (following > integrator.SHORT_STRETCH) == calm


def test_a_step_adds_an_idle_device(tmp_path):
    result = simulate("wscc9", step={"susceptance@8": 0.1}, signals="voltage@8", out=tmp_path)
    assert result.signals["voltage@8"][-1] > result.signals["voltage@8"][0] + 1e-3
    assert [device.kind for device in optplace.load(tmp_path / "case.toml").devices] == ["svc"]
    assert json.loads((tmp_path / "result.json").read_text()) == result.to_dict()
    assert len((tmp_path / "trajectories.csv").read_text().splitlines()) == 1 + len(result.time)


def test_one_unstable_scenario_makes_the_answer_unstable():
    answer = simulate(one_machine(), fault=1, clear=1.15, scale="1,1.8").to_dict()
    assert [each["stable"] for each in answer["scenarios"]] == [True, False]
    assert [each["value"] > 180 for each in answer["scenarios"]] == [False, True]
    assert not answer["stable"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fault": 7, "clear": 0.1}, "a time, not a duration"),
        ({"clear": 1.1}, "no fault"),
        ({"fault": 70}, "70"),
        ({"fault": 7, "until": 1}, "until"),
        ({"fault": 7, "start": -1}, "start"),
        ({"fault": 7, "fault_reactance": 0}, "fault_reactance"),
        ({"trip": "4-9"}, "no branch"),
        ({"step": "vref@2"}, "INPUT=AMOUNT"),
        ({"step": "vref@2=nan"}, "expected a number"),
        ({"step": "vrf@2=1"}, "vref"),
        ({"signals": "sped@2"}, "speed"),
        ({"time_step": 1e-6}, "instants"),
        ({"low_voltage": 70}, "low_voltage"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        simulate("wscc9", **options)


def test_a_run_shows_its_stage_and_how_far_it_is():
    seen = []
    with watching(lambda *report: seen.append(report)):
        simulate("wscc9", fault=6, until=3, scale=[1.0, 0.9])
    second = [report for report in dict.fromkeys(seen) if "scenario 2 of 2" in report[0]]
    assert second == [
        ("Building the dynamic model, scenario 2 of 2", 0, None),
        *(("Simulating, scenario 2 of 2 (seconds)", done, 3) for done in range(3)),
    ]
