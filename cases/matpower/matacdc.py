"""Reads a DC grid from the tables of MatACDC, as it or PowerModelsACDC lays them out."""

from collections.abc import Callable
from math import hypot, inf, sqrt
from typing import Any, Literal, TypeVar

from optplace.cases.dc import Converter, DcBranch, DcBus
from optplace.cases.errors import InputError
from optplace.cases.matpower.dc_grid import DcGrid
from optplace.cases.matpower.file import File

_T = TypeVar("_T")
Row = dict[str, Any]

_HOLDS_P, _HOLDS_DC_VOLTAGE, _DROOPS = 1, 2, 3
_HOLDS_Q, _HOLDS_VOLTAGE = 1, 2
_NAMES = {
    "dc_buses": ("busdc", "dcbus"),
    "dc_branches": ("branchdc", "dcbranch"),
    "converters": ("convdc", "dcconv"),
}
_BUS = "busdc_i grid Pdc Vdc basekVdc Vdcmax Vdcmin"
_BRANCH = "fbusdc tbusdc r l c rateA rateB rateC status"
_CONVERTER = (
    "busdc_i busac_i type_dc type_ac P_g Q_g islcc Vtar rtf xtf transformer tm bf filter rc xc "
    "reactor basekVac Vmmax Vmmin Imax status LossA LossB LossCrec LossCinv droop Pdcset Vdcset "
    "dVdcset Pacmax Pacmin Qacmax Qacmin"
)
# MatACDC's own layout names the AC bus among the DC buses, and may end before the droop.
_ORIGINAL_BUS = "busdc_i busac_i grid Pdc Vdc basekVdc Vdcmax Vdcmin"
_ORIGINAL_CONVERTER = (
    "busdc_i type_dc type_ac P_g Q_g Vtar rtf xtf bf rc xc basekVac Vmmax Vmmin Imax status "
    "LossA LossB LossCrec LossCinv"
)
_DROOP_COLUMNS = " droop Pdcset Vdcset dVdcset"
_ORIGINAL_LAYOUTS = {20: _ORIGINAL_CONVERTER, 24: _ORIGINAL_CONVERTER + _DROOP_COLUMNS}


def read(file: File, base_mva: float, ac_numbers: set[int]) -> DcGrid:
    """The file's DC grid, which is empty if it has none."""
    names = {key: _table_name(file, *spellings) for key, spellings in _NAMES.items()}
    grid = DcGrid()
    if not any(map(file.has, names.values())):
        return grid
    for key in filter(file.has, ("baseMVAac", "baseMVAdc")):
        if file.scalar(key) != base_mva:
            raise file.error(key, f"expected the same base as mpc.baseMVA, {base_mva:g}.")
    poles = _poles(file)
    layout = _converter_layout(file, names["converters"])
    original = "busac_i" not in layout.split()
    bus_layout = _ORIGINAL_BUS if original else _BUS
    buses = _read(file, names["dc_buses"], bus_layout, lambda r: (_bus(r, original), r))
    bus_rows = {bus.number: row for bus, row in buses}

    def convert(row: Row) -> Converter:
        if original:
            row = _from_original(row, bus_rows, base_mva)
        grid.warnings += _unmodelled(row)
        return _converter(row, base_mva)

    records: dict[str, list[Any]] = {
        "dc_buses": [bus for bus, _ in buses],
        "dc_branches": _read(file, names["dc_branches"], _BRANCH, lambda row: _branch(row, poles)),
        "converters": _read(file, names["converters"], layout, convert),
    }
    dc_numbers = set(bus_rows)
    for key, table in names.items():
        for index, record in enumerate(records[key]):
            if _is_stray(record, ac_numbers, dc_numbers):
                cause = "it is out of service and names a missing bus"
                grid.warnings.append(f"Left out row {index + 1} of mpc.{table}: {cause}.")
            else:
                grid.add(key, record, table, index)
    grid.warnings = list(dict.fromkeys(grid.warnings))
    return grid


def _table_name(file: File, name: str, other: str) -> str:
    if file.has(name) and file.has(other):
        raise file.error(other, f"mpc.{name} is the same table under another name; keep one.")
    return other if file.has(other) else name


def _poles(file: File) -> Literal[1, 2]:
    key = next(filter(file.has, ("dcpol", "pol")), None)
    poles = file.scalar(key) if key else 2
    if key and poles not in (1, 2):
        raise file.error(key, f"expected 1 or 2 poles; got {poles!r}.")
    return 1 if poles == 1 else 2


def _converter_layout(file: File, name: str) -> str:
    if not file.has(name):
        return _CONVERTER
    width = len(file.rows(name)[0].values)
    return " ".join(file.columns(name)) or _ORIGINAL_LAYOUTS.get(width, _CONVERTER)


def _read(file: File, name: str, layout: str, convert: Callable[[Row], _T]) -> list[_T]:
    if not file.has(name):
        return []
    columns = file.columns(name) or layout.split()

    def named(values: list[Any]) -> _T:
        try:
            return convert(dict(zip(columns, values, strict=False)))
        except KeyError as error:
            raise InputError(f"the column {error} is missing.") from None

    return file.records(name, named, len(columns))


def _is_stray(record: object, ac_numbers: set[int], dc_numbers: set[int]) -> bool:
    if isinstance(record, DcBranch) and not record.in_service:
        return not {record.from_bus, record.to_bus} <= dc_numbers
    if isinstance(record, Converter) and not record.in_service:
        return record.bus not in ac_numbers or record.dc_bus not in dc_numbers
    return False


def _bus(row: Row, original: bool) -> DcBus:
    """A row of mpc.busdc. `original` is MatACDC's own layout."""
    return DcBus(
        number=row["busdc_i"],
        base_kv=row["basekVdc"],
        vm=row["Vdc"],
        vmin=row["Vdcmin"],
        vmax=row["Vdcmax"],
        load_mw=0 if original else row["Pdc"],  # MatACDC stores a converter's result there
    )


def _branch(row: Row, poles: Literal[1, 2]) -> DcBranch:
    """A row of mpc.branchdc."""
    return DcBranch(
        from_bus=row["fbusdc"],
        to_bus=row["tbusdc"],
        in_service=_choice(row, "status", 0, 1) == 1,
        r=row["r"],
        poles=poles,
        rating_mw=0 if row["rateA"] == inf else row["rateA"],
    )


def _from_original(row: Row, bus_rows: dict[int, Row], base_mva: float) -> Row:
    """A converter's row in MatACDC's layout, with PowerModelsACDC's columns and units."""
    if row["busdc_i"] not in bus_rows:
        if row["status"]:
            raise InputError(f"there is no DC bus {row['busdc_i']:g}.")
        return row | {"busac_i": 0, "type_dc": _HOLDS_P}
    at = bus_rows[row["busdc_i"]]
    row = row | {"busac_i": at["busac_i"]}
    if row["type_dc"] == _DROOPS:
        return row | {"droop": row["droop"] * base_mva}  # from pu/MW
    return row | {"Vdcset": at["Vdc"]}


def _converter(row: Row, base_mva: float) -> Converter:
    """A row of mpc.convdc, in PowerModelsACDC's layout."""
    in_service = _choice(row, "status", 0, 1) == 1
    if in_service and row.get("islcc"):
        raise InputError("islcc: line-commutated converters are not modelled.")
    if not 0 < (kv := row["basekVac"]) < inf:
        raise InputError(f"basekVac: expected a positive number; got {kv:g}.")
    dc_control = _choice(row, "type_dc", _HOLDS_P, _HOLDS_DC_VOLTAGE, _DROOPS)
    ac_control = _choice(row, "type_ac", _HOLDS_Q, _HOLDS_VOLTAGE)
    transformer, has_filter, reactor = (
        key not in row or _choice(row, key, 0, 1) for key in ("transformer", "filter", "reactor")
    )
    # Without limits on P and Q, Imax stands as given.
    largest = [max(abs(row.get(f"{s}acmin", 0)), abs(row.get(f"{s}acmax", 0))) for s in "PQ"]
    return Converter(
        bus=row["busac_i"],
        dc_bus=row["busdc_i"],
        in_service=in_service,
        p_mw=row["P_g"],
        q_mvar=row["Q_g"],
        voltage=row["Vtar"] if ac_control == _HOLDS_VOLTAGE else None,
        dc_voltage=None if dc_control == _HOLDS_P else row["Vdcset"],
        droop=row["droop"] if dc_control == _DROOPS else None,
        dc_p_mw=row["Pdcset"] if dc_control == _DROOPS else 0,
        transformer_r=row["rtf"] if transformer else 0,
        transformer_x=row["xtf"] if transformer else 0,
        tap=row.get("tm", 1) if transformer else 1,
        filter_b=row["bf"] if has_filter else 0,
        reactor_r=row["rc"] if reactor else 0,
        reactor_x=row["xc"] if reactor else 0,
        source_vmin=row["Vmmin"],
        source_vmax=row["Vmmax"],
        current_max=max(row["Imax"], hypot(*largest) / base_mva),
        # Unlike P_g and Q_g, the limits count what is drawn from the AC side.
        pmin_mw=-row.get("Pacmax", inf),
        pmax_mw=-row.get("Pacmin", -inf),
        qmin_mvar=-row.get("Qacmax", inf),
        qmax_mvar=-row.get("Qacmin", -inf),
        losses=(
            row["LossA"] / base_mva,
            row["LossB"] / (sqrt(3) * kv),
            row["LossCinv"] * base_mva / (3 * kv**2),
        ),
    )


def _choice(row: Row, key: str, *valid: int) -> int:
    if row[key] not in valid:
        raise InputError(f"{key}: expected {' or '.join(map(str, valid))}; got {row[key]:g}.")
    return int(row[key])


def _unmodelled(row: Row) -> list[str]:
    """The warnings that a converter's row calls for."""
    found = {
        "LossCrec; LossCinv applies in both directions": row["LossCrec"] != row["LossCinv"],
        "the droop's dead band, dVdcset": row["type_dc"] == _DROOPS and row.get("dVdcset"),
    }
    return [f"Read but not modelled: {what}." for what in found if found[what] and row["status"]]
