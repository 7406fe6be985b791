"""What the columns of MATPOWER's tables mean."""

from math import inf
from typing import Any, Literal

from optplace.cases.errors import InputError
from optplace.cases.grid import Branch, Bus, Cost, Generator

_BUS_KINDS: dict[float, Literal["pq", "pv", "slack", "isolated"]] = {
    1: "pq",
    2: "pv",
    3: "slack",
    4: "isolated",
}
_PIECEWISE, _POLYNOMIAL = 1, 2


def bus(values: list[Any]) -> Bus:
    """A row of mpc.bus."""
    number, kind, pd, qd, gs, bs, area, vm, va, base_kv, _zone, vmax, vmin = values[:13]
    if kind not in _BUS_KINDS:
        raise InputError(f"type: expected 1 (PQ), 2 (PV), 3 (slack) or 4 (isolated); got {kind:g}.")
    return Bus(
        number=number,
        kind=_BUS_KINDS[kind],
        base_kv=base_kv,
        area=area,
        vm=vm,
        va_deg=va,
        vmin=vmin,
        vmax=vmax,
        load_mw=pd,
        load_mvar=qd,
        shunt_mw=gs,
        shunt_mvar=bs,
    )


def generator(values: list[Any], case_base_mva: float) -> Generator:
    """A row of mpc.gen."""
    number, pg, qg, qmax, qmin, vg, base_mva, status, pmax, pmin = values[:10]
    if not -inf < status < inf:
        raise InputError(f"status: expected a finite number; got {status:g}.")
    return Generator(
        bus=number,
        in_service=status > 0,
        p_mw=pg,
        q_mvar=qg,
        voltage=vg,
        pmin_mw=pmin,
        pmax_mw=pmax,
        qmin_mvar=qmin,
        qmax_mvar=qmax,
        base_mva=None if base_mva in (0, case_base_mva) else base_mva,
    )


def branch(values: list[Any]) -> Branch:
    """A row of mpc.branch, with or without its angle limits."""
    from_bus, to_bus, r, x, b, rating, _rate_b, _rate_c, tap, shift, status = values[:11]
    if status not in (0, 1):
        raise InputError(f"status: expected 0 or 1; got {status:g}.")
    if len(values) == 12:
        raise InputError("expected both angmin and angmax, or neither.")
    low, high = values[11:13] or (0, 0)
    unlimited = low == high == 0  # a lone 0 is a limit
    return Branch(
        from_bus=from_bus,
        to_bus=to_bus,
        in_service=status == 1,
        r=r,
        x=x,
        b=b,
        tap=tap,
        shift_deg=shift,
        rating_mva=0 if rating == inf else rating,
        angle_min_deg=-inf if unlimited or low <= -360 else low,
        angle_max_deg=inf if unlimited or high >= 360 else high,
    )


def cost(values: list[Any]) -> Cost:
    """A row of mpc.gencost. Values beyond its own count pad the table."""
    model, _startup, _shutdown, count, *terms = values
    if model not in (_PIECEWISE, _POLYNOMIAL):
        raise InputError(f"model: expected 1 (piecewise linear) or 2 (polynomial); got {model:g}.")
    if count < 0 or not count.is_integer():
        raise InputError(f"n: expected a whole number of terms; got {count:g}.")
    needed = int(count) * (2 if model == _PIECEWISE else 1)
    if len(terms) < needed:
        raise InputError(f"n = {count:g} needs {needed} values after it; got {len(terms)}.")
    if model == _POLYNOMIAL:
        return Cost(polynomial=tuple(terms[:needed]))
    return Cost(points=tuple(zip(terms[:needed:2], terms[1:needed:2], strict=True)))


def generator_warnings(rows: list[list[Any]]) -> list[str]:
    """Name the constraints that MATPOWER's OPF derives from mpc.gen and ours does not."""
    live = [row for row in rows if row[7] > 0]
    counts = {
        "the capability curve (Pc1 to Qc2max)": sum(
            len(row) >= 16 and row[10] != row[11] and any(row[12:16]) for row in live
        ),
        "the fixed power factor of a dispatchable load (Pmin < 0 = Pmax)": sum(
            row[9] < 0 == row[8] and any(row[3:5]) for row in live
        ),
    }
    return [
        f"Read but not modelled: {what}, in {count} of mpc.gen's rows."
        for what, count in counts.items()
        if count
    ]
