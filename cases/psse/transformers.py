"""A RAW file's transformers as branches. One with three windings is a star around a new bus."""

import math
from collections.abc import Iterator
from itertools import count, pairwise

import numpy as np

from optplace.cases.controls import TapChanger
from optplace.cases.grid import Branch, Bus
from optplace.cases.psse.controls import tap_changer
from optplace.cases.psse.header import is_current
from optplace.cases.psse.jumpers import nonzero
from optplace.cases.psse.layout import PAIRS
from optplace.cases.psse.rawfile import RawFile
from optplace.cases.psse.rows import Row

_BUS_FIELD = {1: "I", 2: "J", 3: "K"}
_STATUS_WITHOUT = {1: 4, 2: 2, 3: 3}  # the STAT that takes only this winding out of service
_CODES = (1, 2, 3)


def transformers(raw: RawFile) -> Iterator[tuple[Row, Bus | Branch]]:
    """The branches, and the star points, numbered on from the highest bus."""
    stars = count(max(raw.buses, default=0) + 1)
    for row in raw.rows["transformer"]:
        parts = _star(raw, row, next(stars)) if row["K"] else [_two_windings(raw, row)]
        yield from ((row, part) for part in parts)


def _two_windings(raw: RawFile, row: Row) -> Branch:
    far, impedance = raw.bus(row, "J")["I"], _impedance(raw, row, "1-2") * _correction(raw, row, 1)
    return _branch(raw, row, 1, far, _ratio(raw, row, 2), impedance, bool(row.code("STAT")))


def _star(raw: RawFile, row: Row, number: int) -> list[Bus | Branch]:
    status = row.code("STAT", range(5))
    factors = {n: _correction(raw, row, n) for n in PAIRS}
    by_pairs = "ZCOD" in row and row.code("ZCOD")  # what the tables correct: pairs, or arms
    z12, z23, z31 = (
        _impedance(raw, row, pair) * (factors[n] if by_pairs else 1) for n, pair in PAIRS.items()
    )
    arms = {1: z12 + z31 - z23, 2: z12 + z23 - z31, 3: z23 + z31 - z12}
    if not by_pairs:
        arms = {n: arm * factors[n] for n, arm in arms.items()}
    branches = [
        _branch(raw, row, n, number, 1.0, arm / 2, status not in (0, _STATUS_WITHOUT[n]))
        for n, arm in arms.items()
    ]
    vm, va_deg = row["VMSTAR"], row["ANSTAR"]
    if (vm, va_deg) == (1, 0):  # never solved; across a short arm, such a start leads Newton astray
        short = min(branches, key=lambda arm: (not arm.in_service, math.hypot(arm.r, arm.x)))
        nearest = raw.buses[short.from_bus]
        vm, va_deg = nearest["VM"] / short.tap, nearest["VA"] - short.shift_deg
    point = row.make(
        Bus,
        number=number,
        kind="pq" if status else "isolated",
        name=f"star of {row['I']}-{row['J']}-{row['K']}:{row['CKT']}",
        area=raw.bus(row, "I")["AREA"],
        vm=vm,
        va_deg=va_deg,
        vmin=0.5,  # no equipment stands here, so these must not bind
        vmax=1.5,
    )
    return [point, *branches]


def _branch(
    raw: RawFile, row: Row, n: int, far: int, far_ratio: float, impedance: complex, live: bool
) -> Branch:
    """Winding `n`. The impedance lies between two ratios, and the far one is moved across it."""
    near, ratio = raw.bus(row, _BUS_FIELD[n])["I"], _ratio(raw, row, n)
    changer = _changer(raw, row, n, f"{near}-{far}", far_ratio) if live else None
    impedance = nonzero(raw, impedance * far_ratio**2, f"{near}-{far}")
    magnetising = _magnetising(raw, row) if n == 1 else 0j
    return row.make(
        Branch,
        from_bus=near,
        to_bus=far,
        circuit=row["CKT"],
        in_service=live,
        r=impedance.real,
        x=impedance.imag,
        from_g=magnetising.real,
        from_b=magnetising.imag,
        tap=ratio / far_ratio,
        tap_changer=changer,
        shift_deg=row[f"ANG{n}"],
        **row.ratings(is_current(raw.header, "XFRRAT"), n),
    )


def _changer(raw: RawFile, row: Row, n: int, name: str, far_ratio: float) -> TapChanger | None:
    if row[f"COD{n}"] <= 0:  # a negative code locks it
        return None
    table = raw.tables.get(row[f"TAB{n}"])
    points = table["points"] if table and not (row["K"] and row.get("ZCOD")) else []
    by_tap = points and not _by_angle(points)
    correction = [(t / far_ratio, f.real, f.imag) for t, f in points] if by_tap else []
    return tap_changer(raw, row, n, name, _per_unit(raw, row, n) / far_ratio, correction)


def _per_unit(raw: RawFile, row: Row, n: int) -> float:
    """One of the units in which a winding's ratio and its limits are given."""
    if row["CW"] == 2:
        return 1 / _base_kv(raw, row, n)
    return _nominal(raw, row, n) if row["CW"] == 3 else 1.0


def _by_angle(points: list[tuple[float, complex]]) -> bool:
    return points[0][0] < 0.5 or points[-1][0] > 1.5


def _ratio(raw: RawFile, row: Row, n: int) -> float:
    """In pu of the bus's base voltage, from that (CW 1), kV (2) or pu of the winding's own (3)."""
    code = row.code("CW", _CODES)
    given = None if row[f"WINDV{n}"] is None else row.positive(f"WINDV{n}")
    if code == 2:
        return given / _base_kv(raw, row, n) if given else 1.0
    return (given or 1.0) * (_nominal(raw, row, n) if code == 3 else 1.0)


def _impedance(raw: RawFile, row: Row, pair: str) -> complex:
    """On the case's base, from that (CZ 1), its own (2), or the load loss in W and |Z| (3)."""
    code, r, x = row.code("CZ", _CODES), row[f"R{pair}"], row[f"X{pair}"]
    if code == 1:
        return complex(r, x)
    own_mva = _own_mva(raw, row, pair)
    if code == 3:
        r /= 1e6 * own_mva
        x = _other_leg(row, x, r, f"X{pair} is less than the resistance that the load loss gives.")
    return complex(r, x) * raw.base_mva / own_mva


def _magnetising(raw: RawFile, row: Row) -> complex:
    """On the case's base, from that (CM 1), or the no-load loss in W and exciting current (2)."""
    if row.code("CM", (1, 2)) == 1:
        return complex(row["MAG1"], row["MAG2"])
    own_mva = _own_mva(raw, row, "1-2")
    g = row["MAG1"] / (1e6 * own_mva)
    b = -_other_leg(row, abs(row["MAG2"]), g, "MAG2 is less than the no-load loss's current.")
    return complex(g, b) * own_mva / raw.base_mva / _nominal(raw, row, 1) ** 2


def _correction(raw: RawFile, row: Row, n: int) -> complex:
    """The factor on the impedance at this ratio, or at this angle if the table spans no ratios."""
    if not (wanted := row[f"TAB{n}"]):
        return 1.0
    if (table := raw.tables.get(wanted)) is None:
        raw.note("Impedance correction tables that the file lacks are not applied", wanted)
        return 1.0
    points = table["points"]
    if not points or any(a[0] > b[0] for a, b in pairwise(points)):
        raise table.fault("an impedance correction table needs points in order of rising T.")
    settings, factors = zip(*points, strict=True)
    return complex(
        np.interp(row[f"ANG{n}"] if _by_angle(points) else _ratio(raw, row, n), settings, factors)
    )


def _other_leg(row: Row, magnitude: float, leg: float, fault: str) -> float:
    if abs(leg) > abs(magnitude) * 1.01 + 1e-5:  # files round both
        raise row.fault(fault)
    return math.copysign(math.sqrt(max(magnitude**2 - leg**2, 0.0)), magnitude)


def _own_mva(raw: RawFile, row: Row, pair: str) -> float:
    return row.positive(f"SBASE{pair}") if row[f"SBASE{pair}"] else raw.base_mva


def _nominal(raw: RawFile, row: Row, n: int) -> float:
    """The winding's nominal voltage in pu of its bus's base."""
    return row.positive(f"NOMV{n}") / _base_kv(raw, row, n) if row[f"NOMV{n}"] else 1.0


def _base_kv(raw: RawFile, row: Row, n: int) -> float:
    bus = raw.bus(row, _BUS_FIELD[n])
    if bus["BASKV"] <= 0:
        raise row.fault(f"winding {n} is given in kV, but bus {bus['I']} has no base voltage.")
    return float(bus["BASKV"])
