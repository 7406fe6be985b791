"""A RAW file's VSC DC lines and FACTS devices."""

import cmath
import math
from collections.abc import Iterator
from itertools import count

from optplace.cases.dc import Converter, DcBranch, DcBus, ideal_converter
from optplace.cases.devices import Statcom
from optplace.cases.grid import Branch
from optplace.cases.psse.jumpers import nonzero
from optplace.cases.psse.rawfile import RawFile
from optplace.cases.psse.rows import Row

_Part = Converter | DcBranch | DcBus | Branch


def converters(raw: RawFile) -> Iterator[tuple[Row, _Part]]:
    """The converters, on DC buses that are numbered from 1, and FACTS devices' series branches."""
    numbers = count(1)
    for row in raw.rows["VSC DC line"]:
        yield from ((row, part) for part in _vsc_line(raw, row, numbers))
    for row in raw.rows["FACTS device"]:
        yield from ((row, part) for part in _facts(raw, row))


def drawn_by_facts(raw: RawFile) -> Iterator[tuple[int, complex]]:
    """The ends of each series element that holds a flow, and the MVA drawn there."""
    for row in raw.rows["FACTS device"]:
        if row["J"] and _facts_mode(raw, row) == 1:
            near, far = raw.bus(row, "I"), raw.bus(row, "J")
            sent, arrived = (cmath.rect(b["VM"] or 1, math.radians(b["VA"])) for b in (near, far))
            mva = complex(row["PDES"], row["QDES"])
            what = "FACTS devices' series flows become fixed injections, which count as load"
            raw.note(what, row["NAME"])
            yield near["I"], complex(mva.real, (mva * sent / arrived).imag)
            yield far["I"], -mva


def _vsc_line(raw: RawFile, row: Row, numbers: Iterator[int]) -> Iterator[_Part]:
    kinds = [row.code(f"TYPE{n}", (0, 1, 2)) for n in (1, 2)]
    cut_off = any(raw.bus(row, f"IBUS{n}")["IDE"] == 4 for n in (1, 2))
    if not row.code("MDC") or 0 in kinds or cut_off:
        raw.note("VSC DC lines that are switched off are left out", row["NAME"])
        return
    if sorted(kinds) != [1, 2]:
        raise row.fault("one converter must hold the DC voltage (TYPE 1), and one the power (2).")
    raw.note("VSC DC lines become converters whose losses stay as at the schedule", row["NAME"])
    holder = kinds.index(1) + 1
    kv, mw = row.positive(f"DCSET{holder}"), row[f"DCSET{3 - holder}"]
    ka = 0.0  # towards the converter that holds the power
    for _ in range(20):
        if (far_kv := kv - row["RDC"] * ka) <= 0:
            raise row.fault("DCSET is more than the DC line can carry.")
        ka = (mw + _loss_mw(row, 3 - holder, ka)) / far_kv
    near = next(numbers)
    far = next(numbers) if row["RDC"] else near
    for number in sorted({near, far}):
        yield row.make(DcBus, number=number, base_kv=kv, vmin=0.5, vmax=1.5)
    if row["RDC"]:
        r = row.positive("RDC") * raw.base_mva / kv**2
        yield row.make(DcBranch, from_bus=near, to_bus=far, r=r, poles=1)
    yield _vsc(raw, row, holder, near, -kv * ka - _loss_mw(row, holder, ka), ka)
    yield _vsc(raw, row, 3 - holder, far, mw, ka)


def _loss_mw(row: Row, n: int, ka: float) -> float:
    kw = row[f"ALOSS{n}"] + row[f"BLOSS{n}"] * 1000 * abs(ka)
    return float(max(kw, row[f"MINLOSS{n}"]) / 1000)


def _vsc(raw: RawFile, row: Row, n: int, dc_bus: int, mw: float, ka: float) -> Converter:
    bus, setting = raw.bus(row, f"IBUS{n}"), row[f"ACSET{n}"]
    holds_voltage = row.code(f"MODE{n}", (1, 2)) == 1
    rated_mva = math.sqrt(3) * bus["BASKV"] * row[f"IMAX{n}"] / 1000
    return row.make(
        ideal_converter,
        bus=bus["I"],
        dc_bus=dc_bus,
        p_mw=mw,
        q_mvar=0 if holds_voltage else row.mvar(f"ACSET{n}", mw),
        voltage=_own_voltage(raw, row, bus, row[f"REMOT{n}"], setting) if holds_voltage else None,
        dc_voltage=1.0 if row[f"TYPE{n}"] == 1 else None,
        rating_mva=row[f"SMAX{n}"] or math.inf,
        current_max=rated_mva / raw.base_mva or math.inf,
        qmin_mvar=row[f"MINQ{n}"] if holds_voltage else -math.inf,
        qmax_mvar=row[f"MAXQ{n}"] if holds_voltage else math.inf,
        losses=(_loss_mw(row, n, ka) / raw.base_mva, 0, 0),
    )


def _own_voltage(raw: RawFile, row: Row, bus: Row, remote: int, setting: float) -> float:
    if remote in (0, bus["I"]):
        return setting
    if abs(remote) not in raw.buses:
        what = "Converters hold their own bus, as the file lacks the remote one"
        raw.note(what, row["NAME"])
        return setting
    what = "Converters hold their own bus at its stored voltage, in place of a remote bus"
    raw.note(what, row["NAME"])
    return float(bus["VM"])


def _facts_mode(raw: RawFile, row: Row) -> int:
    ends = [raw.bus(row, field) for field in "IJ" if field == "I" or row[field]]
    if any(bus["IDE"] == 4 for bus in ends):
        return 0
    if row.code("MODE", range(9)) > 3:
        raise row.fault(
            f"the FACTS device {row['NAME']} is not modelled in MODE {row['MODE']}, and leaving "
            "it out would change the answer. To go on without it, set its MODE to 0."
        )
    return int(row["MODE"])


def _facts(raw: RawFile, row: Row) -> Iterator[Branch]:
    if not (mode := _facts_mode(raw, row)):
        raw.note("FACTS devices that are switched off are left out", row["NAME"])
        return
    bus = raw.bus(row, "I")
    if row["J"] and mode > 1:  # bypassed (2), or a constant impedance (3)
        raw.note("FACTS devices' series elements become branches, as circuit FD", row["NAME"])
        z = nonzero(raw, complex(row["SET1"], row["SET2"]) * (mode == 3), row["NAME"])
        far = raw.bus(row, "J")["I"]
        yield row.make(Branch, from_bus=bus["I"], to_bus=far, circuit="FD", r=z.real, x=z.imag)


def statcoms(raw: RawFile) -> Iterator[tuple[Row, Statcom]]:
    """The FACTS devices' shunt elements. A bus takes one, so those that share a bus are merged."""
    by_bus: dict[int, list[Row]] = {}
    for row in raw.rows["FACTS device"]:
        if _facts_mode(raw, row) and row["SHMX"]:
            raw.note("FACTS devices' shunt elements become STATCOMs that hold VSET", row["NAME"])
            by_bus.setdefault(raw.bus(row, "I")["I"], []).append(row)
    for number, rows in by_bus.items():
        first = rows[0]
        if rows[1:]:
            what = "STATCOMs at one bus are merged, with the first one's VSET"
            raw.note(what, " + ".join(row["NAME"] for row in rows))
        voltage = _own_voltage(raw, first, raw.bus(first, "I"), first["REMOT"], first["VSET"])
        most = sum(row.positive("SHMX") for row in rows) / raw.base_mva  # SHMX is in MVA at 1 pu
        yield first, first.make(Statcom, site=str(number), voltage=voltage, shunt_max_pu=most)
