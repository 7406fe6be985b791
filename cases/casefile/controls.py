"""The tables by which a case file gives its network tap changers and switched shunts."""

from collections.abc import Iterable
from dataclasses import fields, replace
from typing import Any

from optplace.cases.case import Case
from optplace.cases.controls import SwitchedShunt, TapChanger
from optplace.cases.errors import InputError, located
from optplace.cases.record import record
from optplace.cases.sites import Sites


@record
class TapChangerRow(TapChanger):
    """A tap changer with its transformer."""

    site: str


@record
class SwitchedShuntRow(SwitchedShunt):
    """A switched shunt with its bus."""

    bus: int


def with_controls(
    case: Case,
    taps: Iterable[tuple[str, TapChangerRow]],
    shunts: Iterable[tuple[str, SwitchedShuntRow]],
) -> Case:
    """The case with these, each given after its place in the file. They replace the network's."""
    taps, shunts = list(taps), list(shunts)
    if not (taps or shunts):
        return case
    sites, branches = Sites(case), list(case.branches)
    places: dict[int, str] = {}
    for place, tap in taps:
        with located(place):
            site = sites.branch_end(tap.site)
            assert site.branch is not None
            if not branches[site.branch].tap:
                raise InputError(f"{tap.site} is a line; a transformer has a tap other than 0.")
            if site != (from_end := sites.end_of(site.branch)):
                raise InputError(f"name the end at which the tap is, {from_end.name}.")
            if places.setdefault(site.branch, place) != place:
                raise InputError(f"{site.name} already has {places[site.branch]}.")
            changer = _own(TapChanger, tap, sites)
        branches[site.branch] = replace(branches[site.branch], tap_changer=changer)
    at: dict[int, list[SwitchedShunt]] = {}
    for place, shunt in shunts:
        with located(place):
            at.setdefault(sites.bus(shunt.bus).bus, []).append(_own(SwitchedShunt, shunt, sites))
    buses = (
        replace(bus, switched_shunts=tuple(at[bus.number])) if bus.number in at else bus
        for bus in case.buses
    )
    return replace(case, buses=tuple(buses), branches=tuple(branches))


def _own(cls: type[Any], row: TapChanger | SwitchedShunt, sites: Sites) -> Any:
    if row.regulated_bus is not None:
        sites.bus(row.regulated_bus)
    return cls(**{field.name: getattr(row, field.name) for field in fields(cls)})
