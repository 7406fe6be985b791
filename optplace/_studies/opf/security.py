"""A secure dispatch's outages, as JSON, in words and as tables."""

from collections.abc import Iterator
from statistics import fmean
from typing import Any, NamedTuple

from optplace._report.table import Column, Table
from optplace._report.wording import counted, listed
from optplace._studies.opf.dispatch import Dispatch
from optplace._studies.opf.solution import PlacementSolution
from optplace._studies.shared.point.devices import device_table
from optplace._studies.shared.point.keys import point_keys
from optplace._studies.shared.scenarios import emergency_sentence
from optplace.formulations.network import Network
from optplace.formulations.opf.security import PostOutage, Secured, Unsecurable

_OUTAGE, _BUS = Column("outage", "Outage"), Column("bus", "Bus", "d")
_POWER = Column("p_mw", "P (MW)", "z.2f"), Column("q_mvar", "Q (Mvar)", "z.2f")
_NOT_SET = ("iterations", "losses_mw", "buses", "branches")


class OutageRow(NamedTuple):
    """An outage at one load level."""

    head: dict[str, Any]  # the outage's name, and the scale if there are several
    name: str
    network: Network
    after: PostOutage
    before: PostOutage | None  # without the new devices, if there are any


def outage_rows(dispatch: Dispatch) -> list[OutageRow]:
    """Every outage that is secured; none unless the dispatch is secure."""
    rows = []
    for scale, network, secured, before in _levels(dispatch):
        old = {each.outage: each for each in before.outages} if before else {}
        for each in secured.outages:
            head = {"outage": each.outage.name} | scale
            rows.append(OutageRow(head, _name(head), network, each, old.get(each.outage)))
    return rows


def security_keys(dispatch: Dispatch, set_points: bool = True) -> dict[str, Any]:
    """The keys of `secure`; none without it."""
    if not (first := dispatch.points.first.optimum.security):
        return {}
    shed_mw, left_out = _shed_mw(dispatch.solution), _unsecurable(dispatch)
    penalty = dispatch.solution.objective.sign * first.asked.lost_load * shed_mw
    return {
        "intact_value": dispatch.value - penalty,
        "shed_mw": shed_mw,
        "outages": [
            row.head
            | {"binding": row.after.binding, "shed_mw": row.after.shed_mw}
            | ({"baseline_shed_mw": row.before.shed_mw} if row.before else {})
            | {"highest_loading": row.after.highest_loading}
            | (_set_points(row.network, row.after) if set_points else {})
            for row in outage_rows(dispatch)
        ],
        "unsecurable": list(dict.fromkeys(each.outage.name for _, each in left_out)),
        "unsecurable_causes": [
            head | {"cause": each.cause, "cured": each.cured} for head, each in left_out
        ],
    }


def security_sentences(dispatch: Dispatch) -> list[str]:
    """What the value is made of, which outages bind, and what was assumed."""
    if not (first := dispatch.points.first.optimum.security):
        return []
    keys, rows, asked = security_keys(dispatch, False), outage_rows(dispatch), first.asked
    survived = counted(len({row.after.outage for row in rows}), "outage")
    lead = f"The dispatch survives {survived} and sheds no load."
    if keys["shed_mw"]:
        lead = (
            f"Over {survived} it sheds {keys['shed_mw']:,.3f} MW, counted at {asked.lost_load:g} "
            f"for each MW; the intact grid's {dispatch.measure.name} is "
            f"{dispatch.measure.show(keys['intact_value'])}."
        )
    before = dispatch.before
    if dispatch.solution.sites and before.solved and before.intact.value != before.value:
        shed = _shed_mw(before)
        was = dispatch.measure.show(before.intact.value or 0.0)
        lead += f" Without new devices it sheds {shed:,.3f} MW, and the intact grid has {was}."
    binding = sorted((row for row in rows if row.after.binding), key=_by_shed)
    freed = sorted(
        (r for r in rows if r.before and r.before.binding > r.after.binding), key=_by_shed
    )
    sentences = [lead if rows else "No outage can be secured, so this is the intact grid's alone."]
    if rows:
        sentences.append(f"Binding: {_with_shed(binding)}." if binding else "No outage binds.")
    if freed:
        sentences.append(f"No longer binding with the new devices: {_with_shed(freed)}.")
    if left_out := _unsecurable(dispatch):
        names = listed([_name(head) for head, _ in left_out], short=True)
        sentences.append(f"Not secure against the outage of {names}, which the value leaves out.")
        if dispatch.solution.sites:
            cured = listed([_name(head) for head, each in left_out if each.cured], short=True)
            sentences[-1] += (
                f" With the new devices {cured} could be secured, perhaps by another dispatch."
                if cured
                else " The new devices do not cure that."
            )
    power = f"may move by {asked.redispatch:.4g} of Pmax" if asked.redispatch else "stays"
    units = " After a generator's outage all are free." * any(
        each.generator is not None for each in asked.outages
    )
    ratings = emergency_sentence(asked.emergency) if asked.emergency != 1 else ""
    controls = "".join(f", {kind}" for kind in dispatch.points.first.network.case.moving)
    return [
        *sentences,
        f"After an outage a generator's P {power}, but for those at the reference bus; voltages"
        f"{controls} and devices are set anew.{units} {ratings}".rstrip(),
    ]


def security_warnings(dispatch: Dispatch) -> list[str]:
    """The cause of each outage that cannot be secured."""
    return [
        f"The outage of {_name(head)} cannot be secured without new devices"
        f"{', even by shedding load' * secured.may_shed}, and is left out. {each.cause}"
        for head, each in _unsecurable(dispatch)
        if (secured := dispatch.points.first.optimum.security)
    ]


def security_tables(dispatch: Dispatch) -> list[Table]:
    """The outages, binding ones first; and for the files, their set-points."""
    if not (rows := security_keys(dispatch).get("outages")):
        return []
    head = [_OUTAGE, *[Column("scale", "Scale", "g")] * ("scale" in rows[0])]
    before = Column("baseline_shed_mw", "Without new devices (MW)", ".3f")
    columns = [*head, Column("binds", "Binds"), Column("shed_mw", "Shed (MW)", ".3f")]
    columns += [before] * any(before.key in row for row in rows)
    columns.append(Column("highest_loading", "Highest loading", ".1%"))
    ordered = sorted(rows, key=lambda r: (not r["binding"], -r["shed_mw"], -r.get(before.key, 0)))
    ordered = [row | {"binds": "yes" if row["binding"] else "no"} for row in ordered]
    shown = min(30, max(5, sum(row["binding"] or row.get(before.key, 0) > 0 for row in rows)))

    def within(key: str) -> list[dict[str, Any]]:
        return [{c.key: row[c.key] for c in head} | each for row in rows for each in row[key]]

    devices, voltage = device_table(within("devices")), Column("voltage", "V (pu)", ".4f")
    return [
        Table("outages", "Outages", columns, ordered, shown, ranked=True),
        Table(
            "outage_shed", "Load shed after each outage", [*head, _BUS, *_POWER], within("shed"), 0
        ),
        Table(
            "outage_devices",
            "Devices after each outage",
            [*head, *devices.columns],
            devices.rows,
            0,
        ),
        Table(
            "outage_generators",
            "Generators after each outage",
            [*head, _BUS, *_POWER, voltage],
            within("generators"),
            0,
        ),
    ]


def _set_points(network: Network, after: PostOutage) -> dict[str, Any]:
    keys = point_keys(network, after.point)
    vm = {bus["bus"]: bus["vm"] for bus in keys["buses"]}
    keys["generators"] = [unit | {"voltage": vm[unit["bus"]]} for unit in keys["generators"]]
    keys["shed"] = [
        {"bus": bus.number, "p_mw": float(p), "q_mvar": float(q)}
        for bus, p, q in zip(network.buses, *after.shed_mva, strict=True)
        if p
    ]
    return {key: value for key, value in keys.items() if key not in _NOT_SET}


def _levels(
    dispatch: Dispatch,
) -> Iterator[tuple[dict[str, Any], Network, Secured, Secured | None]]:
    points = dispatch.points
    each = zip(points.scenarios, points.answers, dispatch.before.optima, strict=True)
    for scenario, solved, before in each:
        if solved and (secured := solved.optimum.security):
            scale = {"scale": scenario.scale} if len(points.scenarios) > 1 else {}
            old = before.security if before and dispatch.solution.sites else None
            yield scale, solved.network, secured, old


def _shed_mw(solution: PlacementSolution) -> float:
    """Over the scenarios that make the value."""
    pairs = [(o.security.shed_mw, weight) for o, weight in solution.deciding if o.security]
    return fmean(*zip(*pairs, strict=True))


def _unsecurable(dispatch: Dispatch) -> list[tuple[dict[str, Any], Unsecurable]]:
    return [
        ({"outage": each.outage.name} | scale, each)
        for scale, _, secured, _ in _levels(dispatch)
        for each in secured.unsecurable
    ]


def _name(head: dict[str, Any]) -> str:
    return str(head["outage"]) + (f" at scale {head['scale']:g}" if "scale" in head else "")


def _by_shed(row: OutageRow) -> tuple[float, float]:
    return -row.after.shed_mw, -(row.before.shed_mw if row.before else 0)


def _with_shed(rows: list[OutageRow]) -> str:
    """As in `1-2 (sheds 3.1 MW, before 8.4)`."""
    texts = []
    for row in rows:
        now, was = row.after.shed_mw, row.before.shed_mw if row.before else 0.0
        before = f", before {was:.3f}" if row.before else ""
        texts.append(row.name + f" (sheds {now:.3f} MW{before})" * bool(now or was))
    return listed(texts, short=True)
