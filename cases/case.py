"""A whole grid."""

from dataclasses import dataclass, field

from optplace.cases.devices import Device
from optplace.cases.grid import Branch, Bus, Generator
from optplace.cases.validation import validate


@dataclass(frozen=True, kw_only=True, repr=False)
class Case:
    """A grid and its devices. Derive a changed one with `dataclasses.replace`."""

    name: str
    description: str = ""
    source: str = ""  # whose figures these are
    base_mva: float = 100.0
    buses: tuple[Bus, ...]
    generators: tuple[Generator, ...]
    branches: tuple[Branch, ...]
    devices: tuple[Device, ...] = ()
    warnings: tuple[str, ...] = field(default=(), compare=False)  # read, but not modelled

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, list):  # a caller's list could change after it was checked
                object.__setattr__(self, name, tuple(value))
        validate(self)

    def __repr__(self) -> str:
        return (
            f"<Case {self.name!r}: {len(self.buses)} buses, {len(self.generators)} generators, "
            f"{len(self.branches)} branches, {len(self.devices)} devices>"
        )
