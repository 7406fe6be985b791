"""What the columns of MatACDC's tables mean."""

from math import hypot, inf, sqrt
from typing import Any, Literal

from optplace.cases.dc import Converter, DcBranch, DcBus
from optplace.cases.errors import InputError

Row = dict[str, Any]

_HOLDS_P, _HOLDS_DC_VOLTAGE, _DROOPS = 1, 2, 3
_HOLDS_Q, _HOLDS_VOLTAGE = 1, 2


def bus(row: Row, original: bool) -> DcBus:
    """A row of mpc.busdc. `original` is MatACDC's own layout."""
    return DcBus(
        number=row["busdc_i"],
        base_kv=row["basekVdc"],
        vm=row["Vdc"],
        vmin=row["Vdcmin"],
        vmax=row["Vdcmax"],
        load_mw=0 if original else row["Pdc"],  # MatACDC stores a converter's result there
    )


def branch(row: Row, poles: Literal[1, 2]) -> DcBranch:
    """A row of mpc.branchdc."""
    return DcBranch(
        from_bus=row["fbusdc"],
        to_bus=row["tbusdc"],
        in_service=_choice(row, "status", 0, 1) == 1,
        r=row["r"],
        poles=poles,
        rating_mw=0 if row["rateA"] == inf else row["rateA"],
    )


def from_original(row: Row, bus_rows: dict[int, Row], base_mva: float) -> Row:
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


def converter(row: Row, base_mva: float) -> Converter:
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


def unmodelled(row: Row) -> list[str]:
    """The warnings that a converter's row calls for."""
    found = {
        "LossCrec; LossCinv applies in both directions": row["LossCrec"] != row["LossCinv"],
        "the droop's dead band, dVdcset": row["type_dc"] == _DROOPS and row.get("dVdcset"),
    }
    return [f"Read but not modelled: {what}." for what in found if found[what] and row["status"]]
