"""Names of inputs and signals, such as `vref@2` and `power@7-8`."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from optplace.cases import Case, InputError
from optplace.cases.devices import DEVICES
from optplace.cases.errors import unknown
from optplace.cases.sites import Sites
from optplace.cases.text import as_typed
from optplace.formulations.devices import DEVICE_MODELS

# A generator's inputs, and what it needs to have each.
GENERATOR_INPUTS = {
    "vref": "exciter",
    "torque": "turning machine",
    "qref": "inverter with an electrical control",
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


def input_owners() -> dict[str, list[str]]:
    """Each input's quantity, and what has one of that name: a generator, or kinds of device."""
    owners = {quantity: ["generator"] for quantity in GENERATOR_INPUTS}
    for kind, model in DEVICE_MODELS.items():
        for quantity in (*model.inputs, *getattr(model, "converter_inputs", ())):
            owners.setdefault(quantity, []).append(kind)
    return owners


def owner_of(name: Name) -> str:
    """What an input belongs to. Kinds that share a quantity differ in their sites."""
    first, *others = input_owners()[name.quantity]
    at_bus = (kind for kind in others if DEVICES[kind].place == "bus" and "-" not in name.site)
    return next(at_bus, first)


def input_owner(kind: str) -> str:
    """The owner that stands for a kind of device. Both kinds of link have an order."""
    return "hvdc" if kind == "b2b" else kind


def input_name(sites: Sites, text: str) -> Name:
    """An input, with its site checked and in its shortest form."""
    quantity, site = _split("input", text, input_owners())
    if (owner := owner_of(Name(quantity, as_typed(site)))) == "generator":
        return Name(quantity, sites.generator_name(sites.generator(site)))
    if quantity == "order" and ":" in site:  # only a back-to-back link stands in a circuit
        return Name(quantity, sites.line_end(site).name)
    return Name(quantity, sites.find(DEVICES[owner].place, site).name)


def signal_name(sites: Sites, text: str) -> Name:
    """A signal, with its site checked and in its shortest form."""
    quantity, site = _split("signal", text, SIGNALS)
    if SIGNALS[quantity] == "generator":
        return Name(quantity, sites.generator_name(sites.generator(site)))
    find = sites.bus if SIGNALS[quantity] == "bus" else sites.branch_end
    return Name(quantity, find(site).name)


def _split(what: str, text: str, valid: Collection[str]) -> tuple[str, str]:
    quantity, at, site = text.partition("@")
    quantity = quantity.strip().lower()
    if quantity not in valid:
        raise unknown(what, quantity, valid)
    if not at:
        raise InputError(f"The {what} {text!r} needs a site, as in {quantity}@7.")
    return quantity, site


def with_idle_devices(case: Case, inputs: Sequence[str]) -> Case:
    """The case with an idle device for each of these inputs whose device it lacks."""
    wanted = {(owner_of(n), n.site): None for n in lacking_devices(case, inputs).values()}
    idle = tuple(DEVICES[kind](site=site) for kind, site in wanted)
    return replace(case, devices=case.devices + idle) if idle else case


def lacking_devices(case: Case, inputs: Sequence[str]) -> dict[str, Name]:
    """Those of the inputs that belong to a device which the case does not have."""
    sites = Sites(case)
    present = {(input_owner(d.kind), sites.of(d).name) for d in case.devices}
    names = {text: input_name(sites, text) for text in inputs}
    return {
        text: name
        for text, name in names.items()
        if owner_of(name) != "generator" and (owner_of(name), name.site) not in present
    }
