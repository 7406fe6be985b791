"""Transformers of two and three windings as branches."""

from functools import partial
from itertools import chain
from math import copysign, sqrt
from typing import Any, NamedTuple

from optplace.cases.errors import InputError
from optplace.cases.grid import Branch
from optplace.cases.pandapower.branches import branch, rating, switched
from optplace.cases.pandapower.net import Net, Row
from optplace.cases.pandapower.nodes import Nodes
from optplace.cases.pandapower.taps import Tap, tap_of, with_tabulated

_SIDES = ("hv", "mv", "lv")


class _Pair(NamedTuple):
    """Two windings. Their leakage and magnetising branches are per unit of 1 MVA."""

    ends: tuple[int, int]
    rated_kv: tuple[float, float]
    z: complex
    y: complex
    shift_deg: float
    taps: list[Tap]  # each on side "hv" or "lv"


def transformers(net: Net, nodes: Nodes) -> list[Branch]:
    """One branch for each `trafo`, then three for each `trafo3w`."""
    two = net.each("trafo", partial(_two_windings, net, nodes))
    return [*two, *chain(*net.each("trafo3w", partial(_three_windings, net, nodes)))]


def _two_windings(net: Net, nodes: Nodes, row: Row) -> Branch:
    row = with_tabulated(net, row)
    mva, parallel = row.positive("sn_mva"), row.positive("parallel", 1)
    (hv, lv), live = switched(net, nodes, row, nodes.at(row, "hv_bus"), nodes.at(row, "lv_bus"))
    pair = _Pair(
        (hv, lv),
        (row.positive("vn_hv_kv"), row.positive("vn_lv_kv")),
        _leakage(row, "") / mva / parallel,
        _magnetising(row, mva) * parallel,
        row.number("shift_degree", 0),
        [tap_of(net, row), tap_of(net, row, "tap2")],
    )
    limit = rating(net, row, mva * row.positive("df", 1) * parallel)
    return _branch(net, nodes, row, pair, in_service=live, **limit)


def _three_windings(net: Net, nodes: Nodes, row: Row) -> list[Branch]:
    """A star at the high voltage."""
    row = with_tabulated(net, row)
    buses = [nodes.at(row, f"{side}_bus") for side in _SIDES]
    mva = [row.positive(f"sn_{side}_mva") for side in _SIDES]
    kv = [row.positive(f"vn_{side}_kv") for side in _SIDES]
    # Each is measured from its side to the next, at the lesser of their two ratings.
    between = [_leakage(row, f"_{s}") / min(mva[i], mva[i - 2]) for i, s in enumerate(_SIDES)]
    tap = tap_of(net, row)
    usual = net.options.word("trafo3w_losses", (*_SIDES, "star"), "hv")
    has_own = "loss_side" in net.columns(row.table)
    lossy = row.word("loss_side", (*_SIDES, "star")) if has_own else usual
    star = nodes.add(f"star point of {row.label}", buses[0])
    if usual == "star":
        nodes.draw(star, "shunt", _magnetising(row, mva[0]) * (nodes.kv(star) / kv[0]) ** 2)
    elif lossy not in _SIDES and row.in_service and _magnetising(row, mva[0]):
        what = "As in runpp, these have no magnetising branch, as loss_side is not hv, mv or lv"
        net.note(what, row.label)
    windings = []
    for i, side in enumerate(_SIDES):
        (bus, _), live = switched(net, nodes, row, buses[i], star)
        pair = _Pair(
            (star, bus) if i else (bus, star),
            (kv[0], kv[i]),
            sum(between) / 2 - between[i - 2],
            _magnetising(row, mva[i]) * (lossy == side),
            row.number(f"shift_{side}_degree", 0) if i else 0.0,
            [_on_winding(tap, row.flag("tap_at_star_point"))] if tap.side == side else [],
        )
        fields = {"in_service": live, "element": f"{row.label} {side}"} | rating(net, row, mva[i])
        windings.append(_branch(net, nodes, row, pair, **fields))
    return windings


def _on_winding(tap: Tap, at_star: bool) -> Tap:
    terminal, inner = ("hv", "lv") if tap.side == "hv" else ("lv", "hv")
    return Tap(inner, 1 / tap.ratio, -tap.shift_deg) if at_star else tap._replace(side=terminal)


def _leakage(row: Row, side: str) -> complex:
    z, r = (row.number(f"{part}{side}_percent") / 100 for part in ("vk", "vkr"))
    if abs(r) > abs(z):
        raise InputError(f"vkr{side}_percent is above vk{side}_percent.")
    return complex(r, copysign(sqrt(z**2 - r**2), z))


def _magnetising(row: Row, rated_mva: float) -> complex:
    mw, mva = row.number("pfe_kw", 0) / 1e3, row.number("i0_percent", 0) / 100 * rated_mva
    return complex(mw, -sqrt(max(mva**2 - mw**2, 0)))


def _branch(net: Net, nodes: Nodes, row: Row, pair: _Pair, **fields: Any) -> Branch:
    """The impedance stands on the low-voltage side, and follows a tap there."""
    hv, lv = (kv / nodes.kv(bus) for kv, bus in zip(pair.rated_kv, pair.ends, strict=True))
    shift_deg = pair.shift_deg if net.has_angles else 0.0
    for tap in pair.taps:
        if tap.side == "hv":
            hv, shift_deg = hv * tap.ratio, shift_deg + tap.shift_deg
        elif tap.side == "lv":
            lv, shift_deg = lv * tap.ratio, shift_deg - tap.shift_deg
    to_base = net.base_mva * lv**2
    z, y = pair.z * to_base, pair.y / to_base
    shunts = y / 2, y / 2
    if y and z and net.options.word("trafo_model", ("t", "pi"), "t") == "t":
        shares = (
            row.number(f"leakage_{part}_ratio_hv", 0.5) for part in ("resistance", "reactance")
        )
        near = complex(z.real * next(shares), z.imag * next(shares))
        far = z - near
        z += near * far * y
        shunts = y * far / z, y * near / z
    changers = (tap.changer(hv / lv) for tap in pair.taps if tap.side == "hv")
    fields |= {"tap": hv / lv, "shift_deg": shift_deg, "tap_changer": next(changers, None)}
    return branch(row, pair.ends, z, shunts, **fields)
