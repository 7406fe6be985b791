"""From the options that describe new devices to their record and their price."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from optplace._options import choice, interval, number, numbers
from optplace.cases import InputError
from optplace.cases.devices import DEVICES, Device
from optplace.formulations.opf.price import UNIT_PRICES, Price, largest_size_mvar

_LINKS = ("hvdc", "b2b")
_PLACED_LINK = {"rating_mva": 100.0, "loss_percent": (0.3, 0.3, 0.4)}


def _one(option: str, given: Any) -> list[Any]:
    return [number(option, given, 0)]


def _around_zero(option: str, given: Any) -> list[Any]:
    low, high = interval(option, given)
    if not low <= 0 <= high:
        raise InputError(f"{option}: the range must include 0, an idle device; got {given!r}.")
    return [low, high]


def _three(option: str, given: Any) -> list[Any]:
    return [numbers(option, given, count=3)]


# option: the kinds that have it, how it is read, and the fields that it sets
_RATINGS: dict[str, tuple[tuple[str, ...], Callable[[str, Any], list[Any]], tuple[str, ...]]] = {
    "series_max": (("upfc",), _one, ("series_max_pu",)),
    "shunt_max": (("upfc",), _one, ("shunt_max_pu",)),
    "compensation": (("tcsc",), _around_zero, ("compensation_min", "compensation_max")),
    "susceptance": (("svc",), _around_zero, ("susceptance_min_pu", "susceptance_max_pu")),
    "rating": (_LINKS, _one, ("rating_mva",)),
    "loss_percent": (_LINKS, _three, ("loss_percent",)),
}
RATINGS = tuple(_RATINGS)
ANNUITY = ("years", "interest")


def new_device(options: Mapping[str, Any]) -> Device:
    """A device of the kind and with the ratings in `options`, and no site yet."""
    kind = choice("device", options["device"], DEVICES)
    fields: dict[str, Any] = dict(_PLACED_LINK) if kind in _LINKS else {}
    for option, (kinds, read, keys) in _RATINGS.items():
        if options.get(option) is not None:
            if kind not in kinds:
                raise InputError(f"{option} is a rating of {' and '.join(kinds)}, not of {kind}.")
            fields |= zip(keys, read(option, options[option]), strict=True)
    return DEVICES[kind](site="", **fields)


def check_ratings(options: Mapping[str, Any]) -> None:
    """Refuse a bad rating, whichever device it is for."""
    for option, (_, read, _) in _RATINGS.items():
        if options[option] is not None:
            read(option, options[option])


def annuity_of(options: Mapping[str, Any]) -> tuple[float, float]:
    """The years and the interest in `options`, checked."""
    interest = number("interest", options["interest"], 0)
    if interest >= 1:
        raise InputError(f"interest: expected a fraction, such as 0.08 for 8 %; got {interest:g}.")
    return number("years", options["years"], 0, above=True), interest


def given_curve(options: Mapping[str, Any]) -> tuple[float, ...] | None:
    """The a, b and c of the price in `options`, if there is one."""
    if options["price"] is None:
        return None
    given = numbers("price", options["price"])
    if len(given) not in (1, 3) or given[-1] < 0:
        raise InputError("price: expected $/kVA, or a,b,c of a S^2 + b S + c with S in MVA.")
    return (0.0, 0.0, *given)[-3:]


def price_of(device: Device, options: Mapping[str, Any]) -> Price:
    """The price curve and annuity in `options`."""
    if not (curve := given_curve(options) or UNIT_PRICES.get(device.kind)):
        raise InputError("total-cost needs the link's price: give --price in $/kVA of its rating.")
    a, b, c = curve
    return Price((a, b, c), *annuity_of(options))


def price_warnings(device: Device, price: Price) -> list[str]:
    """A warning if the curve falls below zero at a size that the device may have."""
    sizes = np.linspace(0, largest_size_mvar(device), 1001)
    if not (paid := sizes[price.investment_usd(sizes) < 0]).size:
        return []
    span = f"from about {paid[0]:.0f} to {paid[-1]:.0f} MVA"
    return [f"The price curve is negative {span}, so a device of such a size earns by being built."]
