"""What a run gives."""

from dataclasses import dataclass

from optplace.cases import Case
from optplace.formulations.dynamics.simulation.ending import Collapse, Trend
from optplace.formulations.dynamics.simulation.synchronism import Loss, Separation
from optplace.formulations.network import Floats


@dataclass(frozen=True, kw_only=True)
class Response:
    """Trajectories and what they show. An event's instant stands twice: before, then after."""

    case: Case  # with the idle devices that the steps need
    states: int
    time: Floats
    signals: dict[str, Floats]
    separation: Separation
    loss: Loss | None
    collapse: Collapse | None
    trend: Trend
    final_speed: float  # the deviation that is furthest from zero
    limits: dict[str, float]  # when each was first reached
    failed: bool  # the integration, at the last time, after a loss or a collapse
    warnings: list[str]

    @property
    def breakdown(self) -> str:
        """In words, what is lost; empty if synchronism and voltages hold."""
        return "loss of synchronism" if self.loss else "voltage collapse" if self.collapse else ""

    @property
    def stable(self) -> bool:
        """Whether synchronism and voltages hold, and the swings do not clearly grow."""
        return not self.breakdown and self.trend.swings != "growing"
