"""From `device`, `at` and `candidates` to the new devices of an OPF."""

from optplace._options import choice, names
from optplace._options.groups import OptimalFlow
from optplace._report.wording import listed
from optplace._studies.shared.inputs.ratings import device_records, price_of
from optplace._studies.shared.inputs.sites import candidate_sites, named_sites, why_no_site
from optplace.cases import InputError
from optplace.cases.devices import DEVICES, Device
from optplace.cases.sites import Site
from optplace.formulations.network import Network
from optplace.formulations.opf.candidates import NewDevice


def devices_at(
    network: Network, kinds: str, given: list[str], options: OptimalFlow, priced: bool
) -> list[NewDevice]:
    """One device at each site. A site is `7-8`, or `svc@7` with its own kind."""
    records = device_records(kinds, given, options)
    found = []
    for name in given:
        first, *others = _named(network, records, names(kinds), name)
        if others:
            choices = listed([f"{record.kind}@{site.name}" for site, record in (first, *others)])
            raise InputError(f"at: {name} could be {choices}. Name one of them.")
        found.append(first)
    return _built(found, options, priced)


def candidate_devices(
    network: Network, kinds: str, given: list[str] | None, options: OptimalFlow, priced: bool
) -> list[NewDevice]:
    """Each kind at each of the sites named that suit it, or else at all its free sites."""
    records = device_records(kinds, given or [], options)
    if given is None:
        found = [(s, r) for r in records.values() for s in candidate_sites(network, r, None)]
    else:
        found = [each for name in given for each in _named(network, records, names(kinds), name)]
    if not found:
        raise InputError(why_no_site(network, next(iter(records.values())), given))
    return list(dict.fromkeys(_built(found, options, priced)))


def _named(
    network: Network, records: dict[str, Device], kinds: list[str], text: str
) -> list[tuple[Site, Device]]:
    """The site of this name for each kind that can stand there."""
    kind, at, name = text.rpartition("@")
    found, refusals = [], []
    for each in dict.fromkeys([kind] if at else kinds):
        record = records[choice("device", each, DEVICES)]
        try:
            found += [(site, record) for site in named_sites(network, record, [name])]
        except InputError as refusal:
            refusals.append(refusal)
    if not found:
        raise refusals[0] if refusals else InputError(f"Site {text!r}: expected a site after @.")
    return found


def _built(found: list[tuple[Site, Device]], options: OptimalFlow, priced: bool) -> list[NewDevice]:
    records = {record.kind: record for _, record in found}
    prices = {kind: price_of(record, options) for kind, record in records.items() if priced}
    return [
        NewDevice.at(s, record, prices.get(record.kind), len(records) > 1) for s, record in found
    ]
