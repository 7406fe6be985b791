"""What a set of damping controllers does to a grid: modes, margins and faults."""

from collections.abc import Sequence

from optplace._studies.shared.inputs.scenarios import in_each, spared
from optplace._studies.shared.scenarios import PerScenario
from optplace._studies.shared.watch import report_progress
from optplace._studies.tune.assessment import Assessment, Effect
from optplace._studies.tune.clearing_check import ClearingCheck
from optplace._studies.tune.fault_check import FaultCheck
from optplace.cases import Case
from optplace.cases.dynamics import Controller
from optplace.cases.scenarios import Scenario
from optplace.formulations.errors import NoSolution
from optplace.formulations.modal.locus import loop_modes
from optplace.formulations.modal.margins import margins_of
from optplace.formulations.modal.modes import decays
from optplace.formulations.modal.pairing import paired
from optplace.formulations.modal.plant import LinearPlant
from optplace.formulations.modal.trial import Run, Trial


def assess(
    before: Case,
    after: Case,
    new: Sequence[Controller],
    scenarios: list[Scenario],
    skip_unknown: bool,
    fault: str | None,
    trips: Sequence[str] = (),
) -> Assessment:
    """Compare two cases on the full model. `after` holds the `new` controllers and devices."""

    def closed(case: Case) -> tuple[LinearPlant, list[Controller]]:
        loops = [loop for loop in new if loop in case.controllers]
        inputs, signals = [loop.input for loop in loops], [loop.signal for loop in loops]
        return LinearPlant(case, skip_unknown, inputs, signals), loops

    solved = in_each(after, scenarios, closed)
    effects = [
        answer and _effect(scenario, before, *answer, new)
        for scenario, answer in zip(scenarios, solved.answers, strict=True)
    ]
    scenario, plant, loops = min(
        ((s, *answer) for s, answer in zip(scenarios, solved.answers, strict=True) if answer),
        key=lambda each: min((mode.damping for mode in each[1].modes), default=1.0),
    )
    trial = Trial(plant, fault)
    runs: list[Run] = []
    old = next(effect.before for effect in effects if effect and effect.scenario == scenario)
    sides = (scenario.apply(before), old), (plant.case, plant.modes)
    for case, modes in sides:
        report_progress("Simulating a fault", len(runs), 2)
        runs.append(trial.run(case, modes))
    grids = [(case, bool(decays([m.eigenvalue for m in modes]).all())) for case, modes in sides]
    opened = spared(after, scenario, list(trips))
    return Assessment(
        new,
        PerScenario(scenarios, effects),
        FaultCheck(scenario, trial, *runs),
        ClearingCheck.of(scenario, trial.disturbance.fault, opened, grids, skip_unknown),
        dict(zip(loops, loop_modes(plant, loops), strict=True)),
        plant.case,
        skip_unknown,
    )


def _effect(
    scenario: Scenario,
    before: Case,
    plant: LinearPlant,
    in_service: list[Controller],
    new: Sequence[Controller],
) -> Effect:
    try:
        old = LinearPlant(scenario.apply(before), plant.skip_unknown).modes
    except NoSolution:  # a new device may be what gives this scenario a power flow
        old = []
    found = iter(margins_of(plant, in_service))
    margins = [next(found) if loop in in_service else None for loop in new]
    return Effect(scenario, old, plant.modes, paired(old, plant.modes), margins)
