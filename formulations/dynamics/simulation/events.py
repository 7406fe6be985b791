"""What happens to the grid, and when."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from optplace.cases.text import as_typed


def is_load(step: str) -> bool:
    """Whether a step is of a bus's load, as in `load@7`, and not of an input."""
    return step.partition("@")[0].strip().lower() == "load"


def is_branch(trip: str) -> bool:
    """Whether a trip names a branch, as in `7-8`, and not a generator."""
    return "-" in as_typed(trip).partition(":")[0]


class Stage(NamedTuple):
    """A span of time between two events, and what is in force during it."""

    begin_s: float
    end_s: float
    faulted: bool = False
    opened: bool = False
    stepped: bool = False


@dataclass(frozen=True, kw_only=True)
class Disturbance:
    """A fault and steps begin at `start_s`. Trips come then too, or as the fault clears."""

    fault: str | None = None  # a bus
    trips: Sequence[str] = ()  # branches and generators
    steps: Mapping[str, float] = field(default_factory=dict)  # by input, or MW by load
    start_s: float = 1.0
    clear_s: float = 1.1
    fault_reactance: float = 1e-4

    @property
    def is_empty(self) -> bool:
        """Whether nothing happens."""
        return self.fault is None and not self.trips and not self.steps

    @property
    def trip_names(self) -> list[str]:
        """The trips as a sentence names them."""
        return [name if is_branch(name) else f"generator {name}" for name in self.trips]

    def stages(self, until_s: float) -> list[Stage]:
        """The run from 0, cut at each event. The first stage is undisturbed, and may be empty."""
        if self.is_empty or self.start_s >= until_s:
            return [Stage(0.0, until_s)]
        stages = [Stage(0.0, self.start_s)]
        if self.fault is not None:
            end_s = min(self.clear_s, until_s)
            stages.append(Stage(self.start_s, end_s, faulted=True, stepped=True))
        if stages[-1].end_s < until_s:
            stages.append(Stage(stages[-1].end_s, until_s, opened=True, stepped=True))
        return stages
