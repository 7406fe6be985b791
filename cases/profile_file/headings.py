"""What a profile's headings mean in a case."""

import re

from optplace.cases.case import Case
from optplace.cases.errors import InputError
from optplace.cases.grid import total_load_mw
from optplace.cases.profile import Series
from optplace.cases.sites import Sites
from optplace.cases.text import as_typed

TIME, HOURS = "time", "hours"
_ALIASES = dict.fromkeys(("timestamp", "datetime", "date", "date/time", "date time"), TIME)
_KNOWN = re.compile(r"time|hours|load|(?:load|available)@[^,;|\t]+")


def plain(heading: object) -> str:
    """In lower case, with no spaces around its marks, and without a unit that is ours anyway."""
    text = re.sub(r" *([@:]) *", r"\1", as_typed(str(heading)).strip().lower())
    text = re.sub(r"(@.*?) *[(\[]mw[)\]]$", r"\1", text)
    return _ALIASES.get(text, text)


def is_heading(cell: object) -> bool:
    """Whether a cell has the form of a heading."""
    return bool(_KNOWN.fullmatch(plain(cell)))


def series_of(case: Case, sites: Sites, heading: str) -> Series:
    """The loads or the generator that a plain heading names."""
    quantity, at, site = heading.partition("@")
    if heading == "load":
        return Series(heading, "load", tuple(range(len(case.buses))), 1.0)
    if not at or quantity not in ("load", "available"):
        raise InputError(
            "unknown heading. Expected time (a label), hours (a weight), load (a factor), "
            "or one such as load@area:2, load@7 or available@7:2 (MW)."
        )
    if site.startswith("area") and quantity == "load":
        return _area(case, site.removeprefix("area").lstrip(": "))
    unit = sites.generator(site) if quantity == "available" else None
    number = sites.bus(site).bus if unit is None else case.generators[unit].bus
    row, bus = next((row, bus) for row, bus in enumerate(case.buses) if bus.number == number)
    if bus.kind == "isolated":
        raise InputError(f"bus {number} is isolated.")
    if unit is None and bus.joined_to is not None:
        node = bus.joined_to
        raise InputError(f"bus {number} is joined to {node}, and load@{node} is the load of both.")
    if unit is None:
        return Series(f"load@{number}", "bus", (row,), total_load_mw([bus]))
    return Series(f"available@{sites.generator_name(unit)}", "available", (unit,), 0.0)


def _area(case: Case, name: str) -> Series:
    area = int(name) if re.fullmatch(r"-?\d{1,18}", name) else None
    if not (rows := tuple(row for row, bus in enumerate(case.buses) if bus.area == area)):
        areas = ", ".join(map(str, sorted({bus.area for bus in case.buses})))
        raise InputError(f"{case.name} has no area {name}, only {areas}.")
    if (base := total_load_mw([case.buses[row] for row in rows])) <= 0:
        raise InputError(f"area {area} has no load to share the MW among. Name its buses instead.")
    return Series(f"load@area:{area}", "area", rows, base)
