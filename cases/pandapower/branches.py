"""Lines, impedances and switches as branches, and what all kinds of branch share."""

from functools import partial
from math import hypot, inf, pi, sqrt
from typing import Any

from optplace.cases.grid import Branch
from optplace.cases.pandapower.net import Net, Row, about, refusal
from optplace.cases.pandapower.nodes import NO_LIMITS, Nodes

_OPEN_END = {"vmin": 0.9, "vmax": 1.1}  # what runopp asks of the bus behind an open switch
_ALPHA_PER_K = 4e-3


def plain_branches(net: Net, nodes: Nodes, table: str) -> list[Branch]:
    """Those of `line`, `impedance` or `switch`."""
    if table != "switch":
        return net.each(table, partial(_line if table == "line" else _impedance, net, nodes))
    branches = []
    for row in nodes.resistive_switches:
        with about(row.label):
            bus, ratio = nodes.at(row), net.options.number("switch_rx_ratio", 2)
            z = row.number("z_ohm") / nodes.base_ohm(bus) * complex(ratio, 1) / hypot(ratio, 1)
            branches.append(branch(row, (bus, nodes.at(row, "element")), z, tap=1.0))
    return branches


def branch(
    row: Row, ends: tuple[int, int], z: complex, y: tuple[complex, complex] = (0, 0), **fields: Any
) -> Branch:
    """A pi section. `y` is the admittance to ground at each end, both behind the tap."""
    near, far = y
    before_tap = (fields.get("tap") or 1) ** -2
    own: dict[str, Any] = {"element": row.label, "name": row.name, "in_service": row.in_service}
    shared_b = min(near.imag, far.imag, key=abs)
    return Branch(
        **own | fields,
        from_bus=ends[0],
        to_bus=ends[1],
        r=z.real,
        x=z.imag,
        b=2 * shared_b,
        from_g=near.real * before_tap,
        from_b=(near.imag - shared_b) * before_tap,
        to_g=far.real,
        to_b=far.imag - shared_b,
        metered_at_buses=not near == far == 1j * shared_b,
    )


def rating(net: Net, row: Row, full_mva: float) -> dict[str, Any]:
    """The fields of runopp's limit on the current. `full_mva` is 100% at 1 pu."""
    if "max_loading_percent" not in row.cells:
        if row.in_service:
            what = "Without max_loading_percent these have no limit, as in runopp, and no loading"
            net.note(what, row.label)
        return {}
    mva = full_mva * row.limit("max_loading_percent", None) / 100
    return {"rating_mva": mva, "rating_is_current": True} if 0 < mva < inf else {}


def switched(net: Net, nodes: Nodes, row: Row, *buses: int) -> tuple[list[int], bool]:
    """A branch's ends, with a new bus at one that is open, and whether it is in service."""
    opened = [nodes.is_open(row, bus) for bus in buses]
    # A line stays charged from one end if the other's bus is out of service.
    loose = [
        is_open or (row.table == "line" and not nodes.is_live(bus))
        for bus, is_open in zip(buses, opened, strict=True)
    ]
    neglected = any(opened) and net.options.flag("neglect_open_switch_branches")
    if not row.in_service or all(loose) or neglected:
        return list(buses), False
    return [
        nodes.add(
            f"open end of {row.label} at bus {bus}", bus, **_OPEN_END if is_open else NO_LIMITS
        )
        if is_loose
        else bus
        for bus, is_open, is_loose in zip(buses, opened, loose, strict=True)
    ], True


def _line(net: Net, nodes: Nodes, row: Row) -> Branch:
    buses = nodes.at(row, "from_bus"), nodes.at(row, "to_bus")
    km, parallel = row.number("length_km"), row.positive("parallel", 1)
    ohm_per_km = complex(
        row.number("r_ohm_per_km") * _warming(net, row), row.number("x_ohm_per_km")
    )
    b_per_km = 2 * pi * net.frequency_hz * 1e-9 * row.number("c_nf_per_km", 0)
    siemens = complex(1e-6 * row.number("g_us_per_km", 0), b_per_km) * km * parallel
    base_ohm = nodes.base_ohm(buses[0])
    ka = row.limit("max_i_ka", inf) * row.number("df", 1) * parallel
    (near, far), live = switched(net, nodes, row, *buses)
    return branch(
        row,
        (near, far),
        ohm_per_km * km / parallel / base_ohm,
        (siemens * base_ohm / 2,) * 2,
        in_service=live,
        **rating(net, row, sqrt(3) * nodes.kv(buses[0]) * ka),
    )


def _warming(net: Net, row: Row) -> float:
    if not net.options.flag("consider_line_temperature"):
        return 1.0
    alpha = row.number("alpha", 0 if "alpha" in net.columns("line") else _ALPHA_PER_K)
    return 1 + alpha * (row.number("temperature_degree_celsius") - 20)


def _impedance(net: Net, nodes: Nodes, row: Row) -> Branch:
    ends = nodes.at(row, "from_bus"), nodes.at(row, "to_bus")
    mva = row.positive("sn_mva")
    z, back = (complex(row.number(f"r{way}_pu"), row.number(f"x{way}_pu")) for way in ("ft", "tf"))
    if abs(z - back) > 1e-12 * abs(z) and row.in_service:
        raise refusal("an impedance that differs by direction")
    near, far = (
        complex(row.number(f"g{end}_pu", 0), row.number(f"b{end}_pu", 0)) * mva / net.base_mva
        for end in "ft"
    )
    tap = float(nodes.kv(ends[0]) != nodes.kv(ends[1]))
    limit = {"rating_mva": mva, "rating_is_current": True}
    return branch(row, ends, z * net.base_mva / mva, (near, far), tap=tap, **limit)
