"""A whole grid."""

from dataclasses import dataclass, field
from pathlib import Path

from optplace.cases.dc import Converter, DcBranch, DcBus
from optplace.cases.devices import DEVICES, Device
from optplace.cases.dynamics import Controller, Model
from optplace.cases.grid import Branch, Bus, Generator
from optplace.cases.lcc import LccLine, validate_lcc_lines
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
    dc_buses: tuple[DcBus, ...] = ()
    dc_branches: tuple[DcBranch, ...] = ()
    converters: tuple[Converter, ...] = ()
    lcc_lines: tuple[LccLine, ...] = ()
    frequency_hz: float = 60.0
    loads: tuple[str, str] | None = None  # how P and Q follow the voltage in dynamic studies
    models: tuple[Model, ...] = ()
    controllers: tuple[Controller, ...] = ()
    warnings: tuple[str, ...] = field(default=(), compare=False)  # read, but not modelled
    files: tuple[Path, ...] = field(default=(), compare=False)  # the TOML files that were read

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, list):  # a caller's list could change after it was checked
                object.__setattr__(self, name, tuple(value))
        validate(self)
        validate_lcc_lines(self)
        # A file lists devices kind by kind, and must give back an equal case.
        by_kind = sorted(self.devices, key=lambda device: list(DEVICES).index(device.kind))
        object.__setattr__(self, "devices", tuple(by_kind))

    def __repr__(self) -> str:
        return (
            f"<Case {self.name!r}: {len(self.buses)} buses, {len(self.generators)} generators, "
            f"{len(self.branches)} branches, {len(self.devices)} devices>"
        )
