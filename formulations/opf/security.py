"""What security asks for, and what a secure solution tells."""

from dataclasses import dataclass
from typing import NamedTuple

from optplace.cases.outages import Emergency
from optplace.formulations.physics.branch import Power
from optplace.formulations.point import OperatingPoint


class Outage(NamedTuple):
    """The loss of a branch or of a generator, by its row in the case."""

    name: str
    branch: int | None = None
    generator: int | None = None


class Security(NamedTuple):
    """The outages to survive, and the means."""

    outages: tuple[Outage, ...]
    redispatch: float  # as a share of each generator's Pmax
    lost_load: float  # for each MW shed, in the objective's unit
    emergency: Emergency


class PostOutage(NamedTuple):
    """Set-points that keep every limit after an outage, over the intact network's equipment."""

    outage: Outage
    binding: bool  # the value would be better without it
    shed_mva: Power  # by bus
    point: OperatingPoint
    highest_loading: float  # of the ratings that hold after an outage

    @property
    def shed_mw(self) -> float:
        """At all buses."""
        return float(self.shed_mva.p.sum())


class Unsecurable(NamedTuple):
    """An outage that has no solution without new devices."""

    outage: Outage
    cause: str
    cured: bool = False  # it has one with the placement, at some dispatch


@dataclass(frozen=True)
class Secured:
    """The states behind a secure optimum's value."""

    intact_value: float  # without the price of the load shed
    outages: tuple[PostOutage, ...]
    unsecurable: tuple[Unsecurable, ...]
    asked: Security
    may_shed: bool

    @property
    def shed_mw(self) -> float:
        """Summed over the outages."""
        return sum(each.shed_mw for each in self.outages)
