"""What is said of a simulated fault never contradicts the modes."""

from dataclasses import replace

import pytest

import optplace
from optplace._options.groups import Scenarios
from optplace._studies.shared.inputs.scenarios import scenarios_of
from optplace._studies.tune.assess import assess
from optplace.cases import Controller


def pss(site, gain):
    stages = {"t1": 0.05, "t2": 0.02, "t3": 3, "t4": 5.4}
    return Controller(input=f"vref@{site}", signal=f"speed@{site}", gain=gain, **stages)


@pytest.mark.parametrize(("scale", "stable"), [(1.0, True), (1.01, False)])
def test_a_swing_near_the_axis_is_not_called_decaying(scale, stable):
    case, loops = optplace.load("two-area"), tuple(pss(site, 20) for site in range(1, 5))
    assert optplace.modes(case, scale=scale).stable == stable
    after = replace(case, controllers=loops)
    found = assess(case, after, loops, scenarios_of(case, Scenarios(scale=scale)), False, None)
    runs = found.keys()["simulation"]
    assert runs["before"]["outcome"] in ("sustained swings", "growing swings")
    assert (runs["before"]["stable"], runs["after"]["outcome"]) == (stable, "decaying swings")


def test_simulate_names_a_mode_that_its_run_is_too_short_to_show():
    run = optplace.simulate("ne39", step={"vref@30": 1e-3}, until=4.5)
    assert run.stable
    assert "but a mode does not decay" in str(run).splitlines()[0]
    assert "are settling" not in str(run)
    assert "0.622 Hz" in run.warnings[-1]
    assert optplace.simulate("wscc9", step={"vref@2": 1e-3}, until=2).warnings == []
