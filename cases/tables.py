"""The tables of a grid."""

from dataclasses import dataclass, field
from pathlib import Path

from optplace.cases.dc import Converter, DcBranch, DcBus
from optplace.cases.devices import Device
from optplace.cases.dynamics import Controller, Model
from optplace.cases.grid import Branch, Bus, Generator
from optplace.cases.lcc import LccLine


@dataclass(frozen=True, kw_only=True, repr=False)
class Tables:
    """What a `Case` holds, before it is checked."""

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
    # The branches' own, while an outage's emergency ratings stand in their place.
    normal_ratings: tuple[float, ...] = field(default=(), compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)  # read, but not modelled
    # The kinds of control, "taps" and "shunts", that the study at hand lets move.
    moving: tuple[str, ...] = field(default=(), compare=False)
    files: tuple[Path, ...] = field(default=(), compare=False)  # the TOML files that were read
