"""From the options that describe new devices to their record and their price."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from optplace._options import choice, names
from optplace._options.groups import Investment, Ratings
from optplace.cases import InputError
from optplace.cases.devices import DEVICES, Device
from optplace.formulations.opf.price import Price, largest_size_mvar


def new_devices(kinds: Iterable[str], ratings: Ratings) -> dict[str, Device]:
    """A device of each kind, with those of the ratings that it takes, and no site yet."""
    records = [DEVICES[choice("device", kind, DEVICES)] for kind in kinds]
    fields: dict[str, dict[str, Any]] = {each.kind: dict(each.as_placed) for each in records}
    for option in ratings.given(Ratings):
        if not (takers := [record for record in records if option in record.ratings]):
            owners = " and ".join(k for k in DEVICES if option in DEVICES[k].ratings)
            raise InputError(f"{option} is a rating of {owners}, not of {' or '.join(fields)}.")
        for record in takers:
            keys, value = record.ratings[option], getattr(ratings, option)
            fields[record.kind] |= zip(keys, value if len(keys) > 1 else [value], strict=True)
    return {kind: DEVICES[kind](site="", **each) for kind, each in fields.items()}


def device_records(kinds: str, given: list[str], options: Ratings) -> dict[str, Device]:
    """Those of the kinds that the sites name, and of `kinds` unless every site names its own."""
    named = [name.partition("@")[0] for name in given if "@" in name]
    usual = [choice("device", kind, DEVICES) for kind in names(kinds) or [kinds]]
    return new_devices(named if given and len(named) == len(given) else usual + named, options)


def price_of(device: Device, investment: Investment) -> Price:
    """The device's price curve and annuity."""
    if not (curve := investment.price or device.unit_price):
        raise InputError(
            f"total-cost needs the {device.noun}'s price: give --price in $/kVA of its rating."
        )
    a, b, c = curve
    return Price((a, b, c), investment.years, investment.interest)


def price_warnings(device: Device, price: Price) -> list[str]:
    """A warning if the curve falls below zero at a size that the device may have."""
    sizes = np.linspace(0, largest_size_mvar(device), 1001)
    if not (paid := sizes[price.investment_usd(sizes) < 0]).size:
        return []
    span = f"from about {paid[0]:.0f} to {paid[-1]:.0f} MVA"
    return [f"The price curve is negative {span}, so a device of such a size earns by being built."]
