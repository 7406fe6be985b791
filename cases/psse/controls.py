"""A RAW file's tap changers and switched shunts. One that makes no sense stays as it is stored."""

from collections.abc import Iterator, Sequence

from optplace.cases.controls import HELD, SwitchedShunt, TapChanger
from optplace.cases.errors import InputError
from optplace.cases.psse.rawfile import RawFile
from optplace.cases.psse.rows import Row
from optplace.cases.psse.words import number

_NEVER = "even with --controls, where"


def tap_changer(
    raw: RawFile,
    row: Row,
    n: int,
    name: str,
    per_unit: float,
    correction: Sequence[tuple[float, float, float]],
) -> TapChanger | None:
    """That of winding `n`. `per_unit` turns the unit of its ratio into the branch's tap."""
    code = row[f"COD{n}"]
    if code > 2:
        raw.note(f"{HELD['taps']}, {_NEVER} they control MW or a DC line (COD 3 to 5)", name)
    if code not in (1, 2):
        return None
    try:
        in_kv = row["CW"] == 2  # which has no default
        held = abs(_figure(row, f"CONT{n}", 0))
        regulates = code == 1 and held in raw.buses
        band = {"vmin": _figure(row, f"VMI{n}", 0.9), "vmax": _figure(row, f"VMA{n}", 1.1)}
        made = row.make(
            TapChanger,
            tap_min=per_unit * _figure(row, f"RMI{n}", None if in_kv else 0.9),
            tap_max=per_unit * _figure(row, f"RMA{n}", None if in_kv else 1.1),
            positions=_figure(row, f"NTP{n}", 33),
            correction=tuple(correction),
            **(band | {"regulated_bus": held} if regulates else {"regulates": False}),
        )
    except InputError:
        raw.note(f"{HELD['taps']}, {_NEVER} their range, band or NTP is not usable", name)
        return None
    raw.note(HELD["taps"], name)
    return made


def switched_shunts(raw: RawFile) -> Iterator[tuple[int, SwitchedShunt]]:
    """Each that is in service and not locked, after its bus."""
    for row in raw.rows["switched shunt"]:
        if not (row.get("STAT", 1) and row["MODSW"]):
            continue
        regulates, held = row["MODSW"] in (1, 2), abs(row["SWREM"])
        remote = held != row["I"] and held in raw.buses and raw.buses[held]["IDE"] in (1, 2)
        band = {
            "vmin": row["VSWLO"],
            "vmax": row["VSWHI"],
            "regulated_bus": held if remote else None,
        }
        stepped = "any" if row.get("ADJM") else "ordered"
        try:
            made = row.make(
                SwitchedShunt,
                blocks=tuple(_blocks(row)),
                mvar=row["BINIT"],
                switching="continuous" if row["MODSW"] == 2 else stepped,
                **(band if regulates else {"regulates": False}),
            )
        except InputError:
            what = "Switched shunts stay at their stored value (BINIT)"
            raw.note(f"{what}, {_NEVER} their blocks or band are not usable, at buses", row["I"])
            continue
        raw.note(HELD["shunts"], row["I"])
        yield raw.bus(row, "I")["I"], made


def _blocks(row: Row) -> Iterator[tuple[float, float]]:
    """Those in service. The first without steps or size ends them."""
    for n in range(1, 9):
        if not all(block := (_figure(row, f"N{n}", 0), _figure(row, f"B{n}", 0))):
            return
        if _figure(row, f"S{n}", 1):
            yield block


def _figure(row: Row, field: str, default: float | None) -> float:
    if (value := number(row[field]) if row.get(field) else default) is None:
        raise row.fault(f"{field}: expected a number.")
    return value
