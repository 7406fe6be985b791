"""From the options that describe new devices to room for them in the OPF."""

from optplace._studies.options import Names, choice, names, number
from optplace.cases import InputError, Upfc
from optplace.cases.devices import Device
from optplace.cases.sites import Site
from optplace.formulations.network import Network
from optplace.formulations.opf.devices import DEVICE_MODELS


def new_device(kind: str, series_max: float, shunt_max: float) -> Device:
    """A device with these ratings and no site yet."""
    choice("device", kind, DEVICE_MODELS)
    return Upfc(
        site="",
        series_max_pu=number("series_max", series_max, 0),
        shunt_max_pu=number("shunt_max", shunt_max, 0),
    )


def named_sites(network: Network, kind: str, given: Names) -> list[Site]:
    """The sites that a user named, each free and in service."""
    sites = [DEVICE_MODELS[kind].site(network.sites, name) for name in names(given)]
    taken = _taken_lines(network)
    for site in sites:
        if not network.holds(site):
            raise InputError(f"Site {site.name!r} is cut off from every generator.")
        if site.branch in taken:
            raise InputError(f"Site {site.name!r}: {taken[site.branch]}; a line takes one device.")
    return sites


def candidate_sites(network: Network, kind: str, given: Names) -> list[Site]:
    """The sites to search: those named, else all that are free."""
    if given is not None:
        return list(dict.fromkeys(named_sites(network, kind, given)))
    taken = _taken_lines(network)
    sites = DEVICE_MODELS[kind].candidates(network.sites)
    return [site for site in sites if network.holds(site) and site.branch not in taken]


def groups_of(sites: list[Site]) -> tuple[int, ...]:
    """A number for each site, shared by the sites that cannot both have a device."""
    numbers: dict[object, int] = {}
    keys = (site if site.branch is None else site.branch for site in sites)
    return tuple(numbers.setdefault(key, len(numbers)) for key in keys)


def require_apart(sites: list[Site]) -> None:
    """Refuse two devices in one place."""
    first: dict[int, Site] = {}
    for group, site in zip(groups_of(sites), sites, strict=True):
        if group in first:
            raise InputError(
                f"Sites {first[group].name!r} and {site.name!r} would put two devices "
                f"{'in one place' if site.branch is None else 'on one line, which takes only one'}."
            )
        first[group] = site


def _taken_lines(network: Network) -> dict[int | None, str]:
    return {
        site.branch: f"the case has a {device.kind} at {site.name}"
        for device in network.case.devices
        for site in [DEVICE_MODELS[device.kind].site(network.sites, device.site)]
        if site.branch is not None
    }
