"""What an algorithm is: one object, whose fields are its settings."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, fields
from math import inf
from random import Random
from typing import Any, NamedTuple

from optplace.algorithms.evaluations import Evaluations, Stop
from optplace.algorithms.problem import Space


class Range(NamedTuple):
    """A setting's numbers from `least` to `most`, or else its `choices`."""

    least: float
    most: float
    whole: bool
    choices: tuple[str, ...]


def setting(
    default: float | str, least: float = 0, most: float = inf, choices: tuple[str, ...] = ()
) -> Any:
    """A field that users may set. It takes whole numbers if its default is an int."""
    allowed = Range(least, most, isinstance(default, int), choices)
    return field(default=default, metadata={"range": allowed})


@dataclass(frozen=True)
class Algorithm(ABC):
    """A way to search. A subclass overrides those of these facts that differ."""

    name = ""
    title = ""  # as it begins a sentence
    on_sites = True  # applies where sites have no genes
    on_genes = True
    reads_estimates = False  # `Outcome.estimated_benefit`
    reads_gradients = False  # `Outcome.slopes`, and the space's proposals
    ends_by_itself = False  # as a rule, before the budget is spent
    tries_all = False  # so it has no budget unless it is given one

    @abstractmethod
    def run(self, evaluations: Evaluations, rng: Random) -> Stop | None:
        """Search, drawing only from `rng`. Return why it ended, unless the budget is the reason."""

    def suited_to(self, space: Space) -> "Algorithm":
        """The form that searches this space, which may have other settings."""
        return self

    @property
    def ranges(self) -> dict[str, Range]:
        """The values that each setting may take."""
        return {each.name: each.metadata["range"] for each in fields(self) if each.metadata}

    @property
    def settings(self) -> dict[str, Any]:
        """The value of each setting."""
        return {name: getattr(self, name) for name in self.ranges}
