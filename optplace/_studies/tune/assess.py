"""What a set of damping controllers does to a grid: modes, margins and faults."""

from collections.abc import Sequence

from optplace._studies.modes.spectrum import in_band
from optplace._studies.shared.inputs.scenarios import for_each, spared
from optplace._studies.shared.scenarios import PerScenario
from optplace._studies.shared.watch import report_progress
from optplace._studies.tune.assessment import Assessment
from optplace._studies.tune.clearing_check import ClearingCheck, time_to_watch
from optplace._studies.tune.effect import Effect
from optplace._studies.tune.fault_check import FaultCheck
from optplace.cases import Case
from optplace.cases.dynamics import Controller
from optplace.cases.scenarios import Scenario
from optplace.formulations.errors import NoSolution
from optplace.formulations.modal.locus import loop_modes
from optplace.formulations.modal.margins import margins_of
from optplace.formulations.modal.modes import Complexes, decays
from optplace.formulations.modal.pairing import paired
from optplace.formulations.modal.plant import LinearPlant
from optplace.formulations.modal.stuck import NONE
from optplace.formulations.modal.trial import NOT_RUN, Run, Trial
from optplace.formulations.modal.weak_part import Wanted, WeakPart, is_vast

_SURELY_ALIKE = 0.25  # a weak mode's successor may be too well damped to have been found


def assess(
    before: Case,
    after: Case,
    new: Sequence[Controller],
    scenarios: list[Scenario],
    skip_unknown: bool,
    fault: str | None,
    trips: Sequence[str] = (),
    given: Sequence[LinearPlant | None] = (),
    stuck: Sequence[Complexes] = (),
    band_hz: tuple[float, float] | None = None,
) -> Assessment:
    """Compare two cases on the full model. `after` holds the `new` controllers and devices.

    `given` may hold the plants of `before`. Where those are sparse, so are the new ones.
    `stuck` may hold their roots that no loop can cure.
    """
    sparse = {s: p.weak for s, p in zip(scenarios, given, strict=False) if p and p.weak}

    def closed(scenario: Scenario) -> tuple[LinearPlant, list[Controller]]:
        case, known = scenario.apply(after), sparse.get(scenario)
        loops = [loop for loop in new if loop in case.controllers]
        inputs, signals = [loop.input for loop in loops], [loop.signal for loop in loops]
        wanted = known and Wanted(known.band_hz, known.below, 0.0, report_progress)
        return LinearPlant(case, skip_unknown, inputs, signals, wanted), loops

    solved = for_each(scenarios, closed)
    effects: list[Effect | None] = []
    each_stuck = stuck or [NONE] * len(scenarios)
    for scenario, answer, roots in zip(scenarios, solved.answers, each_stuck, strict=True):
        report_progress("Finding the design's modes and margins", len(effects), len(scenarios))
        known = sparse.get(scenario)
        effects.append(answer and _effect(scenario, before, *answer, new, known, roots))
    weakest, plant, loops = min(
        ((e, *answer) for e, answer in zip(effects, solved.answers, strict=True) if e and answer),
        key=lambda each: _standing(each[0], band_hz),
    )
    # With a band, the fault stirs the mode that the design is for.
    aims = in_band(weakest.before, band_hz) if band_hz and weakest.holds else []
    scenario, trial = weakest.scenario, Trial(plant, fault, aims)
    states = len(plant.linear.states)
    simulated = fault is not None or not is_vast(states)
    runs: list[Run] = []
    sides = (scenario.apply(before), weakest.before), (plant.case, plant.modes)
    for case, modes in sides:
        report_progress("Simulating a fault", len(runs), 2)
        runs.append(trial.run(case, modes) if simulated else Run(None, outcome=NOT_RUN))
    grids = [(case, bool(decays([m.eigenvalue for m in modes]).all())) for case, modes in sides]
    opened = spared(after, scenario, list(trips))
    watched_s = time_to_watch(states) * simulated
    return Assessment(
        new,
        PerScenario(scenarios, effects),
        FaultCheck(scenario, trial, *runs),
        ClearingCheck.of(scenario, trial.disturbance.fault, opened, grids, skip_unknown, watched_s),
        dict(zip(loops, loop_modes(plant, loops), strict=True)),
        plant.case,
        skip_unknown,
        before,
        band_hz,
    )


def _standing(effect: Effect, band_hz: tuple[float, float] | None) -> tuple[bool, float]:
    """Least for a scenario that the design leaves unstable, and then by the damping in the band."""
    modes = in_band(effect.movable, band_hz if effect.holds else None)
    return effect.holds, min((mode.damping for mode in modes), default=1.0)


def _effect(
    scenario: Scenario,
    before: Case,
    plant: LinearPlant,
    in_service: list[Controller],
    new: Sequence[Controller],
    known: WeakPart | None,
    stuck: Complexes,
) -> Effect:
    try:
        old = (
            known.modes if known else LinearPlant(scenario.apply(before), plant.skip_unknown).modes
        )
    except NoSolution:  # a new device may be what gives this scenario a power flow
        old = []
    found = iter(margins_of(plant, in_service, stuck))
    margins = [next(found) if loop in in_service else None for loop in new]
    pairs = paired(old, plant.modes, _SURELY_ALIKE if known else 0.0)
    return Effect(scenario, old, plant.modes, pairs, margins, plant.weak, stuck)
