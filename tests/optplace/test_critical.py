import json
import math
from dataclasses import replace

import numpy as np
import pytest

import optplace
from optplace import InputError, simulate
from optplace._studies.tune.clearing_check import ClearingCheck, CriticalTime
from optplace.cases import Branch, Bus, Case, Generator
from optplace.cases.dynamics import Model
from optplace.cases.scenarios import Scenario
from optplace.formulations.dynamics.simulation.events import Disturbance
from optplace.formulations.dynamics.simulation.run import Simulation

H, XD1, LINE, OMEGA = 4.0, 0.3, 0.4, 120 * math.pi


def one_machine(power=0.8, damping=0.0):
    """A classical machine behind two lines from an infinite bus."""
    return Case(
        name="one-machine",
        buses=[Bus(number=1, kind="pv"), Bus(number=2, kind="slack")],
        generators=[Generator(bus=1, p_mw=100 * power), Generator(bus=2)],
        branches=[Branch(from_bus=1, to_bus=2, x=LINE)] * 2,
        models=[
            Model(name="classical", site="1", parameters={"h": H, "xd1": XD1, "d": damping}),
            Model(name="classical", site="2", parameters={"h": 0, "xd1": 0}),
        ],
    )


def equal_areas_s(power, lines_after):
    terminal = np.exp(1j * math.asin(power * LINE / 2))
    inner = terminal + XD1 * (terminal - 1) / (LINE / 2)
    start, peak = np.angle(inner), abs(inner) / (XD1 + LINE / lines_after)
    last = math.pi - math.asin(power / peak)
    cleared = math.acos(power / peak * (last - start) + math.cos(last))
    return math.sqrt(4 * H * (cleared - start) / (OMEGA * power))


def critical(case, **options):
    return simulate(case, fault=1, critical=True, fault_reactance=1e-7, **{"until": 5} | options)


@pytest.mark.parametrize(
    ("power", "trip"), [(0.8, []), (0.8, ["1-2:1"]), (0.3, []), (1.2, ["1-2:2"])]
)
def test_the_time_is_that_of_equal_areas(power, trip):
    result = critical(one_machine(power), trip=trip)
    assert 0 <= equal_areas_s(power, 2 - len(trip)) - result.critical_clearing_s < 0.002
    assert result.to_dict()["critical"]["cause"] == "loss of synchronism"


@pytest.mark.slow
def test_scenarios_give_the_shortest_time_and_the_study_runs_again(tmp_path):
    result = critical(one_machine(), outage="1-2:1", trip="1-2:1", out=tmp_path)
    saved = json.loads((tmp_path / "result.json").read_text())
    intact, weak = (each["critical_clearing_s"] for each in saved["scenarios"])
    assert intact == pytest.approx(equal_areas_s(0.8, 1), abs=0.002)
    assert saved["critical_clearing_s"] == min(intact, weak) != max(intact, weak)
    assert optplace.run(tmp_path) == result


def test_a_trip_that_loses_the_grid_leaves_no_time():
    result = critical(one_machine(1.7), trip="1-2:1")
    assert (result.critical_clearing_s, result.stable) == (0, False)
    assert "no fault is survived" in repr(result)


def test_a_grid_that_survives_every_fault_has_no_time():
    result = critical(one_machine(0.02))
    assert result.critical_clearing_s is None
    assert "survives the longest fault tried, of 1 s" in repr(result)


def test_a_loss_on_a_later_swing_counts_and_a_growing_mode_is_named():
    case = one_machine(damping=-2)
    result = critical(case, until=8)
    assert result.to_dict()["critical"]["loss_time"] > 4
    assert any("holds only for the time simulated" in text for text in result.warnings)
    for more, lost in ((0, False), (0.002, True)):
        clear = 1 + result.critical_clearing_s + more
        run = simulate(case, fault=1, clear=clear, until=8, fault_reactance=1e-7)
        assert bool(run.to_dict()["loss_of_synchronism"]) == lost


def test_a_failed_run_leaves_a_lower_bound(monkeypatch):
    enter = Simulation.enter

    def failing(self, stage):
        if stage.begin_s > 1.101:
            self._failure = "no solution"
            return False
        return enter(self, stage)

    monkeypatch.setattr(Simulation, "enter", failing)
    result = critical(one_machine())
    assert "at least 0.100 s" in repr(result)
    assert any("only a lower bound" in text for text in result.warnings)


@pytest.mark.parametrize("options", [{}, {"fault": 1, "clear": 1.2}])
def test_it_needs_a_fault_without_a_clearing_time(options):
    with pytest.raises(InputError, match="critical"):
        simulate(one_machine(), critical=True, **options)


@pytest.fixture(scope="module")
def tuned():
    return optplace.tune("wscc9", pss="2,3", trip="8-9", budget=40, workers=1)


def test_a_design_reports_the_times_that_simulate_finds(tuned):
    clearing = tuned.to_dict()["clearing"]
    assert (clearing["fault"], clearing["trip"]) == ("8", "8-9")
    for case, key in (("wscc9", "before_s"), (tuned.case, "after_s")):
        found = simulate(case, fault=8, trip="8-9", critical=True).critical_clearing_s
        assert clearing[key] == pytest.approx(found, abs=0.0021)


@pytest.mark.parametrize(
    ("before", "after", "warned"),
    [(0.2, 0.18, False), (0.2, 0.178, True), (None, 0.5, True), (0.2, None, False), (0.1, 0, True)],
)
def test_a_fall_of_over_a_tenth_is_warned_of(before, after, warned):
    times = CriticalTime(before), CriticalTime(after)
    assert bool(ClearingCheck(Scenario(), Disturbance(fault="1"), *times).warnings()) == warned


def test_an_unknown_trip_is_refused_and_compare_finds_no_time(monkeypatch):
    monkeypatch.setattr(ClearingCheck, "of", None)
    with pytest.raises(InputError, match="1-9"):
        optplace.tune("wscc9", pss=2, trip="1-9")
    result = optplace.compare("tune", "wscc9", pss=2, trip="8-9", runs=2, budget=10, workers=1)
    assert any("No design is simulated" in text for text in result.warnings)


@pytest.mark.parametrize("factor", [0.01, 2.5])
def test_the_locus_leads_to_the_modes_of_the_case_with_that_gain(tuned, factor):
    loop, other = tuned.best.controllers
    roots = tuned._assessment.loop_modes[loop].locus(np.linspace(1, factor, 30))[-1]
    case = replace(tuned.case, controllers=(replace(loop, gain=factor * loop.gain), other))
    for mode in optplace.modes(case).to_dict()["modes"][:4]:
        assert np.abs(roots - complex(mode["real"], mode["imag"])).min() < 1e-4


def test_the_phase_figure_shows_the_error_that_the_rule_reports(tuned):
    errors = [check.value for check in tuned.rules if check.rule == "phase"]
    for axes, error in zip(tuned.plot("phase").axes, errors, strict=True):
        hertz, degrees = next(line for line in axes.lines if line.get_label() == "sum").get_data()
        assert np.abs(degrees[(hertz > 0.199) & (hertz < 1.001)]).max() == pytest.approx(
            error, abs=0.5
        )
        assert float(axes.get_title("left").split()[-1][:-1]) == pytest.approx(error, abs=0.5)
        assert axes.collections[0].get_paths()[0].get_extents().extents == pytest.approx(
            [0.2, -30, 1, 30]
        )
