"""Operating points derived from a case."""

from dataclasses import dataclass, replace
from typing import Any

from optplace.cases.case import Case
from optplace.cases.grid import LOAD_FIELDS, Bus, total_load_mw
from optplace.cases.outages import Emergency, with_emergency_ratings, without_generator
from optplace.cases.sites import Site, Sites
from optplace.cases.topology import bridges

_OF_UNITS = ("vref", "torque", "speed", "angle", "efd", "accelerating")  # inputs and signals


@dataclass(frozen=True)
class Scenario:
    """Loads times `scale`, with generation in step, and perhaps a branch or a generator out."""

    scale: float = 1.0
    outage: Site | None = None
    weight: float = 1.0  # in a mean over scenarios
    emergency: Emergency = 1.0  # the ratings after the outage
    timed: bool = False  # whether the weight says how long the outage lasts

    @property
    def name(self) -> str:
        """`scale 1.2`, `outage 7-8`, both, or `base case`."""
        parts = [f"scale {self.scale:g}"] * (self.scale != 1)
        parts += [f"outage {self.outage.name}"] if self.outage else []
        return " with ".join(parts) or "base case"

    def apply(self, case: Case) -> Case:
        """The case in this scenario. Devices and controllers go out with their line or unit."""
        if self.scale != 1:
            factor = self.scale + (1 - self.scale) * _unscaled_share(case)
            units = (replace(unit, p_mw=factor * unit.p_mw) for unit in case.generators)
            case = replace(scale_loads(case, self.scale), generators=tuple(units))
        if self.outage is None:
            return case
        working = tuple(c for c in case.controllers if not self.cuts(case, c.input, c.signal))
        if self.outage.generator is not None:
            case = replace(without_generator(case, self.outage.generator), controllers=working)
        elif (lost := self.outage.branch) is not None:
            branches, sites = list(case.branches), Sites(case)
            branches[lost] = replace(branches[lost], in_service=False)
            devices = (device for device in case.devices if sites.of(device).branch != lost)
            case = replace(
                case, branches=tuple(branches), devices=tuple(devices), controllers=working
            )
        return with_emergency_ratings(case, self.emergency)

    def cuts(self, case: Case, *names: str) -> bool:
        """Whether any of these inputs or signals, such as `power@7-8`, is of what is lost."""
        if self.outage is None:
            return False
        sites = Sites(case)
        if (unit := self.outage.generator) is not None:
            parts = (name.partition("@") for name in names)
            at = (site for quantity, _, site in parts if quantity.strip().lower() in _OF_UNITS)
            return unit in map(sites.find_generator, at)
        in_lines = {device.site for device in case.devices if device.kind == "b2b"}
        for quantity, _, site in (name.partition("@") for name in names):
            on_branch = site in in_lines if quantity == "order" else "-" in site.partition(":")[0]
            if on_branch and sites.branch_end(site).branch == self.outage.branch:
                return True
        return False


def scale_loads(case: Case, factor: float) -> Case:
    """The case with the P and Q of every AC load that scales times `factor`."""
    return replace(case, buses=tuple(scale_load(bus, factor) for bus in case.buses))


def scale_load(bus: Bus, factor: float) -> Bus:
    """The same for one bus."""
    parts = zip(LOAD_FIELDS, bus.unscaled_load or [0.0] * len(LOAD_FIELDS), strict=True)
    loads: Any = {key: stays + factor * (getattr(bus, key) - stays) for key, stays in parts}
    return replace(bus, **loads)


def _unscaled_share(case: Case) -> float:
    """Of the active load at 1 pu."""
    live = [bus for bus in case.buses if bus.kind != "isolated"]
    total = total_load_mw(live)
    return sum(sum(bus.unscaled_load[::2]) for bus in live) / total if total else 0.0


def survivable_outages(case: Case) -> list[Site]:
    """Each branch in service whose loss leaves the grid whole."""
    sites = Sites(case)
    holding = bridges(sites.edges())
    return [site for index, site in enumerate(sites.branches()) if index not in holding]
