"""The new devices among which an OPF's placements are made."""

from dataclasses import dataclass, field

from optplace.cases.devices import Device
from optplace.cases.sites import Site
from optplace.formulations.opf.price import Price


@dataclass(frozen=True, slots=True, kw_only=True)
class NewDevice(Site):
    """A site, and the kind of device that may be built there."""

    kind: str
    record: Device = field(compare=False)  # with the ratings
    price: Price | None = field(compare=False)  # if the objective counts it
    label: str = field(compare=False)  # the site, after the kind where kinds are mixed

    @classmethod
    def at(
        cls, site: Site, record: Device, price: Price | None = None, mixed: bool = False
    ) -> "NewDevice":
        """A device like `record` at a site."""
        place = site.name, site.bus, site.far_bus, site.branch, None, site.nodes
        label = f"{record.kind}@" * mixed + site.name
        return cls(*place, kind=record.kind, record=record, price=price, label=label)


@dataclass(frozen=True)
class CandidateDevices:
    """Any `count` of these, or fewer."""

    sites: tuple[NewDevice, ...]
    count: int

    @property
    def priced(self) -> bool:
        """Whether their sizes are chosen by their prices."""
        return bool(self.sites and self.sites[0].price)

    def by_kind(self) -> dict[str, list[NewDevice]]:
        """The candidates of each kind, in order."""
        kinds: dict[str, list[NewDevice]] = {}
        for site in self.sites:
            kinds.setdefault(site.kind, []).append(site)
        return kinds
