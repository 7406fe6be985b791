"""The figures of `tune`, and of `place` by damping."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from optplace._report.report import Chart
from optplace._report.wording import Measure, counted
from optplace._studies.modes.charts import spectrum
from optplace._studies.shared.searching.convergence import convergence
from optplace._studies.simulate.charts import draw_traces
from optplace._studies.tune.assessment import Assessment
from optplace._studies.tune.design import Design
from optplace._studies.tune.fault_check import FaultCheck, speeds_of
from optplace._studies.tune.locus_chart import root_locus
from optplace._studies.tune.moves import followed_moves, sure_moves
from optplace._studies.tune.objectives.table import TuningObjective
from optplace._studies.tune.phase_chart import phase_chart
from optplace.formulations.modal.modes import SWINGS


def charts(
    assessment: Assessment,
    band: tuple[float, float] | None,
    ranking: list[Design],
    history: list[float | None],
    baseline: float | None,
    objective: TuningObjective,
    phase_limit_deg: float | None,
) -> list[Chart]:
    """What the design does to the modes and to a fault, and how the search found it."""
    measure = objective.measure._replace(name=objective.axis)
    return [
        _eigenvalues(assessment, band),
        *phase_chart(assessment, phase_limit_deg),
        *root_locus(assessment),
        *_responses(assessment.simulation),
        *([_ranking(ranking, baseline, measure)] if ranking else []),
        convergence(history, baseline, measure),
    ]


def _eigenvalues(assessment: Assessment, band: tuple[float, float] | None) -> Chart:
    effects = assessment.effects.solved
    modes = {
        "before": [mode for effect in effects for mode in effect.before],
        "after": [mode for effect in effects for mode in effect.after],
    }
    moves = [pair for effect in effects for pair in sure_moves(effect)]
    traced = followed_moves(assessment, moves)
    chart, linked = spectrum(modes, band, moves, traced), {pair.before for pair in moves + traced}
    lead = "An arrow leads from a mode to the one that has its shape with the design. "
    if traced:
        lead += "Where the shapes mix, a dashed one follows the root as all gains rise from zero. "
    if lost := sum(mode.kind in SWINGS and mode not in linked for mode in modes["before"]):
        lead += f"There is none for {counted(lost, 'swing')} whose shape no one mode clearly has. "
    return replace(chart, caption=lead + chart.caption)


def _responses(check: FaultCheck) -> list[Chart]:
    runs = {"Before": check.before.response, "After": check.after.response}
    responses = {title: response for title, response in runs.items() if response}

    def draw(figure: Figure) -> None:
        panels = figure.subplots(len(responses), sharex=True, sharey=True, squeeze=False)[:, 0]
        for axes, (title, response) in zip(panels, responses.items(), strict=True):
            speeds = speeds_of(response)
            common = np.mean(list(speeds.values()), axis=0) * (len(speeds) > 1)
            swings = {name: values - common for name, values in speeds.items()}
            draw_traces(axes, response.time, swings, "Speed deviation (pu)")
            axes.set_title(title, loc="left", fontsize="medium")
        panels[-1].set_xlabel("Time (s)")

    caption = f"{check.sentence()} Several machines' speeds are measured from their mean."
    chart = Chart("response", "Response to a fault", caption, draw, (7.0, 4.8))
    return [chart] if responses else []


def _ranking(ranking: list[Design], baseline: float | None, measure: Measure) -> Chart:
    designs = ranking[::-1]
    labels = [design.loops.replace(", ", "\n") for design in designs]

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        axes.barh(labels, [design.value for design in designs])
        axes.axvline(baseline or 0, color="0.3", linestyle="--", label="before")
        axes.set_xlabel(measure.heading)
        figure.legend(loc="outside lower center")

    height = 1.2 + len(designs) * (0.1 + 0.16 * len(ranking[0].controllers))
    caption = (
        "Best first. Runners-up had less tuning than the winner, and one that breaks a rule or "
        "harms another mode ranks below those that do not."
    )
    return Chart("ranking", "The best placements tried", caption, draw, (7.0, height))
