"""Reads a DC grid from the tables of MatACDC, as it or PowerModelsACDC lays them out."""

from collections.abc import Callable
from typing import Any, Literal, TypeVar

from optplace.cases.dc import Converter, DcBranch
from optplace.cases.errors import InputError
from optplace.cases.matpower import dc_rows
from optplace.cases.matpower.dc_grid import DcGrid
from optplace.cases.matpower.dc_rows import Row
from optplace.cases.matpower.file import File

_T = TypeVar("_T")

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
    buses = _read(file, names["dc_buses"], bus_layout, lambda r: (dc_rows.bus(r, original), r))
    bus_rows = {bus.number: row for bus, row in buses}

    def convert(row: Row) -> Converter:
        if original:
            row = dc_rows.from_original(row, bus_rows, base_mva)
        grid.warnings += dc_rows.unmodelled(row)
        return dc_rows.converter(row, base_mva)

    branches = _read(file, names["dc_branches"], _BRANCH, lambda row: dc_rows.branch(row, poles))
    records: dict[str, list[Any]] = {
        "dc_buses": [bus for bus, _ in buses],
        "dc_branches": branches,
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
