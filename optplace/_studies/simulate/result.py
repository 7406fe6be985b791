"""The result of `simulate`."""

from dataclasses import dataclass, replace
from typing import Any

from optplace._report.report import Chart
from optplace._report.result import Result
from optplace._report.table import Column, Table
from optplace._report.wording import counted, listed
from optplace._studies.shared.scenarios import PerScenario
from optplace._studies.simulate.angles import relative_angles
from optplace.cases import Case
from optplace.cases.errors import first_few
from optplace.cases.outages import with_normal_ratings
from optplace.formulations.dynamics.simulation.ending import SHORTEST_TREND_S
from optplace.formulations.dynamics.simulation.events import Disturbance, is_branch, is_load
from optplace.formulations.dynamics.simulation.response import Response
from optplace.formulations.network import Floats

_MOST_NAMED = 8
_NOTABLE_SPEED = 0.005
_SWINGS = {
    "none": "No swings remain at the end",
    "settling": "The swings are settling",
    "sustained": "A swing, voltage or speed is not settling, though no clear growth shows",
    "growing": "The swings are growing",
    "unknown": (
        f"Whether the swings settle is unknown: that needs {SHORTEST_TREND_S:g} s "
        "after the last event, without a fault"
    ),
}


@dataclass(kw_only=True, repr=False, eq=False)
class SimulateResult(Result):
    """A run for each scenario. Trajectories are those of the first that has one."""

    command = "simulate"

    _runs: PerScenario[Response]
    _disturbance: Disturbance
    _starts_unstable: bool  # by the modes, though the first run does not show it

    @property
    def time(self) -> Floats:
        """Seconds. An event's instant stands twice: just before it, then just after."""
        return self._runs.first.time

    @property
    def signals(self) -> dict[str, Floats]:
        """Each signal's values at those times."""
        return dict(self._runs.first.signals)

    @property
    def stable(self) -> bool:
        """Whether, in every solved scenario, synchronism and voltages hold and no swing grows."""
        return all(run.stable for run in self._runs.solved)

    @property
    def case(self) -> Case:
        """The case that was simulated, as it stood before the disturbance."""
        return with_normal_ratings(self._runs.first.case)

    @property
    def _states(self) -> int:
        return self._runs.first.states

    def _keys(self) -> dict[str, Any]:
        scenarios = self._runs.keys(lambda run: _summary(run) | _run_keys(run))
        return _run_keys(self._runs.first) | {"stable": self.stable} | scenarios

    def _answer(self) -> list[str]:
        runs, run = self._runs, self._runs.first
        stability = f"stable up to {run.time[-1]:g} s" if run.stable else "unstable"
        if self._starts_unstable:
            stability = f"no instability shows up to {run.time[-1]:g} s, but a mode does not decay"
        answer = [f"{runs.title(run.case)}, {events_text(self._disturbance)}: {stability}."]
        answer += _findings(run, self._starts_unstable)
        if len(runs.solved) > 1:
            unstable = sum(not each.stable for each in runs.solved)
            answer.append(f"Unstable in {unstable} of {len(runs.solved)} solved scenarios.")
        return answer

    def _charts(self) -> list[Chart]:
        from optplace._studies.simulate.charts import charts

        return charts(self.time, self.signals)

    def _tables(self) -> list[Table]:
        run = self._runs.first
        separation = Column("value", "Largest separation (deg)", ".1f")
        scenarios = self._runs.tables(_summary, separation, Column("outcome", "Outcome"))
        angles, reference = relative_angles(run.signals)
        others = {name: values for name, values in run.signals.items() if name not in angles}
        series = {"time": run.time} | run.signals
        instants = zip(*(values.tolist() for values in series.values()), strict=True)
        rows = [dict(zip(series, values, strict=True)) for values in instants]
        traces = [Column(name, name, "g") for name in series]
        in_pu = _ranges("signals", "Signals, in pu", others, "z.5f")
        return [
            *scenarios,
            _ranges("angles", f"Rotor angles, in degrees {reference}", angles, "z.1f"),
            replace(in_pu, filed=_ranges("", "", run.signals, "").rows),
            Table("trajectories", "Trajectories", traces, rows, shown=0, excerpt=0),
        ]


def _ranges(name: str, title: str, signals: dict[str, Floats], spec: str) -> Table:
    statistics = ("start", "least", "most", "end")
    rows = [
        {"signal": signal}
        | dict(zip(statistics, map(float, (v[0], v.min(), v.max(), v[-1])), strict=True))
        for signal, v in signals.items()
    ]
    columns = [Column("signal", "Signal"), *(Column(s, s.title(), spec) for s in statistics)]
    return Table(name, title, columns, rows)


def limit_rows(run: Response) -> list[dict[str, Any]]:
    """The limits that a run reaches, and when."""
    return [{"name": name, "time": time} for name, time in run.limits.items()]


def _summary(run: Response) -> dict[str, Any]:
    outcome = run.breakdown or f"swings: {run.trend.swings}"
    return {"value": run.separation.degrees, "outcome": outcome}


def _run_keys(run: Response) -> dict[str, Any]:
    loss, widest = run.loss, run.separation
    return {
        "stable": run.stable,
        "loss_of_synchronism": loss and {"time": loss.time_s, "machines": list(loss.machines)},
        "voltage_collapse": run.collapse and run.collapse._asdict(),
        "separation": {
            "degrees": widest.degrees,
            "time": widest.time_s,
            "leading": widest.leading,
            "lagging": widest.lagging,
        },
        "swings": run.trend.swings,
        "growth": run.trend.growth,
        "limits": limit_rows(run),
        "failed": run.failed,
        "time": run.time.tolist(),
        "signals": {name: values.tolist() for name, values in run.signals.items()},
    }


def events_text(what: Disturbance) -> str:
    start = f"{what.start_s:g} s"
    events = [
        f"{name} stepped by {size:g}{' MW' * is_load(name)} at {start}"
        for name, size in what.steps.items()
    ]
    opening = listed(what.trip_names)
    if what.fault is not None:
        cleared = f", cleared by opening {opening}" if opening else ""
        events.append(f"a fault at bus {what.fault} from {start} to {what.clear_s:g} s{cleared}")
    elif opening:
        verb = "opened" if all(map(is_branch, what.trips)) else "tripped"
        events.append(f"{opening} {verb} at {start}")
    return f"with {listed(events)}" if events else "undisturbed"


def _findings(run: Response, starts_unstable: bool) -> list[str]:
    findings, widest = [], run.separation
    if run.loss:
        who = "machine" + "s" * (len(run.loss.machines) > 1)
        findings.append(
            f"Synchronism is lost at {run.loss.time_s:g} s, by {who} {_some(run.loss.machines)}; "
            f"the run stops at {run.time[-1]:g} s."
        )
    elif run.collapse:
        bus, voltage = run.collapse
        findings.append(f"The voltage collapses: bus {bus} ends at {voltage:.3f} pu.")
    else:
        masked = starts_unstable and run.trend.swings == "settling"
        findings.append(f"{'The swings shrink so far' if masked else _SWINGS[run.trend.swings]}.")
        if growth := run.trend.growth:
            findings[-1] += f" In the final third, their overall size changes by {growth - 1:+.0%}."
        if abs(run.final_speed) > _NOTABLE_SPEED:
            findings.append(f"Speeds end up to {run.final_speed:+.2%} from their rating.")
    if run.failed:
        findings.append(f"The integration failed at {run.time[-1]:g} s.")
    if widest.leading != widest.lagging:
        findings.append(
            f"The largest angle separation is {widest.degrees:.1f} degrees, between machines "
            f"{widest.leading} and {widest.lagging} at {widest.time_s:g} s."
        )
    limits = f"{counted(len(run.limits), 'limit')} reached: {_some(list(run.limits))}."
    return [*findings, limits if run.limits else "No limit is reached."]


def _some(names: list[str]) -> str:
    return first_few(names, _MOST_NAMED) if names[_MOST_NAMED:] else listed(names)
