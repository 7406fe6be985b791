"""A RAW file's two-terminal DC lines."""

from collections.abc import Iterator

from optplace.cases.lcc import LccLine, LccTerminal
from optplace.cases.psse.rawfile import RawFile
from optplace.cases.psse.rows import Row


def lcc_lines(raw: RawFile) -> Iterator[tuple[Row, LccLine]]:
    """Each line in service, with its order in MW (MDC 1) or in A (MDC 2)."""
    for row in raw.rows["two-terminal DC line"]:
        buses = [raw.bus(row, field) for field in ("IP1", "IP2")]
        if not row.code("MDC", (0, 1, 2)) or any(bus["IDE"] == 4 for bus in buses):
            raw.note("Two-terminal DC lines that are switched off are left out", row["NAME"])
            continue
        if row["XCAP1"] or row["XCAP2"]:
            raise row.fault("capacitor-commutated converters (XCAP) are not modelled.")
        if min(row["NB1"], row["NB2"]) < 1:
            raw.note("Converters without bridges (NB 0) are given one, on DC lines", row["NAME"])
        if row["DELTI"] or row["VCMOD"]:
            what = "DC lines keep their order when their voltage falls, without VCMOD and DELTI"
            raw.note(what, row["NAME"])
        made = row.make(
            LccLine,
            name=row["NAME"],
            rectifier=_terminal(raw, row, 1),
            inverter=_terminal(raw, row, 2),
            r_ohm=row["RDC"],
            voltage_kv=row.positive("VSCHD"),
            compounding_ohm=row["RCOMP"],
            p_mw=row["SETVL"] if row["MDC"] == 1 else 0.0,
            current_ka=abs(row["SETVL"]) / 1000 if row["MDC"] == 2 else 0.0,
        )
        yield row, made


def _terminal(raw: RawFile, row: Row, n: int) -> LccTerminal:
    tap, low, high = row.positive(f"TAP{n}"), max(row[f"ANMN{n}"], 0), row[f"ANMX{n}"]
    return row.make(
        LccTerminal,
        bus=raw.bus(row, f"IP{n}")["I"],
        bridges=max(row[f"NB{n}"], 1),
        valve_kv=row.positive(f"EBAS{n}") * row.positive(f"TR{n}"),
        r_ohm=row[f"RC{n}"],
        x_ohm=row[f"XC{n}"],
        angle_min_deg=low,
        angle_max_deg=high if low <= high and 0 < high < 90 else 90,
        tap=tap,
        tap_min=min(row[f"TMN{n}"], tap) or tap,
        tap_max=max(row[f"TMX{n}"], tap),
    )
