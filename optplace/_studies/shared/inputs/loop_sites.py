"""Where a damping controller can stand, which inputs it has there, and what it can measure."""

from dataclasses import dataclass
from typing import NamedTuple

from optplace._options import Names, choice, names
from optplace._options.groups import INVERTER, ON_GENERATORS, STABILISER
from optplace._studies.shared.inputs.sites import candidate_sites, why_no_site
from optplace.cases import Case, InputError
from optplace.cases.devices import DEVICES, Upfc
from optplace.cases.sites import Site
from optplace.formulations.devices import DEVICE_MODELS
from optplace.formulations.devices.upfc import Upfc as UpfcModel
from optplace.formulations.dynamics.binding import role_of
from optplace.formulations.dynamics.names import input_owner
from optplace.formulations.network import Network

_ON_THE_NETWORK = ("power", "current", "voltage", "frequency")


class LoopKind(NamedTuple):
    """The inputs of a kind of device, and the kinds of local signal, the usual one first."""

    inputs: tuple[str, ...]
    signals: tuple[str, ...]


def loop_kinds() -> dict[str, LoopKind]:
    """What a damping controller can act on."""
    return {
        STABILISER: LoopKind(("vref",), ("speed", "accelerating", "frequency")),
        INVERTER: LoopKind(("qref",), ("frequency", "voltage", "power", "current")),
    } | {
        kind: LoopKind(model.inputs, _ON_THE_NETWORK)
        for kind, model in DEVICE_MODELS.items()
        if model.inputs and input_owner(kind) == kind
    }


@dataclass(frozen=True)
class LoopSite:
    """A generator's or a device's site, with the names of its inputs and its local signals."""

    site: Site
    inputs: list[str]
    signals: list[str]


def loop_sites(
    network: Network, kind: str, candidates: Names, only_input: str | None, signals: Names
) -> list[LoopSite]:
    """The candidates, or else every site: those with such a device, and the free ones.

    `signals` names the kinds of signal wanted; None is all of them.
    """
    inputs, quantities = loop_kinds()[kind]
    if signals is not None:
        quantities = tuple(choice("signal", name, quantities) for name in names(signals))
    if kind == STABILISER:
        offered = dict.fromkeys(excited_sites(network, candidates), inputs)
    elif kind == INVERTER:
        offered = dict.fromkeys(_inverter_sites(network, candidates), inputs)
    else:
        offered = _device_sites(network, kind, candidates, everywhere=only_input is not None)
    if only_input is not None:
        valid = dict.fromkeys(name for each in offered.values() for name in each)
        wanted = choice("input", only_input, valid or inputs)
        offered = {site: (wanted,) for site, each in offered.items() if wanted in each}
    if not offered:
        if kind not in ON_GENERATORS:
            raise InputError(why_no_site(network, DEVICES[kind](site=""), candidates))
        noun, models = "a PSS", "a machine model and an exciter"
        if kind == INVERTER:
            noun, models = "an inverter's controller", "a converter and an electrical control"
        why = f"no generator in service has {models}"
        why = why if candidates is None else "the candidates name none"
        raise InputError(f"{network.case.name} has no site for {noun}: {why}.")
    branch_ends = _branch_ends(network)
    return [
        LoopSite(
            site,
            [f"{name}@{site.name}" for name in each],
            [f"{name}@{at}" for name in quantities for at in _places(name, site, branch_ends)],
        )
        for site, each in offered.items()
    ]


def excited_sites(
    network: Network, named: Names, role: str = "exciter", source: str = "machine"
) -> list[Site]:
    """The generators named, or else all those in service that have a model in this role."""
    case, sites = network.case, network.sites
    rows = [sites.generator(name) for name in names(named)]
    if named is None:
        excited = _rows_with(case, network, role) & _rows_with(case, network, source)
        rows = [row for row in network.generator_rows if row in excited]
    return [
        Site(sites.generator_name(row), case.generators[row].bus) for row in dict.fromkeys(rows)
    ]


def _inverter_sites(network: Network, named: Names) -> list[Site]:
    plants = excited_sites(network, None, "electrical", "converter")
    sites = plants if named is None else excited_sites(network, named)
    if others := [site.name for site in sites if site not in plants]:
        raise InputError(f"There is no inverter with an electrical control at {others[0]}.")
    return sites


def _rows_with(case: Case, network: Network, role: str) -> set[int]:
    rows = (network.sites.find_generator(m.site) for m in case.models if role_of(m) == role)
    return {row for row in rows if row is not None}


def _device_sites(
    network: Network, kind: str, candidates: Names, everywhere: bool
) -> dict[Site, tuple[str, ...]]:
    sites, inputs = network.sites, DEVICE_MODELS[kind].inputs
    present = {
        sites.of(device): UpfcModel.converter_inputs
        if isinstance(device, Upfc) and device.converters
        else inputs
        for device in network.case.devices
        if input_owner(device.kind) == kind
    }
    idle = DEVICES[kind](site="")
    if candidates is None:
        # The converters' own inputs have other units than an ideal UPFC's, so they stand alone.
        own = {site: each for site, each in present.items() if each != inputs}
        if own and not everywhere:
            return own
        return present | dict.fromkeys(candidate_sites(network, idle, None), inputs)
    by_name = {site.name: site for site in present}
    new = candidate_sites(
        network, idle, [name for name in names(candidates) if name not in by_name]
    )
    named = [by_name[name] for name in names(candidates) if name in by_name]
    return {site: present.get(site, inputs) for site in named + new}


def _branch_ends(network: Network) -> dict[int, list[str]]:
    at_nodes: list[list[str]] = [[] for _ in network.buses]  # buses that are joined share theirs
    ends = {bus: at_nodes[node] for bus, node in network.index.items()}
    for row, branch in zip(network.branch_rows, network.branches, strict=True):
        for bus in (branch.from_bus, branch.to_bus):
            ends[bus].append(network.sites.end_of(row, bus).name)
    return ends


def _places(quantity: str, site: Site, branch_ends: dict[int, list[str]]) -> list[str]:
    """Where a quantity can be measured at a site. A link measures at both its ends."""
    buses = (
        [site.bus, site.far_bus] if site.branch is None and site.far_bus is not None else [site.bus]
    )
    if quantity in ("voltage", "frequency"):
        return list(map(str, buses))
    if quantity in ("power", "current") and site.branch is None:
        return [end for bus in buses for end in branch_ends[bus]]
    return [site.name]
