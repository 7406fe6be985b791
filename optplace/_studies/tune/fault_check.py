"""A fault before and after a design, as JSON, as a table and in words."""

from dataclasses import dataclass
from typing import Any

from optplace._report.table import Column, Table
from optplace._studies.shared.scenarios import scenario_head
from optplace._studies.simulate.result import limit_rows
from optplace.cases.scenarios import Scenario
from optplace.formulations.dynamics.simulation.response import Response
from optplace.formulations.modal.trial import (
    DECAYING,
    GROWING,
    HIDDEN,
    NOT_RUN,
    SUSTAINED,
    Run,
    Trial,
)
from optplace.formulations.network import Floats

_TOO_SHORT = 1  # a run of fewer time constants hardly shows a root's growth


@dataclass(frozen=True)
class FaultCheck:
    """The two runs, in the scenario where the design is least damped."""

    scenario: Scenario
    trial: Trial
    before: Run
    after: Run

    @property
    def was_run(self) -> bool:
        """False where the grid is too large for a fault that nobody asked for."""
        return self.after.outcome != NOT_RUN

    @property
    def doubt(self) -> str:
        """How the run fails to bear the design out; empty if it does not fail to."""
        run, trial = self.after, self.trial
        if not self.was_run:
            return ""
        if run.response is None:
            return f"the run failed. {run.failure.rstrip('.')}"
        if loss := run.response.loss:
            return f"synchronism is lost at {loss.time_s:g} s"
        if collapse := run.response.collapse:
            return f"the voltage collapses at bus {collapse.bus}"
        if run.outcome == GROWING:
            return "the swings grow"
        if not run.modes_decay and run.outcome != HIDDEN:
            return f"it shows {_seen(run)}"
        if run.decay_per_s is not None and run.decay_per_s <= 0:
            return "the swings do not decay"
        if trial.is_slow(run):
            return (
                f"the swings decay at {run.decay_per_s:.2g} 1/s, where the modes predict at least "
                f"{trial.predicted_decay_per_s:.2g} 1/s"
            )
        return ""

    def warnings(self) -> list[str]:
        """The doubt, and a failure of the run before."""
        warnings = [self._finding] * bool(self.doubt or self.after.outcome == HIDDEN)
        if self.before.failure:
            warnings.append(f"Without the design there is no run to compare. {self.before.failure}")
        return warnings

    def sentence(self) -> str:
        """What the run shows, in words."""
        if not self.was_run:
            return (
                "The simulation of a fault is left out, since it takes minutes on a grid of this "
                f"size; `--fault {self.trial.disturbance.fault}` asks for it."
            )
        before = "the run fails" if self.before.failure else f"it shows {_seen(self.before)}"
        if self.before.outcome == HIDDEN != self.after.outcome:
            before += ", though a mode does not decay"
        return f"{self._finding} Without the design {before}."

    def keys(self) -> dict[str, Any]:
        """The fault, in the terms of `simulate`'s options, and both runs."""
        fault = self.trial.disturbance
        return {
            **scenario_head(self.scenario),
            "fault": fault.fault,
            "start": fault.start_s,
            "clear": fault.clear_s,
            "fault_reactance": fault.fault_reactance,
            "until": self.trial.until_s,
            "predicted_decay_per_s": self.trial.predicted_decay_per_s,
            "borne_out": not self.doubt and self.after.modes_decay if self.was_run else None,
            **{name: _summary(run) | _trajectories(run) for name, run in self._runs.items()},
        }

    def table(self) -> Table:
        """A row for each run."""
        columns = (
            Column("design", "Design"),
            Column("outcome", "Outcome"),
            Column("decay_per_s", "Decay (1/s)", "z.3f"),
            Column("separation_deg", "Largest separation (deg)", ".1f"),
            Column("limits_reached", "Limits reached", "d"),
        )
        rows = [{"design": name} | _summary(run) for name, run in self._runs.items()]
        shown = [row | {"outcome": DECAYING} if row["outcome"] == HIDDEN else row for row in rows]
        return Table("simulation", f"Simulation of {self._event}", columns, shown, filed=rows)

    @property
    def _finding(self) -> str:
        run, until_s = self.after, self.trial.until_s
        opening = f"A simulation of {self._event}, with the limits active,"
        if self.doubt:
            return f"{opening} does not bear the design out: {self.doubt}."
        seen = f"{opening} shows {_seen(run) if run.decay_per_s else 'no swings'}."
        if run.outcome != HIDDEN:
            return seen
        if not run.growth_per_s:
            return f"{seen} A root that neither grows nor decays does not show in it."
        root = f"the growing root, whose time constant is {1 / run.growth_per_s:.3g} s"
        if until_s * run.growth_per_s < _TOO_SHORT:
            return f"{seen} Its {until_s:g} s are too short to show {root}."
        return f"{seen} That proves no stability: this fault hardly stirs {root}."

    @property
    def _runs(self) -> dict[str, Run]:
        return {"before": self.before, "after": self.after}

    @property
    def _event(self) -> str:
        fault = self.trial.disturbance
        where = "" if self.scenario == Scenario() else f" ({self.scenario.name})"
        lasts_ms = 1000 * (fault.clear_s - fault.start_s)
        through = f"through {fault.fault_reactance:g} pu"
        return f"a {lasts_ms:.0f} ms fault at bus {fault.fault} {through}{where}"


def speeds_of(response: Response) -> dict[str, Floats]:
    """The machines' speeds among a run's signals."""
    return {name: values for name, values in response.signals.items() if name.startswith("speed@")}


def _seen(run: Run) -> str:
    """The outcome, with what the modes say where that differs."""
    if run.outcome == SUSTAINED and not run.modes_decay:
        return f"{SUSTAINED}, and a mode does not decay"
    if run.outcome == GROWING and run.modes_decay:
        return f"{GROWING}, though small ones decay"
    return DECAYING if run.outcome == HIDDEN else run.outcome


def _summary(run: Run) -> dict[str, Any]:
    response = run.response
    return {
        "outcome": run.outcome,
        "stable": response and run.modes_decay and run.outcome in (DECAYING, SUSTAINED),
        "decay_per_s": run.decay_per_s,
        "separation_deg": response and response.separation.degrees,
        "limits_reached": response and len(response.limits),
    }


def _trajectories(run: Run) -> dict[str, Any]:
    if (response := run.response) is None:
        return {"error": run.failure} if run.failure else {}
    speeds = {name: values.tolist() for name, values in speeds_of(response).items()}
    return {"limits": limit_rows(response), "time": response.time.tolist(), "signals": speeds}
