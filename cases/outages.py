"""What an outage does besides: ratings rise, and other generators make up for a lost one."""

from dataclasses import replace
from math import inf

from optplace.cases.case import Case
from optplace.cases.errors import InputError
from optplace.cases.grid import Branch, total_load_mw
from optplace.cases.sites import Site, Sites
from optplace.cases.text import as_typed

Emergency = float | str  # a factor on the normal rating, "b" or "c"


def outage_site(sites: Sites, name: str) -> Site:
    """The branch `7-8`, or the generator `7:2`."""
    if "-" in (head := as_typed(name).partition(":")[0]):
        return sites.branch_end(name)
    if not head.strip()[:1].isdecimal():
        raise InputError(f"Site {name!r}: expected a branch such as 7-8, or a generator, 7:2.")
    index = sites.generator(name)
    return Site(sites.generator_name(index), sites.bus(head).bus, generator=index)


def emergency_rating(branch: Branch, emergency: Emergency) -> float:
    """In MVA, and 0 for no limit. The normal rating stands in for one that the branch lacks."""
    if not isinstance(emergency, str):
        return emergency * branch.rating_mva
    rating = branch.rating_b_mva if emergency == "b" else branch.rating_c_mva
    return 0.0 if rating == inf else rating or branch.rating_mva


def with_emergency_ratings(case: Case, emergency: Emergency) -> Case:
    """The case with these as its ratings, until `with_normal_ratings`."""
    normal = tuple(branch.rating_mva for branch in case.branches)
    ratings = tuple(emergency_rating(branch, emergency) for branch in case.branches)
    return case if ratings == normal else _rated(case, ratings, normal)


def with_normal_ratings(case: Case) -> Case:
    """The case as it may be saved or handed to a user."""
    return _rated(case, case.normal_ratings, ()) if case.normal_ratings else case


def _rated(case: Case, ratings: tuple[float, ...], normal: tuple[float, ...]) -> Case:
    pairs = zip(case.branches, ratings, strict=True)
    branches = tuple(replace(branch, rating_mva=rating) for branch, rating in pairs)
    return replace(case, branches=branches, normal_ratings=normal)


def without_generator(case: Case, lost: int) -> Case:
    """The slack bus makes up the power as far as its Pmax, and the island's other units the rest.

    Those share in proportion to their spare capacity. If the slack bus loses its last unit, the
    bus of the largest that is left takes its place.
    """
    units, gone = list(case.generators), case.generators[lost]
    sites = Sites(case)
    nodes = [sites.node(unit.bus) for unit in units]
    island = _island(sites, nodes[lost])
    buses = [bus for bus in case.buses if bus.number in island]
    left = [i for i, u in enumerate(units) if u.in_service and nodes[i] in island and i != lost]
    units[lost] = replace(gone, in_service=False)
    if not (holding := [i for i in left if units[i].holds_voltage]):
        return replace(case, generators=tuple(units))
    # The slack's schedule is often stale, so its output is what the others leave of the load.
    load = total_load_mw(buses)
    shortfall = load - sum(units[i].p_mw for i in left)
    marked = {bus.number for bus in buses if bus.kind == "slack"}
    slack = marked & {nodes[i] for i in holding}
    kinds = {}
    if not slack:
        slack = {nodes[max(holding, key=lambda i: units[i].pmax_mw)]}
        kinds = dict.fromkeys(marked, "pq") | dict.fromkeys(slack, "slack")
    spare = {i: max(0.0, units[i].pmax_mw - units[i].p_mw) for i in left}
    at_slack = sum(spare.pop(i) for i in holding if nodes[i] in slack)
    balanced = nodes[lost] in marked and gone.holds_voltage
    output = max(gone.p_mw, shortfall) if balanced else gone.p_mw
    rest = min(output, max(output, shortfall) - at_slack)
    spare = {i: min(mw, load) for i, mw in spare.items() if mw and units[i].pmax_mw > 0}
    if rest > 0 and (total := sum(spare.values())) > 0:
        for i, mw in spare.items():
            units[i] = replace(units[i], p_mw=units[i].p_mw + mw * min(rest / total, 1))
    changed = (
        replace(bus, kind=kinds[bus.number]) if bus.number in kinds else bus  # type: ignore[arg-type]
        for bus in case.buses
    )
    return replace(case, buses=tuple(changed), generators=tuple(units))


def _island(sites: Sites, bus: int) -> set[int]:
    import networkx

    graph = networkx.Graph(sites.edges())
    graph.add_node(bus)
    return set(networkx.node_connected_component(graph, bus))
