"""A link in terms of buses, converters and a cable."""

from dataclasses import replace
from math import inf

from optplace.cases.case import Case
from optplace.cases.dc import Converter, DcBranch, DcBus
from optplace.cases.devices import B2b, Hvdc, Link
from optplace.cases.grid import Bus
from optplace.cases.sites import Sites


def loss_coefficients(link: Link, rating: float) -> tuple[float, float, float]:
    """Each converter's (a, b, c), for a rating in per unit."""
    constant, linear, quadratic = (percent / 100 for percent in link.loss_percent)
    return constant * rating, linear, quadratic / rating


def cable_resistance(link: Link, base_mva: float) -> float:
    """The loop's resistance in per unit."""
    if isinstance(link, Hvdc) and link.voltage_kv:
        return link.resistance_ohm * base_mva / link.voltage_kv**2
    return 0.0


def link_converter(link: Link, base_mva: float) -> Converter:
    """Either converter of a link, without its place and orders."""
    rating = link.rating_mva
    return Converter(
        bus=0,
        dc_bus=0,
        reactor_x=link.reactor_x,
        source_vmin=link.source_vmin,
        source_vmax=link.source_vmax,
        current_max=rating / base_mva if rating else inf,
        rating_mva=rating or inf,
        losses=loss_coefficients(link, rating / base_mva) if rating else (0, 0, 0),
    )


def expand_links(case: Case) -> Case:
    """The case with each link turned into two converters, `from` then `to`, after the case's own.

    A back-to-back link splits its line, with a new bus on the line's side.
    """
    links = [device for device in case.devices if isinstance(device, B2b | Hvdc)]
    if not links:
        return case
    sites, by_number = Sites(case), {bus.number: bus for bus in case.buses}
    buses, branches = list(case.buses), list(case.branches)
    dc_buses, dc_branches = list(case.dc_buses), list(case.dc_branches)
    converters = list(case.converters)
    for link in links:
        site = sites.of(link)
        assert site.far_bus is not None
        to_bus = site.far_bus
        if site.branch is not None:
            to_bus = max(bus.number for bus in buses) + 1
            buses.append(_line_side(by_number[site.bus], to_bus))
            line = branches[site.branch]
            end = "from_bus" if line.from_bus == site.bus else "to_bus"
            branches[site.branch] = replace(line, **{end: to_bus})  # type: ignore[arg-type]
        from_dc = to_dc = max((bus.number for bus in dc_buses), default=0) + 1
        if resistance := cable_resistance(link, case.base_mva):
            to_dc += 1
            dc_branches.append(DcBranch(from_bus=from_dc, to_bus=to_dc, r=resistance, poles=1))
        dc_buses += [DcBus(number=number) for number in range(from_dc, to_dc + 1)]
        near, far = _ordered(link, link_converter(link, case.base_mva))
        converters += [
            replace(near, bus=site.bus, dc_bus=from_dc),
            replace(far, bus=to_bus, dc_bus=to_dc),
        ]
    # A split line leaves its parallel circuits, whose names would shift.
    split = Sites(replace(case, buses=tuple(buses), branches=tuple(branches), devices=()))
    others = [
        device if at.branch is None else replace(device, site=split.end_of(at.branch, at.bus).name)
        for device in case.devices
        if not isinstance(device, Link)
        for at in [sites.of(device)]
    ]
    return replace(
        case,
        buses=tuple(buses),
        branches=tuple(branches),
        devices=tuple(others),
        dc_buses=tuple(dc_buses),
        dc_branches=tuple(dc_branches),
        converters=tuple(converters),
    )


def _line_side(bus: Bus, number: int) -> Bus:
    return Bus(
        number=number,
        base_kv=bus.base_kv,
        area=bus.area,
        vm=bus.vm,
        va_deg=bus.va_deg,
        vmin=bus.vmin,
        vmax=bus.vmax,
    )


def _ordered(link: B2b | Hvdc, converter: Converter) -> tuple[Converter, Converter]:
    near = replace(converter, p_mw=-link.p_mw, q_mvar=link.from_q_mvar, voltage=link.from_voltage)
    far = replace(converter, p_mw=link.p_mw, voltage=link.to_voltage)
    if isinstance(link, B2b):
        return replace(near, dc_voltage=1.0), replace(far, q_mvar=link.q_mvar)
    return near, replace(far, q_mvar=link.to_q_mvar, dc_voltage=1.0)
