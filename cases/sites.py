"""Names of places in a grid: `7`, `7:2`, `7-8` and `7-8:2`."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count

from optplace.cases.devices import Device, Place
from optplace.cases.errors import InputError, nearest_number
from optplace.cases.tables import Tables
from optplace.cases.text import as_typed

_BUS = r"\s*(\d{1,18})(?:\.00?)?\s*"  # programs write 7.0; 7.000 may be seven thousand
_NAME = re.compile(rf"{_BUS}(?:-{_BUS})?(?::\s*(\S.*?)\s*)?")
_MOST_APART = 3  # branches between the buses of a listed pair
_MOST_NAMED = 20


@dataclass(frozen=True, slots=True)
class Site:
    """A bus, a pair of buses, or the end of a branch at `bus`."""

    name: str
    bus: int
    far_bus: int | None = None
    branch: int | None = None  # index into Case.branches
    generator: int | None = None  # index into Case.generators, of one that an outage takes
    # What stands for `bus` and `far_bus`, where switches join them to others.
    nodes: tuple[int, int | None] | None = field(default=None, compare=False, repr=False)

    @property
    def spot(self) -> int | frozenset[int | None]:
        """Equal for the sites that cannot both have a device."""
        ends = self.nodes or (self.bus, self.far_bus)
        return frozenset(ends) if self.branch is None else self.branch


class Sites:
    """A case's sites: finds one by its name, names one by its index, and lists those of a kind."""

    def __init__(self, case: Tables) -> None:
        self._case = case
        self._labels: dict[tuple[int, int], dict[int, str]] = {}

    def of(self, device: Device) -> Site:
        """Where a device stands."""
        return self.find(device.place, device.site)

    def find(self, place: Place, name: str) -> Site:
        """The site of this name, for a device that needs such a place."""
        if place == "bus":
            return self.bus(name)
        return self.pair(name) if place == "pair" else self.line_end(name, place == "branch")

    def pair(self, name: str) -> Site:
        """The two buses `1-6`, which no branch need join."""
        bus, far_bus, label = self._parse(name, "two buses such as 1-6")
        if far_bus is None or far_bus == bus or label is not None:
            raise InputError(f"Site {name!r}: expected two different buses such as 1-6.")
        if (near := self.node(bus)) == (far := self.node(far_bus)):
            raise InputError(f"Site {name!r}: closed switches make these two buses one.")
        return Site(f"{bus}-{far_bus}", bus, far_bus, nodes=(near, far))

    def bus(self, name: str | int) -> Site:
        """The bus `7`."""
        bus, far_bus, label = self._parse(name, "a bus such as 7")
        if far_bus is not None or label is not None:
            raise InputError(f"Site {name!r}: expected a bus such as 7.")
        return Site(str(bus), bus, nodes=(self.node(bus), None))

    def branch_end(self, name: str) -> Site:
        """The end `7-8` or `7-8:2` of any branch."""
        bus, far_bus, label = self._parse(name, "a branch such as 7-8")
        if far_bus is None:
            raise InputError(f"Site {name!r}: expected a branch such as 7-8.")
        circuits = self._circuits(bus, far_bus)
        if not circuits:
            others = sorted(o for pair in self._parallel if bus in pair for o in set(pair) - {bus})
            near = ", ".join(f"{bus}-{other}" for other in others) or "none"
            raise InputError(
                f"Site {name!r}: no branch joins buses {bus} and {far_bus}. "
                f"Branches at bus {bus}: {near}."
            )
        return self.end_of(_choose(name, "circuit", circuits, label), bus)

    def line_end(self, name: str, or_transformer: bool = False) -> Site:
        """The end of a line in service, or perhaps the from end of a transformer."""
        site = self.branch_end(name)
        assert site.branch is not None
        if self._case.branches[site.branch].tap:
            if not or_transformer:
                raise InputError(f"Site {name!r} is a transformer; a series device needs a line.")
            if (from_end := self.end_of(site.branch)) != site:
                raise InputError(
                    f"Site {name!r} is a transformer; name its from end, {from_end.name}."
                )
        if not self.is_live(site.branch):
            raise InputError(f"Site {name!r} is out of service.")
        return site

    def end_of(self, index: int, bus: int | None = None) -> Site:
        """The end of a branch at `bus`, by default its from end."""
        branch = self._case.branches[index]
        bus = branch.from_bus if bus is None else bus
        far_bus = branch.to_bus if bus == branch.from_bus else branch.from_bus
        suffix = _suffix(self._circuits(bus, far_bus), index)
        return Site(f"{bus}-{far_bus}{suffix}", bus, far_bus, index)

    def generator(self, name: str | int) -> int:
        """The index in Case.generators of `7` or `7:2`."""
        bus, far_bus, label = self._parse(name, "a generator such as 7 or 7:2")
        if far_bus is not None or bus not in self._units:
            near = sorted(sorted(self._units, key=lambda other: abs(other - bus))[:_MOST_NAMED])
            listed = ", ".join(map(str, near)) or "no bus"
            rest = ", among others" * (len(near) < len(self._units))
            raise InputError(f"Site {name!r} has no generator. Generators stand at {listed}{rest}.")
        return _choose(name, "generator", self._units[bus], label)

    def find_generator(self, name: str) -> int | None:
        """The same, or None if the case has no such generator."""
        try:
            return self.generator(name)
        except InputError:
            return None

    def generator_name(self, index: int) -> str:
        """The shortest name of a generator."""
        bus = self._case.generators[index].bus
        return f"{bus}{_suffix(self._units[bus], index)}"

    def buses(self) -> list[Site]:
        """Every bus in service that could have a device, and one of those that are joined."""
        return [Site(str(bus), bus) for bus in self._live if self._can_host(bus)]

    def node(self, bus: int) -> int:
        """The bus itself, or the one that it is joined to."""
        return self._joined.get(bus, bus)

    def edges(self) -> list[tuple[int, int]]:
        """The nodes at the ends of each of the `branches`."""
        live = (branch for row, branch in enumerate(self._case.branches) if self.is_live(row))
        return [(self.node(branch.from_bus), self.node(branch.to_bus)) for branch in live]

    def is_live_bus(self, bus: int) -> bool:
        """Whether a bus is in service."""
        return self._live[bus]

    def branches(self) -> list[Site]:
        """The from end of every branch in service."""
        return [self.end_of(row) for row in range(len(self._case.branches)) if self.is_live(row)]

    def lines(self) -> list[Site]:
        """The from end of every line in service."""
        return self.line_ends()[::2]

    def line_ends(self) -> list[Site]:
        """Both ends of every line in service that leads somewhere, in file order."""
        return [
            self.end_of(index, bus)
            for index, branch in enumerate(self._case.branches)
            if not branch.tap and self.is_live(index)
            if self.node(branch.from_bus) != self.node(branch.to_bus)
            if self._auxiliary.isdisjoint((branch.from_bus, branch.to_bus))
            for bus in (branch.from_bus, branch.to_bus)
        ]

    def pairs(self) -> list[Site]:
        """Each pair of buses that a short path of branches in service joins."""
        neighbours: dict[int, set[int]] = defaultdict(set)
        for near, far in self.edges():
            neighbours[near].add(far)
            neighbours[far].add(near)
        pairs = []
        for bus in sorted(neighbours.keys() - self._auxiliary):
            reached = {bus}
            for _ in range(_MOST_APART):
                reached = reached.union(*(neighbours[other] for other in reached))
            reached -= self._auxiliary
            pairs += [Site(f"{bus}-{far}", bus, far) for far in sorted(reached) if far > bus]
        return pairs

    def is_live(self, index: int) -> bool:
        """Whether a branch is in service between buses that are."""
        branch = self._case.branches[index]
        return branch.in_service and self._live[branch.from_bus] and self._live[branch.to_bus]

    def _parse(self, name: str | int, expected: str) -> tuple[int, int | None, str | None]:
        match = _NAME.fullmatch(as_typed(str(name)))
        if not match:
            raise InputError(f"Site {name!r}: expected {expected}.")
        bus, far_bus = int(match[1]), None if match[2] is None else int(match[2])
        for number in (bus, far_bus):
            if number is not None and number not in self._live:
                hint = nearest_number(number, self._live)
                raise InputError(f"Site {name!r}: {self._case.name} has no bus {number}. {hint}")
        return bus, far_bus, match[3]

    def _can_host(self, bus: int) -> bool:
        return self._live[bus] and bus not in self._joined and bus not in self._auxiliary

    @cached_property
    def _joined(self) -> dict[int, int]:
        return {bus.number: bus.joined_to for bus in self._case.buses if bus.joined_to is not None}

    @cached_property
    def _auxiliary(self) -> set[int]:
        return {bus.number for bus in self._case.buses if bus.auxiliary}

    @cached_property
    def _live(self) -> dict[int, bool]:
        return {bus.number: bus.kind != "isolated" for bus in self._case.buses}

    @cached_property
    def _parallel(self) -> dict[tuple[int, int], list[int]]:
        """The branches between each pair of buses, of which the lower is first."""
        rows: dict[tuple[int, int], list[int]] = {}
        for index, branch in enumerate(self._case.branches):
            near, far = branch.from_bus, branch.to_bus
            rows.setdefault((near, far) if near < far else (far, near), []).append(index)
        return rows

    def _circuits(self, bus: int, far_bus: int) -> dict[int, str]:
        if (pair := (min(bus, far_bus), max(bus, far_bus))) not in self._labels:
            labels: dict[int, str] = {}
            for index in self._parallel.get(pair, ()):
                _label(labels, index, self._case.branches[index].circuit)
            self._labels[pair] = _distinct(labels)
        return self._labels[pair]

    @cached_property
    def _units(self) -> dict[int, dict[int, str]]:
        units: dict[int, dict[int, str]] = defaultdict(dict)
        for index, generator in enumerate(self._case.generators):
            _label(units[generator.bus], index, generator.id)
        return {bus: _distinct(labels) for bus, labels in units.items()}


def _label(labels: dict[int, str], index: int, own: str | None) -> None:
    labels[index] = own.upper() if own else str(len(labels) + 1)


def _distinct(labels: dict[int, str]) -> dict[int, str]:
    """A repeated label gives way to the lowest free number, or its name would mean the first."""
    if len(taken := set(labels.values())) == len(labels):
        return labels
    first = {label: index for index, label in reversed(labels.items())}
    free = (label for label in map(str, count(1)) if label not in taken)
    return {i: label if first[label] == i else next(free) for i, label in labels.items()}


def _default(labels: dict[int, str]) -> int:
    """What a name without a label means: the one labelled 1, else the first."""
    return next((index for index, label in labels.items() if label == "1"), next(iter(labels)))


def _suffix(labels: dict[int, str], index: int) -> str:
    return "" if index == _default(labels) else f":{labels[index]}"


def _choose(name: str | int, what: str, labels: dict[int, str], wanted: str | None) -> int:
    if wanted is None:
        return _default(labels)
    for index, label in labels.items():
        if label == wanted.upper():
            return index
    valid = ", ".join(labels.values())
    raise InputError(f"Site {name!r}: there is no {what} {wanted}, only {valid}.")
