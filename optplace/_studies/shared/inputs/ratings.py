"""From the options that describe new devices to their record and their price."""

from typing import Any

import numpy as np

from optplace._options import choice
from optplace._options.groups import Investment, Ratings
from optplace.cases import InputError
from optplace.cases.devices import DEVICES, Device
from optplace.formulations.devices import DEVICE_MODELS
from optplace.formulations.opf.price import Price, largest_size_mvar


def new_device(kind: str, ratings: Ratings) -> Device:
    """A device of this kind and with these ratings, and no site yet."""
    record = DEVICES[choice("device", kind, DEVICES)]
    fields: dict[str, Any] = dict(record.as_placed)
    for option in ratings.given(Ratings):
        if not (keys := record.ratings.get(option)):
            kinds = " and ".join(name for name in DEVICE_MODELS if option in DEVICES[name].ratings)
            raise InputError(f"{option} is a rating of {kinds}, not of {record.kind}.")
        value = getattr(ratings, option)
        fields |= zip(keys, value if len(keys) > 1 else [value], strict=True)
    return record(site="", **fields)


def price_of(device: Device, investment: Investment) -> Price:
    """The device's price curve and annuity."""
    if not (curve := investment.price or device.unit_price):
        raise InputError("total-cost needs the link's price: give --price in $/kVA of its rating.")
    a, b, c = curve
    return Price((a, b, c), investment.years, investment.interest)


def price_warnings(device: Device, price: Price) -> list[str]:
    """A warning if the curve falls below zero at a size that the device may have."""
    sizes = np.linspace(0, largest_size_mvar(device), 1001)
    if not (paid := sizes[price.investment_usd(sizes) < 0]).size:
        return []
    span = f"from about {paid[0]:.0f} to {paid[-1]:.0f} MVA"
    return [f"The price curve is negative {span}, so a device of such a size earns by being built."]
