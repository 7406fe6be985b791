"""Names of inputs and signals, such as `vref@2` and `power@7-8`."""

from collections.abc import Mapping
from typing import NamedTuple

from optplace.cases import InputError
from optplace.cases.devices import DEVICES
from optplace.cases.errors import unknown
from optplace.cases.sites import Sites

# A UPFC's inputs: as the ideal device, and as two converters.
IDEAL_INPUTS = ("quadrature", "in-phase", "shunt")
CONVERTER_INPUTS = ("m-shunt", "angle-shunt", "m-series", "angle-series")
# What each input belongs to: a generator, or a kind of device.
INPUTS = {
    "vref": "generator",
    "torque": "generator",
    **dict.fromkeys(IDEAL_INPUTS + CONVERTER_INPUTS, "upfc"),
    "reactance": "tcsc",
    "susceptance": "svc",
    "order": "hvdc",
}
# Where each signal is measured.
SIGNALS = {
    "speed": "generator",
    "angle": "generator",
    "efd": "generator",
    "accelerating": "generator",
    "voltage": "bus",
    "frequency": "bus",
    "power": "branch",
    "current": "branch",
}


class Name(NamedTuple):
    """A quantity at a site."""

    quantity: str
    site: str

    def __str__(self) -> str:
        return f"{self.quantity}@{self.site}"


def input_owner(kind: str) -> str:
    """The entry of `INPUTS` that stands for a kind of device. Both kinds of link have an order."""
    return "hvdc" if kind == "b2b" else kind


def input_name(sites: Sites, text: str) -> Name:
    """An input, with its site checked and in its shortest form."""
    quantity, site = _split("input", text, INPUTS)
    if INPUTS[quantity] == "generator":
        return Name(quantity, sites.generator_name(sites.generator(site)))
    if quantity == "order" and ":" in site:  # only a back-to-back link stands in a circuit
        return Name(quantity, sites.line_end(site).name)
    return Name(quantity, sites.find(DEVICES[INPUTS[quantity]].place, site).name)


def signal_name(sites: Sites, text: str) -> Name:
    """A signal, with its site checked and in its shortest form."""
    quantity, site = _split("signal", text, SIGNALS)
    if SIGNALS[quantity] == "generator":
        return Name(quantity, sites.generator_name(sites.generator(site)))
    find = sites.bus if SIGNALS[quantity] == "bus" else sites.branch_end
    return Name(quantity, find(site).name)


def _split(what: str, text: str, valid: Mapping[str, str]) -> tuple[str, str]:
    quantity, at, site = text.partition("@")
    quantity = quantity.strip().lower()
    if quantity not in valid:
        raise unknown(what, quantity, valid)
    if not at:
        raise InputError(f"The {what} {text!r} needs a site, as in {quantity}@7.")
    return quantity, site
