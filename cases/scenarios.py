"""Operating points derived from a case."""

from dataclasses import dataclass, replace

from optplace.cases.case import Case
from optplace.cases.grid import LOAD_FIELDS
from optplace.cases.sites import Site, Sites


@dataclass(frozen=True)
class Scenario:
    """Loads and scheduled generation times `scale`, and perhaps one branch out of service."""

    scale: float = 1.0
    outage: Site | None = None

    @property
    def name(self) -> str:
        """`scale 1.2`, `outage 7-8`, both, or `base case`."""
        parts = [f"scale {self.scale:g}"] * (self.scale != 1)
        parts += [f"outage {self.outage.name}"] if self.outage else []
        return " with ".join(parts) or "base case"

    def apply(self, case: Case) -> Case:
        """The case in this scenario. A device goes out of service with its line."""
        if self.scale != 1:
            units = (replace(unit, p_mw=self.scale * unit.p_mw) for unit in case.generators)
            case = replace(scale_loads(case, self.scale), generators=tuple(units))
        if self.outage and (lost := self.outage.branch) is not None:
            branches, sites = list(case.branches), Sites(case)
            branches[lost] = replace(branches[lost], in_service=False)
            devices = (device for device in case.devices if sites.of(device).branch != lost)
            case = replace(case, branches=tuple(branches), devices=tuple(devices))
        return case


def scale_loads(case: Case, factor: float) -> Case:
    """The case with every AC load's P and Q times `factor`."""
    buses = (
        replace(bus, **{field: factor * getattr(bus, field) for field in LOAD_FIELDS})
        for bus in case.buses
    )
    return replace(case, buses=tuple(buses))


def survivable_outages(case: Case) -> list[Site]:
    """Each branch in service whose loss leaves the grid whole."""
    import networkx

    sites = Sites(case)
    live = [sites.end_of(index) for index in range(len(case.branches)) if sites.is_live(index)]
    graph = networkx.MultiGraph((site.bus, site.far_bus) for site in live)
    bridges = set(map(frozenset, networkx.bridges(graph)))
    return [site for site in live if frozenset((site.bus, site.far_bus)) not in bridges]
