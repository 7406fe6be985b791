"""The places on a curve of equilibria: its steps, limits and bifurcations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from optplace._report.table import MOST_ENTRIES, Column
from optplace._report.wording import listed

_EIGENVALUES_IN_JSON = 6  # of each step
WHERE = (
    Column("scale", "Scale", ".5f"),
    Column("load_mw", "Load (MW)", ".2f"),
    Column("voltage", "Lowest voltage (pu)", ".4f"),
    Column("bus", "At bus", "d"),
)


@dataclass(frozen=True, kw_only=True)
class Loading:
    """A place on the curve. `scale` multiplies the loads that grow; `load_mw` sums all loads."""

    scale: float
    load_mw: float
    voltage: float  # the lowest
    bus: int  # where that is

    def _keys(self) -> dict[str, Any]:
        """As JSON."""
        return {column.key: getattr(self, column.key) for column in WHERE}

    def __str__(self) -> str:
        return (
            f"{self.load_mw:.2f} MW (scale {self.scale:.5f}), "
            f"with {self.voltage:.4f} pu at bus {self.bus}"
        )


@dataclass(frozen=True, kw_only=True)
class Step(Loading):
    """One equilibrium. On a power flow's curve, `stable` means before the nose."""

    stable: bool
    roots: Sequence[complex] = ()  # the rightmost first

    def _keys(self) -> dict[str, Any]:
        """As JSON, with one of each conjugate pair."""
        upper = [each for each in self.roots if each.imag >= 0]
        return vars(self) | {"roots": _complex_keys(upper[:_EIGENVALUES_IN_JSON])}


@dataclass(frozen=True, kw_only=True)
class Limit(Loading):
    """Where a regulator or a generator meets a limit, which `name` gives in a few words."""

    name: str


@dataclass(frozen=True, kw_only=True)
class Bifurcation(Loading):
    """A point at which stability changes."""

    kind: str  # hopf, saddle-node or singularity-induced
    frequency_hz: float = 0.0
    participation: Mapping[str, float] = field(default_factory=dict)  # shares of 1, largest first
    eigenvalues: Sequence[complex] = ()
    unreduced_eigenvalues: Sequence[complex] = ()
    limit: str | None = None  # the limit that brings it about, if one does

    def _keys(self) -> dict[str, Any]:
        """As JSON."""
        own = {
            "participation": dict(islice(self.participation.items(), MOST_ENTRIES)),
            "eigenvalues": _complex_keys(self.eigenvalues),
            "unreduced_eigenvalues": _complex_keys(self.unreduced_eigenvalues),
        }
        return {"kind": self.kind} | vars(self) | own

    @property
    def _title(self) -> str:
        """Its kind, as it stands in a sentence."""
        return "Hopf" if self.kind == "hopf" else self.kind

    @property
    def _who(self) -> str:
        """The states with the largest participation factors."""
        largest = enumerate(islice(self.participation.items(), 3))
        return listed([name for rank, (name, factor) in largest if factor > 0.01 or not rank])


def _complex_keys(eigenvalues: Sequence[complex]) -> list[dict[str, float]]:
    return [{"real": float(each.real), "imag": float(each.imag)} for each in eigenvalues]
