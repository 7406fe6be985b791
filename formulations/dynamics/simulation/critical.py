"""The critical clearing time: the longest fault after which synchronism and voltages hold."""

from collections.abc import Callable
from dataclasses import dataclass

from optplace.formulations.dynamics.simulation.events import Disturbance, Stage
from optplace.formulations.dynamics.simulation.response import Response
from optplace.formulations.dynamics.simulation.run import Simulation
from optplace.formulations.errors import NoSolution

RESOLUTION_S = 0.002
LONGEST_FAULT_S = 1.0

_USUAL_S = 0.16
_STRIDE, _SHORT_STRIDE = 32, 8  # in ticks of the resolution; the short one from a known neighbour
_FIRST_SWING_S = 1.5


@dataclass(frozen=True)
class Clearing:
    """The longest fault found to be survived, and what ends the next longer one."""

    survived_s: float | None  # None if the grid is lost with no fault at all
    lost_s: float | None  # None if it survives the longest fault tried
    response: Response  # to the survived fault, or else to none
    beyond: Response | None = None  # to the longer one, unless that run failed
    failure: str = ""  # of that run, which leaves the time a lower bound

    @property
    def critical_s(self) -> float | None:
        """0 if no fault is survived; None if all those tried are."""
        return None if self.lost_s is None else self.survived_s or 0.0


def critical_clearing(
    rest: Simulation, fault: Disturbance, until_s: float, near_s: float | None = None
) -> Clearing:
    """Bisect on the fault's length, from `near_s` if a like grid has that time.

    Trials first run only through their first swing. The longest that holds then runs to `until_s`;
    if it is lost later, the search goes on below it with whole runs.
    """
    trials = _Trials(rest, fault.start_s, until_s)
    most = max(1, _ticks(min(LONGEST_FAULT_S, (until_s - fault.start_s) / 2)))
    guess, stride = (_ticks(near_s), _SHORT_STRIDE) if near_s else (_ticks(_USUAL_S), _STRIDE)
    held = _last_true(trials.holds_first_swing, guess, stride, most + 1)
    if held >= 0 and not trials.holds(held):
        held = _last_true(trials.holds, held - _SHORT_STRIDE, 2 * _SHORT_STRIDE, held)
    return trials.clearing(held if held >= 0 else None, held + 1 if held < most else None)


def _ticks(seconds: float) -> int:
    return round(seconds / RESOLUTION_S)


def _seconds(ticks: int) -> float:
    return round(ticks * RESOLUTION_S, 12)


def _last_true(holds: Callable[[int], bool], guess: int, stride: int, high: int) -> int:
    """The last integer below `high` that holds, or -1: by doubling strides, then by halving."""
    low, at = -1, max(0, min(guess, high - 1))
    while high - low > 1:
        if holds(at):
            low, at = at, min(at + stride, (at + high) // 2)
        else:
            high, at = at, max(at - stride, (low + at) // 2)
        stride *= 2
    return low


class _Trials:
    """Faults of any length in ticks. They share one model, and each can be taken further."""

    def __init__(self, rest: Simulation, start_s: float, until_s: float) -> None:
        self._start_s, self._until_s = start_s, until_s
        self._rest, self._faulted = rest, rest
        if rest.cross(Stage(0.0, start_s), waiting=True):
            self._faulted = rest.branch()
            self._faulted.enter(Stage(start_s, until_s, faulted=True, stepped=True))
        if self._faulted.has_ended:
            self._faulted.response()  # raises the failure, which no length of the fault mends
        self._runs: dict[int, Simulation] = {}

    def holds_first_swing(self, ticks: int) -> bool:
        """Whether the run gets through the first seconds after its fault."""
        end_s = self._start_s + _seconds(ticks) + _FIRST_SWING_S
        return not self._run(ticks, round(end_s, 2)).has_ended

    def holds(self, ticks: int) -> bool:
        """Whether synchronism and voltages hold to the end."""
        run = self._run(ticks, self._until_s)
        return not run.has_ended and not run.response().breakdown

    def clearing(self, held: int | None, lost: int | None) -> Clearing:
        """The answer, from the trials on both sides of the limit."""
        response = self._runs[held or 0].response()
        lengths = [None if ticks is None else _seconds(ticks) for ticks in (held, lost)]
        try:
            beyond = None if lost is None else self._runs[lost].response()
        except NoSolution as failure:
            return Clearing(lengths[0], lengths[1], response, failure=str(failure))
        return Clearing(lengths[0], lengths[1], response, beyond)

    def _run(self, ticks: int, end_s: float) -> Simulation:
        clear_s = round(self._start_s + _seconds(ticks), 12)
        after = Stage(clear_s, min(end_s, self._until_s), opened=True, stepped=True)
        if (run := self._runs.get(ticks)) is None:
            run = self._runs[ticks] = (self._faulted if ticks else self._rest).branch()
            if run.cross(Stage(self._start_s, clear_s)):
                run.enter(after)
        if not run.has_ended and run.now_s < after.end_s:
            run.cross(after._replace(begin_s=run.now_s))
        return run
