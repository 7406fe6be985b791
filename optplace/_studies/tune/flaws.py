"""What holds each design of a ranking back, where its value does not tell."""

import numpy as np

from optplace._report.wording import listed
from optplace._studies.tune.reduced_search import Ranking
from optplace._studies.tune.rules import broken_rules
from optplace._studies.tune.tuner import Tuner
from optplace.algorithms.problem import Candidate, Outcome
from optplace.formulations.modal.modes import damping_ratio, frequency_hz

_VISIBLE = 5e-5  # in the value's last digit shown


def flaws(tuner: Tuner, ranking: Ranking, values: list[float]) -> list[str]:
    """For each design, best first; empty where there is nothing against it."""
    found = [_failings(tuner, *each) for each in ranking]
    texts, measure = [], tuner.goal.objective.measure
    for place, ((candidate, outcome), own) in enumerate(zip(ranking, found, strict=True)):
        passed = [i for i in range(place) if measure.gain(values[i], values[place]) > _VISIBLE]
        if not own:
            texts.append(_handicap(tuner, candidate, outcome) if passed else "")
        else:
            alike = [i for i in passed if found[i] == own]
            texts.append("; ".join(own) + (f", by more than rank {alike[0] + 1}" if alike else ""))
    return texts


def _failings(tuner: Tuner, candidate: Candidate, outcome: Outcome) -> list[str]:
    if not (outcome.unsolved or outcome.violation):
        return []
    if not tuner.holds(candidate):
        return ["is unstable"]
    goal, texts = tuner.goal, []
    if broken := broken_rules(tuner.checks(candidate)):
        texts.append(f"breaks the {listed(broken)} rule{'s' * (len(broken) > 1)}")
    harmed = np.concatenate([goal.sacrificed(*pair) for pair in tuner.compared(candidate)])
    if len(harmed):
        worst = harmed[damping_ratio(harmed).argmin()]
        texts.append(
            f"lowers a {frequency_hz(worst):.3f} Hz mode outside the band to "
            f"{damping_ratio(worst):z.4f}"
        )
    if goal.target and (outcome.shown or 0.0) < goal.target:
        texts.append("misses the target")
    return texts or ["stands at the edge of a limit"]


def _handicap(tuner: Tuner, candidate: Candidate, outcome: Outcome) -> str:
    """Why a design that fails in nothing ranks below one of a worse value."""
    if tuner.goal.target:
        return "needs more gain to meet the target"
    if tuner.goal.band_hz and -(outcome.value or 0.0) < (outcome.shown or 0.0) - 1e-9:
        return "pushes a weak mode out of the band"
    if tuner.rules and any(tuner.loops[site].measures_frequency for site in candidate.sites):
        return "does worse if its frequency is measured slowly"
    return "did worse on the reduced model"
