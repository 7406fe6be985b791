"""A whole grid."""

from dataclasses import dataclass

from optplace.cases.devices import DEVICES
from optplace.cases.tables import Tables
from optplace.cases.validation import validate


@dataclass(frozen=True, kw_only=True, repr=False)
class Case(Tables):
    """A grid and its devices. Derive a changed one with `dataclasses.replace`."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, list):  # a caller's list could change after it was checked
                object.__setattr__(self, name, tuple(value))
        validate(self)
        # A file lists devices kind by kind, and must give back an equal case.
        by_kind = sorted(self.devices, key=lambda device: list(DEVICES).index(device.kind))
        object.__setattr__(self, "devices", tuple(by_kind))

    def __repr__(self) -> str:
        return (
            f"<Case {self.name!r}: {len(self.buses)} buses, {len(self.generators)} generators, "
            f"{len(self.branches)} branches, {len(self.devices)} devices>"
        )
