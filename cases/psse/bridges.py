"""Line-commutated DC lines as the powers that their converters draw at the stored voltages."""

import math
from collections.abc import Iterator

from optplace.cases.commutation import mvar_per_mw
from optplace.cases.psse.rawfile import RawFile
from optplace.cases.psse.rows import Row

_NO_LOAD = 3 * math.sqrt(2) / math.pi  # a bridge's DC voltage per AC voltage


def drawn_by_bridges(raw: RawFile) -> Iterator[tuple[int, complex]]:
    """Each converter's bus, and the MVA that it draws."""
    for row in raw.rows["two-terminal DC line"]:
        buses = [raw.bus(row, field) for field in ("IP1", "IP2")]
        if not row.code("MDC", (0, 1, 2)) or any(bus["IDE"] == 4 for bus in buses):
            raw.note("Two-terminal DC lines that are switched off are left out", row["NAME"])
            continue
        if row["XCAP1"] or row["XCAP2"]:
            raise row.fault("capacitor-commutated converters (XCAP) are not modelled.")
        ka = _current_ka(row)
        inverter_kv = row["VSCHD"] - row["RCOMP"] * ka
        if inverter_kv <= 0:
            raise row.fault("RCOMP leaves the inverter no voltage at this current.")
        drawn = (
            _converter(raw, row, 1, ka, inverter_kv + row["RDC"] * ka),
            _converter(raw, row, 2, ka, inverter_kv),
        )
        ends = [(bus["I"], mva) for bus, mva in zip(buses, drawn, strict=True)]
        figures = (f"{mva.real:.1f} MW and {mva.imag:.1f} Mvar at bus {bus}" for bus, mva in ends)
        what = "Two-terminal DC lines become fixed injections, which count as load"
        raw.note(what, f"{row['NAME']} ({'; '.join(figures)})")
        yield from ends


def _current_ka(row: Row) -> float:
    """From an order in A (MDC 2), or in MW at the rectifier or, if negative, at the inverter."""
    kv, order = row.positive("VSCHD"), float(row["SETVL"])
    if row["MDC"] == 2:
        return abs(order) / 1000
    ohm = (row["RDC"] if order > 0 else 0) - row["RCOMP"]  # order = (kv + ohm I) I
    if (square := kv**2 + 4 * ohm * abs(order)) < 0:
        raise row.fault("SETVL is more than the DC line can carry at VSCHD.")
    return 2 * abs(order) / (kv + math.sqrt(square))


def _converter(raw: RawFile, row: Row, n: int, ka: float, dc_kv: float) -> complex:
    """The rectifier (1) or the inverter (2). Its tap is taken to keep its angle within range."""
    sign, bridges = (1, -1)[n - 1], row[f"NB{n}"]
    if bridges < 1:
        raw.note("Converters without bridges (NB 0) are given one, on DC lines", row["NAME"])
        bridges = 1
    bridge_kv = dc_kv / bridges + sign * 2 * row[f"RC{n}"] * ka
    overlap_kv = 3 / math.pi * row[f"XC{n}"] * ka
    valve_kv = (raw.bus(row, f"IP{n}")["VM"] or 1.0) * row.positive(f"EBAS{n}")
    no_load_kv = _NO_LOAD * abs(valve_kv) * row.positive(f"TR{n}") / row.positive(f"TAP{n}")
    angle = math.acos(max(-1, min((bridge_kv + overlap_kv) / no_load_kv, 1)))
    low, high = (math.radians(row[f"{limit}{n}"]) for limit in ("ANMN", "ANMX"))
    angle = max(low, min(angle, high if high > low else math.pi / 2))
    # The cosines at the start and the end of commutation differ by 2 overlap / no-load voltage.
    share = 2 * overlap_kv / (bridge_kv + overlap_kv) if overlap_kv else 0.0
    overlap = math.acos(max(-1, min(math.cos(angle) * (1 - share), 1))) - angle
    tangent = math.tan(angle) if overlap < 1e-6 else mvar_per_mw(angle, overlap, math)
    mw = bridges * bridge_kv * ka
    return complex(sign * mw, mw * tangent)
