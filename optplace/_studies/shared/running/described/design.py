"""A design as the page opens with it: devices with their ratings, and controllers."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

from optplace._report.table import Column, Table
from optplace._report.wording import listed
from optplace._studies.shared.controllers import CONTROLLER_COLUMNS
from optplace._studies.shared.point.devices import PRICE_COLUMNS
from optplace.cases import Case
from optplace.cases.devices import DEVICES

Row = Mapping[str, Any]

_MOST_UNFOLDED = 6  # stabilisers, whose rows are long
_RATINGS = {
    "series_max": "series voltage {} pu",
    "shunt_max": "shunt current {} pu",
    "compensation": "{} of the line's reactance",
    "susceptance": "{} pu",
    "current": "current {} pu",
    "shift": "±{}°",
    "rating": "{} MVA",
    "loss_percent": "converter losses {}%",
}
_LAW = (
    "Each adds gain · sTw/(1 + sTw) · (1 + sT1)/(1 + sT2) · (1 + sT3)/(1 + sT4) times its signal "
    "to its input, within the limit either way."
)


def rating_text(device: Row) -> str:
    """Of a device's `kind` and fields."""
    parts = []
    for option, keys in DEVICES[device["kind"]].ratings.items():
        values = [device.get(key) for key in keys]
        if isinstance(values[0], list | tuple):
            amount = " + ".join(f"{each:g}" for each in values[0] if any(values[0]))
        else:
            amount = " to ".join(f"{each:g}" for each in values if each is not None)
        parts += [_RATINGS.get(option, f"{option} {{}}").format(amount)] * bool(amount)
    return ", ".join(parts).replace(" pu", "\xa0pu") or "none"


def device_design(devices: Sequence[Row], title: str) -> Table:
    """A row of words for each device, whatever its kind."""
    rows = [
        {
            **device,
            "kind": DEVICES[device["kind"]].noun,
            "site": _site_text(device),
            "rating": rating_text(device),
            "setting": _setting_text(device),
        }
        for device in devices
    ]
    words = (Column(key, key.title()) for key in ("site", "rating", "setting"))
    size, price = PRICE_COLUMNS
    columns = [Column("point", "Point", "d"), Column("kind", "Device"), *words]
    columns += [replace(size, heading="Size (MVA)"), price]
    kept = [each for each in columns if any(row.get(each.key) is not None for row in rows)]
    return Table("devices", title, kept, rows)


def controller_design(table: Table) -> Table:
    """A table of controllers, with their limits and their law."""
    *figures, at_bound = table.columns
    bounds = [at_bound] * any(row.get(at_bound.key) for row in table.rows)
    return replace(
        table, columns=[*figures, Column("limit", "Limit (pu)", "g"), *bounds], note=_LAW
    )


def in_service(case: Case, tuned: Sequence[Row]) -> list[Table]:
    """The damping controllers and the stabiliser models of a dynamic study, but for the `tuned`."""
    from optplace.formulations.dynamics.binding import bind

    other = "Other " if tuned else ""
    loops = {(row["input"], row["signal"]) for row in tuned}
    rows = [asdict(each) for each in case.controllers if (each.input, each.signal) not in loops]
    title = f"{other}damping controllers".capitalize()
    units, _ = bind(case, skip_unknown=True)
    stabilisers = [
        {"site": bound.record.site, "model": bound.record.name, "parameters": _figures(bound.model)}
        for unit in units.values()
        if (bound := unit.get("stabiliser"))
    ]
    columns = Column("site", "Generator"), Column("model", "Model")
    models = listed(list(dict.fromkeys(row["model"] for row in stabilisers)))
    return [
        controller_design(Table("", title, CONTROLLER_COLUMNS, rows)),
        Table(
            "",
            f"{other}stabilisers".capitalize() + f": {models}",
            [*columns, Column("parameters", "Parameters that are not zero")],
            stabilisers,
            shown=len(stabilisers) * (len(stabilisers) <= _MOST_UNFOLDED),
        ),
    ]


def _figures(model: Any) -> str:
    figures = asdict(model).items()
    return ", ".join(f"{k}\xa0{v:g}" for k, v in figures if v and isinstance(v, int | float))


def _site_text(device: Row) -> str:
    site, place = device["site"], DEVICES[device["kind"]].place
    if place == "bus":
        return f"bus {site}"
    return site if place == "pair" else f"{site}, at bus {site.partition('-')[0]}'s end"


def _setting_text(device: Row) -> str:
    """As in `series 0.0587 pu`, from the column `Series (pu)`."""
    record, parts = DEVICES[device["kind"]], []
    freed = {setting for order, setting in record.overrides if device.get(order) is not None}
    for key, heading, spec in record.columns:
        name, _, unit = heading.rstrip(")").partition(" (")
        if device.get(key) is not None and ("bus" in device or key not in freed):  # solved, or set
            name = name if name.partition(" ")[0] in ("P", "Q") else name.lower()
            amount = f"{device[key]:{spec}}" + (
                "°" if unit == "deg" else f"\xa0{unit}" * bool(unit)
            )
            parts.append(f"at {amount}" if key == "series_deg" else f"{name} {amount}")
    orders = (order for order, _ in record.overrides if device.get(order) is not None)
    parts += [f"holding {order} at {device[order]:g}" for order in orders if "bus" not in device]
    return ", ".join(parts).replace(", at ", " at ").replace("Q ", "Q\xa0")
