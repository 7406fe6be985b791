"""A design as the page opens with it: devices with their ratings, and controllers."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from math import hypot, inf
from typing import Any

from optplace._report.table import Column, Table
from optplace._report.wording import listed
from optplace._studies.shared.controllers import CONTROLLER_COLUMNS
from optplace._studies.shared.point.devices import PRICE_COLUMNS
from optplace.cases import Bus, Case
from optplace.cases.devices import DEVICES, Link
from optplace.cases.sites import Sites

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
_AT_RATING = 1 - 1e-4
_LAW = (
    "Each adds gain · sTw/(1 + sTw) · (1 + sT1)/(1 + sT2) · (1 + sT3)/(1 + sT4) times its signal "
    "to its input, within the limit either way."
)


def rating_text(device: Row, base_mva: float = 0.0, base_kv: float = 0.0) -> str:
    """Of a device's `kind` and fields. With the bases, also in Mvar and kV."""
    mvar = base_mva, "Mvar"
    bases = {"series_max": (base_kv, "kV"), "shunt_max": mvar, "susceptance": mvar, "current": mvar}
    parts = []
    for option, keys in DEVICES[device["kind"]].ratings.items():
        values = [device.get(key) for key in keys]
        if isinstance(values[0], list | tuple):
            amount = " + ".join(f"{each:g}" for each in values[0] if any(values[0]))
        else:
            amount = " to ".join(f"{each:g}" for each in values if each is not None)
        text = _RATINGS.get(option, f"{option} {{}}").format(amount)
        base, unit = bases.get(option, (0.0, ""))
        if base:
            amounts = (f"{base * each:g}" for each in values if each is not None)
            text += f" ({' to '.join(amounts)}\xa0{unit})"
        parts += [text] * bool(amount)
    return ", ".join(parts).replace(" pu", "\xa0pu") or "none"


def device_design(devices: Sequence[Row], title: str, case: Case) -> Table:
    """A row of words for each device, whatever its kind."""
    buses, find = {bus.number: bus for bus in case.buses}, Sites(case).find
    sites = (find(DEVICES[each["kind"]].place, each["site"]) for each in devices)
    ends = [[buses[bus] for bus in (site.bus, site.far_bus) if bus is not None] for site in sites]
    rows = [
        {
            **device,
            "kind": DEVICES[device["kind"]].noun,
            "site": _site_text(device, own),
            "rating": rating_text(device, case.base_mva, own[0].base_kv),
            "setting": _setting_text(device) + "; at its rating" * _is_at_rating(device),
        }
        for device, own in zip(devices, ends, strict=True)
    ]
    words = (Column(key, key.title()) for key in ("site", "rating", "setting"))
    size, price = PRICE_COLUMNS
    columns = [Column("point", "Point", "d"), Column("kind", "Device"), *words]
    columns += [replace(size, heading="Size (MVA)"), price]
    kept = [each for each in columns if any(row.get(each.key) is not None for row in rows)]
    note = "A device at its rating might do more with a larger one."
    return Table("devices", title, kept, rows, note=note * any(map(_is_at_rating, devices)))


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


def _site_text(device: Row, ends: Sequence[Bus]) -> str:
    site, place = str(device["site"]), DEVICES[device["kind"]].place
    at_end = f"{site}, at bus {ends[0].number}'s end"
    text = {"bus": f"bus {site}", "pair": site}.get(place, at_end)
    names = " to ".join(bus.name or str(bus.number) for bus in ends)
    levels = " and ".join(dict.fromkeys(f"{bus.base_kv:g}" for bus in ends if bus.base_kv))
    about = [names] * any(bus.name for bus in ends) + [f"{levels}\xa0kV"] * bool(levels)
    return text + f" ({', '.join(about)})" * bool(about)


def _is_at_rating(device: Row) -> bool:
    """Whether a setting is at an end of its range, or a link's converter carries all it may."""
    record = DEVICES[device["kind"]]
    if issubclass(record, Link):
        if device.get("investment_usd") is not None:  # its rating was chosen to fit
            return False
        reactive = max(abs(device.get(key) or 0.0) for key in ("from_q_mvar", "to_q_mvar"))
        return hypot(device["p_mw"], reactive) >= _AT_RATING * (device.get("rating_mva") or inf)
    settings = (key for key, _, _ in record.columns if key != "series_deg")
    for key, fields in zip(settings, record.ratings.values(), strict=False):
        *least, most = (device[field] for field in fields)
        bound = most if device[key] > 0 else least[0] if least else -most
        if bound and device[key] / bound >= _AT_RATING:
            return True
    return False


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
