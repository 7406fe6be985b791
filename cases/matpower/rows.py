"""What the columns of MATPOWER's tables mean."""

from itertools import groupby
from math import inf, isfinite
from typing import Any, Literal

from optplace.cases.errors import InputError
from optplace.cases.grid import Branch, Bus, Cost, Generator, further_ratings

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
        base_mva=base_mva if 0 < base_mva < inf and base_mva != case_base_mva else None,
        mvar_per_mw=(qmin + qmax) / pmin if _has_power_factor(values) else None,
        capability=_capability(values) if status > 0 else (),
    )


def _is_reactive_load(values: list[Any]) -> bool:
    return bool(values[9] < 0 == values[8] and any(values[3:5]))


def _has_power_factor(values: list[Any]) -> bool:
    """A dispatchable load's is that of Pmin and its one reactive limit other than 0."""
    qmax, qmin, pmin = values[3], values[4], values[9]
    return _is_reactive_load(values) and 0 in (qmin, qmax) and isfinite(qmin + qmax + pmin)


def _capability(values: list[Any]) -> tuple[tuple[float, float, float], ...]:
    if len(values) < 16 or values[10] == values[11] or not any(values[12:16]):
        return ()
    p1, p2, qmin1, qmax1, qmin2, qmax2 = values[10:16]
    return tuple(sorted([(p1, qmin1, qmax1), (p2, qmin2, qmax2)]))


def branch(values: list[Any]) -> Branch:
    """A row of mpc.branch, with or without its angle limits."""
    from_bus, to_bus, r, x, b, rating, rate_b, rate_c, tap, shift, status = values[:11]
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
        **further_ratings(rating, rate_b, rate_c),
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
    # A unit with fewer segments than the others, or with a fixed output, repeats a point.
    given = zip(terms[:needed:2], terms[1:needed:2], strict=True)
    points = tuple(point for point, _ in groupby(given))
    if len(points) == 1 < count:
        return Cost(polynomial=(points[0][1],))
    return Cost(points=points)


def generator_warnings(rows: list[list[Any]]) -> list[str]:
    """Name the dispatchable loads that MATPOWER's OPF would refuse."""
    count = sum(r[7] > 0 and _is_reactive_load(r) and not _has_power_factor(r) for r in rows)
    warning = (
        f"In {count} of mpc.gen's rows, the limits of a dispatchable load (Pmin < 0 = Pmax) give "
        "no power factor, so its Q is free. To fix one, set Qmin or Qmax to 0."
    )
    return [warning] if count else []
