"""The result of `simulate --critical`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from optplace._report.table import Column, Table
from optplace._report.wording import listed
from optplace._studies.shared.scenarios import PerScenario
from optplace._studies.simulate.result import SimulateResult, events_text
from optplace.formulations.dynamics.simulation.critical import RESOLUTION_S, Clearing
from optplace.formulations.dynamics.simulation.ending import SHORTEST_TREND_S
from optplace.formulations.modal.modes import Mode


@dataclass(kw_only=True, repr=False, eq=False)
class CriticalResult(SimulateResult):
    """Each scenario's run is that of the longest fault that it survives."""

    _clearings: PerScenario[Clearing]
    _until_s: float

    @property
    def critical_clearing_s(self) -> float | None:
        """The shortest of the solved scenarios'. None if the longest fault tried is survived."""
        return self._worst.critical_s

    @property
    def _worst(self) -> Clearing:
        return min(self._clearings.solved, key=lambda c: math.inf if c.lost_s is None else c.lost_s)

    def _keys(self) -> dict[str, Any]:
        keys = super()._keys()
        for row, clearing in zip(keys.get("scenarios", ()), self._clearings.answers, strict=False):
            row.update(_clearing_keys(clearing) if clearing else {})
        return _clearing_keys(self._worst) | keys

    def _answer(self) -> list[str]:
        fault, worst, found = self._disturbance, self._worst, self._clearings
        scenario = found.scenarios[[each is worst for each in found.answers].index(True)]
        where = f", in {scenario.name}{found.over('the worst')}" * (len(found.scenarios) > 1)
        name = worst.response.case.name if where else self._runs.title(worst.response.case)
        opening = f", cleared by opening {listed(fault.trip_names)}" if fault.trips else ""
        lasts_s = found.first.survived_s
        shown = replace(fault, clear_s=fault.start_s + (lasts_s or 0))
        shown = shown if lasts_s else replace(shown, fault=None)
        return [
            f"{name}, with a fault at bus {fault.fault}{opening}{where}: {_finding(worst)}",
            (
                f"To survive is to keep synchronism and voltages up to {self._until_s:g} s, from a "
                f"fault at {fault.start_s:g} s. Lengths are tried {1000 * RESOLUTION_S:g} ms "
                "apart, by bisection."
            ),
            f"The run shown is {self._runs.title(self.case)}, {events_text(shown)}.",
            *super()._answer()[1:],
        ]

    def _tables(self) -> list[Table]:
        columns = Column("value", "Critical clearing time (s)", ".3f"), Column("beyond", "Then")
        times = self._clearings.tables(
            lambda each: {"value": each.critical_s, "beyond": _beyond(each)}, *columns
        )
        return [*times, *super()._tables()[len(times) :]]


def clearing_warnings(found: PerScenario[Clearing], modes: Sequence[Mode | None]) -> list[str]:
    """What limits the meaning of each time. `modes` has any that does not decay at the start."""
    warnings = []
    for scenario, clearing, mode in zip(found.scenarios, found.answers, modes, strict=True):
        if clearing and (doubt := doubt_about(clearing, modes_decay=mode is None)):
            where = f" in {scenario.name}" * (len(found.scenarios) > 1)
            warnings.append(f"The critical clearing time{where} {doubt}.")
    return warnings


def doubt_about(clearing: Clearing, *, modes_decay: bool) -> str:
    """Why a time says less than it seems to, as a predicate; empty if nothing does."""
    run = clearing.response
    if clearing.failure:
        return (
            f"is only a lower bound, since the run with a fault of {clearing.lost_s:g} s has no "
            f"verdict. {clearing.failure.rstrip('.')}"
        )
    if clearing.survived_s is None:
        return ""
    brief = "holds only for the time simulated"
    if not modes_decay:
        return f"{brief}: a mode does not decay, even with no fault"
    if run.trend.swings == "growing":
        return f"{brief}: the swings after that fault are still growing at the end"
    if run.trend.swings == "unknown":
        return f"{brief}: under {SHORTEST_TREND_S:g} s follow the fault"
    return ""


def _finding(clearing: Clearing) -> str:
    if clearing.lost_s is None:
        return f"the grid survives the longest fault tried, of {clearing.survived_s:g} s."
    if clearing.survived_s is None:
        return f"no fault is survived. Even with none, {_beyond(clearing)}."
    return (
        f"the critical clearing time is {'at least ' * bool(clearing.failure)}"
        f"{clearing.survived_s:.3f} s. With {clearing.lost_s:.3f} s, {_beyond(clearing)}."
    )


def _beyond(clearing: Clearing) -> str:
    if (run := clearing.beyond) and run.loss:
        return f"synchronism is lost at {run.loss.time_s:g} s"
    if run and run.collapse:
        return f"the voltage collapses at bus {run.collapse.bus}"
    return "the integration fails" if clearing.failure else "no longer fault was tried"


def _clearing_keys(clearing: Clearing) -> dict[str, Any]:
    run = clearing.beyond
    return {
        "critical_clearing_s": clearing.critical_s,
        "critical": {
            "survived_s": clearing.survived_s,
            "lost_s": clearing.lost_s,
            "cause": run.breakdown if run else "failed" if clearing.failure else None,
            "loss_time": run and run.loss and run.loss.time_s,
        },
    }
