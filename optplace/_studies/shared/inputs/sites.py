"""The sites of a case that can take new devices."""

from collections.abc import Sequence

from optplace._options import Names, names
from optplace.cases import InputError
from optplace.cases.devices import Device
from optplace.cases.limits import MOST_DEVICES
from optplace.cases.sites import Site
from optplace.formulations.devices import DEVICE_MODELS
from optplace.formulations.network import Network


def named_sites(network: Network, device: Device, given: Names) -> list[Site]:
    """The sites that a user named, each free and in service."""
    sites = [network.sites.find(device.place, name) for name in names(given)]
    taken = _taken(network)
    for site in sites:
        if not network.holds(site):
            raise InputError(f"Site {site.name!r} is cut off from every generator.")
        if other := taken.get(site.spot):
            raise InputError(
                f"Site {site.name!r} would put two devices {_together(site)}: "
                f"the case has a {other.kind} at {other.site}."
            )
    return sites


def candidate_sites(network: Network, device: Device, given: Names) -> list[Site]:
    """The sites to search: those named, else all that are free."""
    if given is not None:
        return list(dict.fromkeys(named_sites(network, device, given)))
    taken = _taken(network)
    sites = DEVICE_MODELS[device.kind].candidates(network.sites)
    return [site for site in sites if network.holds(site) and site.spot not in taken]


def why_no_site(network: Network, device: Device, given: Names) -> str:
    """Why `candidate_sites` found none."""
    if given is not None:
        return "candidates: expected at least one site."
    sites = DEVICE_MODELS[device.kind].candidates(network.sites)
    if any(map(network.holds, sites)):
        why = "every possible site has a device already"
    elif device.place == "line" and network.branches:
        why = (
            "a series device needs a line, and every branch in service is a transformer, as it "
            "has a tap ratio. Give a line the ratio 0, or place an svc or an hvdc link"
        )
    else:
        why = "no branch is in service"
    return f"{network.case.name} has no site for a new {device.noun}: {why}."


def groups_of(sites: Sequence[Site]) -> tuple[int, ...]:
    """A number for each site, shared by the sites that cannot both have a device."""
    numbers: dict[object, int] = {}
    return tuple(numbers.setdefault(site.spot, len(numbers)) for site in sites)


def checked_count(wanted: int, groups: tuple[int, ...]) -> int:
    """A number of devices for which the groups of sites have room."""
    if wanted > (most := len(set(groups))):
        raise InputError(f"count: the candidate sites have room for {most} devices, not {wanted}.")
    if wanted > MOST_DEVICES:
        raise InputError(f"count: at most {MOST_DEVICES} devices are placed at once; got {wanted}.")
    return wanted


def require_apart(sites: Sequence[Site]) -> None:
    """Refuse two devices in one place."""
    first: dict[object, Site] = {}
    for site in sites:
        if other := first.get(site.spot):
            raise InputError(
                f"Sites {other.name!r} and {site.name!r} would put two devices {_together(site)}."
            )
        first[site.spot] = site


def _together(site: Site) -> str:
    return "in one place" if site.branch is None else "on one line"


def _taken(network: Network) -> dict[object, Device]:
    return {network.sites.of(device).spot: device for device in network.case.devices}
