"""The critical clearing time before and after a design, as JSON and in words."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from optplace._report.wording import listed
from optplace._studies.shared.scenarios import scenario_head
from optplace._studies.shared.watch import report_progress
from optplace._studies.simulate.critical import doubt_about
from optplace.cases import Case
from optplace.cases.scenarios import Scenario
from optplace.formulations.dynamics.simulation.critical import LONGEST_FAULT_S, critical_clearing
from optplace.formulations.dynamics.simulation.events import Disturbance
from optplace.formulations.dynamics.simulation.plant import SimulatedSystem
from optplace.formulations.dynamics.simulation.run import Simulation
from optplace.formulations.errors import NoSolution
from optplace.formulations.modal.weak_part import is_large

_WATCHED_S = 9.0  # from the fault, as `simulate` does unless told otherwise
_KEPT_SHARE = 0.9
_BRIEFLY_S = 4.0  # the least that shows a trend after the longest fault


def time_to_watch(states: int) -> float:
    """How long each trial runs."""
    return _BRIEFLY_S if is_large(states) else _WATCHED_S


@dataclass(frozen=True)
class CriticalTime:
    """`seconds` is None if the longest fault tried is survived, or if the search `failed`."""

    seconds: float | None
    note: str = ""  # what limits its meaning, as a predicate
    failed: bool = False

    def __str__(self) -> str:
        if self.seconds is None:
            return "unknown" if self.failed else f"over {LONGEST_FAULT_S:g} s"
        return f"{self.seconds:.3f} s" if self.seconds else "0 s (no fault is survived)"


@dataclass(frozen=True)
class ClearingCheck:
    """A solid fault, in the scenario where the design is least damped."""

    scenario: Scenario
    fault: Disturbance
    before: CriticalTime
    after: CriticalTime
    watched_s: float = _WATCHED_S

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        bus: str | None,
        trips: Sequence[str],
        grids: Sequence[tuple[Case, bool]],
        skip_unknown: bool,
        watched_s: float,
    ) -> "ClearingCheck":
        """`grids` has the case before and after, each with whether all its modes decay.

        With no time to watch, nothing is tried.
        """
        fault = Disturbance(fault=bus, trips=trips, start_s=0.0)
        if not watched_s:
            unknown = CriticalTime(None, "was not sought, since the grid is large")
            return cls(scenario, fault, unknown, unknown, watched_s)
        times: list[CriticalTime] = []
        for case, modes_decay in grids:
            report_progress("Finding the critical clearing time", len(times), len(grids))
            near_s = times[-1].seconds if times else None
            try:
                plant = SimulatedSystem(case, fault, (), skip_unknown)
                rest = Simulation(plant, rough=True)
                found = critical_clearing(rest, fault, watched_s, near_s)
            except NoSolution as failure:
                note = f"is unknown. {str(failure).rstrip('.')}"
                times.append(CriticalTime(None, note, failed=True))
            else:
                note = doubt_about(found, modes_decay=modes_decay)
                times.append(CriticalTime(found.critical_s, note, bool(found.failure)))
        return cls(scenario, fault, times[0], times[1], watched_s)

    def sentence(self) -> str:
        """Both times."""
        if not self.watched_s:
            return "So are the critical clearing times, which that option also asks for."
        before, after = (
            f"at least {time}" if time.failed and time.seconds else str(time)
            for time in (self.before, self.after)
        )
        brief = "".join(
            f" The {which} {time.note}."
            for which, time in (("first", self.before), ("second", self.after))
            if time.note and not time.failed
        )
        if brief and (self.before.note, self.before.failed) == (self.after.note, self.after.failed):
            brief = f" Each {self.after.note}."
        if self.watched_s < _WATCHED_S:
            brief += (
                f" On a grid of this size each trial lasts only {self.watched_s:g} s, so a later "
                "loss is missed; `simulate --critical` watches for longer."
            )
        return f"The critical clearing time of {self._event} goes from {before} to {after}.{brief}"

    def warnings(self) -> list[str]:
        """A time that falls by over a tenth, or that a failed run leaves open."""
        before, after = self.before, self.after
        warnings = [
            f"{side} the design, the critical clearing time {time.note}."
            for side, time in (("Without", before), ("With", after))
            if time.failed
        ]
        least_s = before.seconds or 0.0
        if before.seconds is None and not before.failed:
            least_s = LONGEST_FAULT_S
        if after.seconds is not None and after.seconds < _KEPT_SHARE * least_s - 1e-9:
            warnings.append(
                f"The design {'may shorten' if after.failed else 'shortens'} the critical clearing "
                f"time of {self._event} by over a tenth, from {before} to {after}."
            )
        return warnings

    def keys(self) -> dict[str, Any]:
        """The fault, in the terms of `simulate`'s options, and both times."""
        notes = {"before_note": self.before.note, "after_note": self.after.note}
        return {
            **scenario_head(self.scenario),
            "fault": self.fault.fault,
            "trip": ",".join(self.fault.trips) or None,
            "before_s": self.before.seconds,
            "after_s": self.after.seconds,
            "watched_s": self.watched_s,
            **{key: f"The time {note}." if note else None for key, note in notes.items()},
        }

    @property
    def _event(self) -> str:
        trips = self.fault.trip_names
        opening = f", cleared by opening {listed(trips)}," if trips else ""
        where = "" if self.scenario == Scenario() else f" ({self.scenario.name})"
        return f"a solid fault at bus {self.fault.fault}{where}{opening}"
