"""Loads that follow powers of the voltage, and the frequency."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from optplace.cases import InputError
from optplace.cases.dynamics import LOAD_KINDS
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.grid import Node
from optplace.formulations.dynamics.phasor import Phasor
from optplace.formulations.physics.branch import Power

USUAL_LOADS = ("impedance", "impedance")

# What each of the IEEL models covers, from the narrowest, which wins.
LOAD_MODELS = {
    "IEELBL": "bus",
    "IEELOW": "owner",
    "IEELZN": "zone",
    "IEELAR": "area",
    "IEELAL": "all",
}


class LoadLaw(NamedTuple):
    """How a load's P or Q varies: as a sum of a V^n, times 1 + `by_frequency` df."""

    terms: tuple[tuple[float, float], ...]  # each (a, n)
    by_frequency: float = 0.0

    def admittance(self, node: Node, start: Signal) -> Signal:
        """The conductance or susceptance that draws `start` at first."""
        terms = [(a, n) for a, n in self.terms if a]
        at_start = sum(a * abs(node.start) ** n for a, n in terms)
        shape = sum(a / at_start * (1 if n == 2 else node.floored_vm ** (n - 2)) for a, n in terms)
        if self.by_frequency:
            shape *= 1 + self.by_frequency * node.frequency
        return start * shape


LoadLaws = tuple[LoadLaw, LoadLaw]  # of P and of Q


@dataclass(frozen=True, kw_only=True)
class Ieel:
    """P as (a1 V^n1 + a2 V^n2 + a3 V^n3)(1 + a7 df), and Q likewise from a4 to a6, and a8."""

    special_zeros: ClassVar[tuple[str, ...]] = ()

    a1: float
    a2: float
    a3: float
    a4: float
    a5: float
    a6: float
    a7: float
    a8: float
    n1: float
    n2: float
    n3: float
    n4: float
    n5: float
    n6: float

    def __post_init__(self) -> None:
        for law, shares in zip(self.laws, ("a1 + a2 + a3", "a4 + a5 + a6"), strict=True):
            if not sum(a for a, _ in law.terms) > 0:
                raise InputError(f"{shares} must be positive.")

    @property
    def laws(self) -> LoadLaws:
        """Those of P and of Q."""
        return (
            LoadLaw(((self.a1, self.n1), (self.a2, self.n2), (self.a3, self.n3)), self.a7),
            LoadLaw(((self.a4, self.n4), (self.a5, self.n5), (self.a6, self.n6)), self.a8),
        )


def laws_of(kinds: tuple[str, str] | None = None) -> LoadLaws:
    """Constant power, current or impedance, for P and for Q. Impedance unless given."""
    p, q = (LoadLaw(((1.0, LOAD_KINDS.index(kind)),)) for kind in kinds or USUAL_LOADS)
    return p, q


def add_load(node: Node, start: Power, laws: LoadLaws) -> Phasor:
    """The current of a load that draws `start` at first."""
    conductance, susceptance = (
        law.admittance(node, power) for law, power in zip(laws, start, strict=True)
    )
    current = node.voltage * Phasor(conductance, -susceptance)
    if isinstance(conductance, float) and isinstance(susceptance, float):
        node.shunt += complex(conductance, -susceptance)
    else:
        node.draw(current)
    return current
