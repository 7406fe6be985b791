"""The checks that need more than one field of a case. All are linear in its size.

Every case passes `validate`. Limits and costs are checked only by the studies that need them.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from math import inf, isfinite, isnan

from optplace.cases.dc import DcBranch, DcBus
from optplace.cases.dynamics import LOAD_KINDS
from optplace.cases.errors import InputError, RecordError, nearest_number, unknown
from optplace.cases.grid import LOAD_FIELDS, Branch, Bus, Cost, Generator
from optplace.cases.sites import Sites
from optplace.cases.tables import Tables

Faults = Iterator[tuple[int, str]]  # a record's index, and what is wrong with it
_SHUNT_FIELDS = ("shunt_mw", "shunt_mvar", "switched_shunts")
_PLACES = {
    "line": "on one line",
    "branch": "on one branch",
    "bus": "at one bus",
    "pair": "between one pair of buses",
}


def validate(case: Tables) -> None:
    """Raise InputError for the first fault."""
    if not 0 < case.base_mva < inf:
        raise InputError(f"base_mva: expected a positive number; got {case.base_mva}.")
    if not 0 < case.frequency_hz < inf:
        raise InputError(f"frequency_hz: expected a positive number; got {case.frequency_hz}.")
    if case.loads is not None:
        if not isinstance(case.loads, tuple) or len(case.loads) != 2:
            raise InputError(f"loads: expected a kind for P and one for Q; got {case.loads!r}.")
        for kind in case.loads:
            if kind not in LOAD_KINDS:
                raise unknown("kind of load", str(kind), LOAD_KINDS)
    if not case.buses:
        raise InputError("A case needs at least one bus.")
    for table, check in _CHECKS.items():
        for index, cause in check(case):
            raise RecordError(table, index, cause)


def require_opf_limits(case: Tables) -> None:
    """Raise InputError for the first limit in service that is crossed or is not a number."""
    live = _live_buses(case)
    for index, bus in enumerate(case.buses):
        if bus.number in live:
            _refuse(case, "buses", _range(index, bus, "vmin", "vmax"))
    for index, unit in _live_generators(case):
        _refuse(case, "generators", _range(index, unit, "pmin_mw", "pmax_mw"))
        _refuse(case, "generators", _range(index, unit, "qmin_mvar", "qmax_mvar"))
        _refuse(case, "generators", _capability(index, unit))
    for index, branch in enumerate(case.branches):
        if branch.in_service and branch.from_bus in live and branch.to_bus in live:
            _refuse(case, "branches", _range(index, branch, "angle_min_deg", "angle_max_deg"))
    for index, dc_bus in enumerate(case.dc_buses):
        _refuse(case, "dc_buses", _range(index, dc_bus, "vmin", "vmax"))


def require_reactive_limits(case: Tables) -> None:
    """The same for the limits that a power flow enforces: those of Q at "pv" buses."""
    holding = {bus.number for bus in case.buses if bus.kind == "pv"}
    holding |= {bus.number for bus in case.buses if bus.joined_to in holding}
    for index, unit in _live_generators(case):
        if unit.bus in holding and unit.holds_voltage:
            faults = _range(index, unit, "qmin_mvar", "qmax_mvar")
            _refuse(case, "generators", faults, " `flow --no-q-limits` does without them.")


def require_costs(case: Tables) -> None:
    """Raise InputError for the first cost in service that is no curve."""
    for index, unit in _live_generators(case):
        _refuse(case, "generators", _cost(index, "cost", unit.cost))
        _refuse(case, "generators", _cost(index, "reactive_cost", unit.reactive_cost))


def _live_buses(case: Tables) -> set[int]:
    return {bus.number for bus in case.buses if bus.kind != "isolated"}


def _live_generators(case: Tables) -> Iterator[tuple[int, Generator]]:
    live = _live_buses(case)
    return (
        (i, unit) for i, unit in enumerate(case.generators) if unit.in_service and unit.bus in live
    )


def _refuse(case: Tables, table: str, faults: Faults, advice: str = "") -> None:
    for index, cause in faults:
        if table == "generators":
            name = f"generator {Sites(case).generator_name(index)}"
        elif table == "branches":
            name = f"branch {Sites(case).end_of(index).name}"
        else:
            name = f"{'bus' if table == 'buses' else 'DC bus'} {getattr(case, table)[index].number}"
        raise InputError(f"{case.name}, {name}: {cause}{advice}")


def _buses(case: Tables) -> Faults:
    yield from _repeats(case.buses, "bus")
    for index, bus in enumerate(case.buses):
        if bus.number < 0:
            yield index, f"bus number {bus.number} is negative."
    if joined := [(i, bus) for i, bus in enumerate(case.buses) if bus.joined_to is not None]:
        nodes = {bus.number: bus for bus in case.buses if bus.joined_to is None}
        for index, bus in joined:
            yield from ((index, f"joined_to: {cause}") for cause in _joint(bus, nodes))


def _joint(bus: Bus, nodes: dict[int, Bus]) -> Iterator[str]:
    if bus.joined_to not in nodes:
        yield f"expected a bus that is not itself joined to one; got {bus.joined_to}."
    elif bus.kind != (kind := "isolated" if nodes[bus.joined_to].kind == "isolated" else "pq"):
        yield f'its kind is that of bus {bus.joined_to}, so its own must be "{kind}".'
    if any(getattr(bus, key) for key in (*LOAD_FIELDS, *_SHUNT_FIELDS)):
        yield f"its loads and shunts must stand at bus {bus.joined_to}."


def _generators(case: Tables) -> Faults:
    numbers = {bus.number for bus in case.buses}
    for index, unit in enumerate(case.generators):
        yield from _missing(index, "bus", numbers, unit.bus, unit.regulated_bus)


def _capability(index: int, unit: Generator) -> Faults:
    if not (curve := unit.capability):
        return
    if not all(map(isfinite, chain(*curve))):
        yield index, f"capability: expected finite numbers; got {[*map(list, curve)]}."
    if len(curve) != 2 or curve[0][0] >= curve[1][0]:
        yield index, "capability needs two points, in order of rising power."
    if all(least > most for _, least, most in curve):
        yield index, "capability: the least Mvar is above the most at both points."


def _branches(case: Tables) -> Faults:
    numbers = {bus.number for bus in case.buses}
    for index, branch in enumerate(case.branches):
        yield from _ends(index, branch, "bus", numbers)
        if branch.in_service and branch.r == 0 and branch.x == 0:
            yield index, "r and x are both 0. Merge the two buses, or give a small x."


def _devices(case: Tables) -> Faults:
    sites = Sites(case)
    taken: dict[object, str] = {}
    for index, device in enumerate(case.devices):
        try:
            site = sites.of(device)
        except InputError as error:
            yield index, str(error)
            continue
        name = f"{device.kind} {site.name}"
        if site.spot in taken:
            where = _PLACES[device.place]
            yield index, f"{name} and {taken[site.spot]} put two devices {where}."
        taken[site.spot] = name
        yield from ((index, cause) for cause in device.faults())


def _dc_buses(case: Tables) -> Faults:
    yield from _repeats(case.dc_buses, "DC bus")


def _dc_branches(case: Tables) -> Faults:
    numbers = {bus.number for bus in case.dc_buses}
    for index, branch in enumerate(case.dc_branches):
        yield from _ends(index, branch, "DC bus", numbers)


def _converters(case: Tables) -> Faults:
    numbers = {bus.number for bus in case.buses}
    dc_numbers = {bus.number for bus in case.dc_buses}
    for index, converter in enumerate(case.converters):
        yield from _missing(index, "bus", numbers, converter.bus)
        yield from _missing(index, "DC bus", dc_numbers, converter.dc_bus)
        if not converter.in_service:
            continue
        yield from _range(index, converter, "source_vmin", "source_vmax")
        yield from _range(index, converter, "pmin_mw", "pmax_mw")
        yield from _range(index, converter, "qmin_mvar", "qmax_mvar")
        for key in ("current_max", "rating_mva"):
            if getattr(converter, key) <= 0:
                yield index, f"{key}: expected a positive number, or inf for no limit."
        if min(converter.losses) < 0:
            yield index, f"losses: expected no negative term; got {list(converter.losses)}."
        if converter.loss_share >= 1:
            yield index, f"loss_share: expected less than 1; got {converter.loss_share}."
        if converter.droop and not converter.dc_voltage:
            yield index, "droop needs dc_voltage, at which the converter draws dc_p_mw."
        if converter.dc_p_mw and not converter.droop:
            yield index, "dc_p_mw needs droop. To hold a power, give p_mw."


def _lcc_lines(case: Tables) -> Faults:
    numbers = {bus.number for bus in case.buses}
    for index, line in enumerate(case.lcc_lines):
        if line.p_mw and line.current_ka:
            yield index, "give p_mw or current_ka, not both."
        for end in line.terminals:
            yield from _missing(index, "bus", numbers, end.bus)
            if end.angle_min_deg > end.angle_max_deg or end.angle_min_deg == 90:
                yield index, "angle_min_deg must be under 90, and at most angle_max_deg."
            if not end.tap_min <= end.tap <= end.tap_max:
                yield index, f"tap ({end.tap}) is outside {end.tap_min} to {end.tap_max}."


def _range(index: int, record: object, low_key: str, high_key: str) -> Faults:
    low, high = getattr(record, low_key), getattr(record, high_key)
    for key, limit in ((low_key, low), (high_key, high)):
        if isnan(limit):
            yield index, f"{key}: expected a number or an infinite limit; got nan."
    if low > high:
        yield index, f"{low_key} ({low}) is above {high_key} ({high})."
    if low == inf or high == -inf:
        yield index, f"{low_key} and {high_key} are both {low}."


def _cost(index: int, key: str, cost: Cost | None) -> Faults:
    if cost is None:
        return
    for figure in chain(cost.polynomial, *cost.points):
        if not isfinite(figure):
            yield index, f"{key}: expected finite numbers; got {figure}."
    if not cost.points:
        return
    if cost.polynomial:
        yield index, f"{key} has both a polynomial and points; give one."
    if len(cost.points) < 2 or any(a[0] >= b[0] for a, b in pairwise(cost.points)):
        yield index, f"{key} needs at least two points, in order of rising power."


def _repeats(buses: Sequence[Bus | DcBus], what: str) -> Faults:
    rows: dict[int, int] = {}
    for index, bus in enumerate(buses):
        if rows.setdefault(bus.number, index) != index:
            yield index, f"{what} {bus.number} is already in row {rows[bus.number] + 1}."


def _ends(index: int, branch: Branch | DcBranch, what: str, numbers: set[int]) -> Faults:
    yield from _missing(index, what, numbers, branch.from_bus, branch.to_bus)
    if branch.from_bus == branch.to_bus:
        yield index, f"the branch joins {what} {branch.from_bus} to itself."


def _missing(index: int, what: str, numbers: set[int], *named: int | None) -> Faults:
    for number in named:
        if number is not None and number not in numbers:
            yield index, f"there is no {what} {number}. {nearest_number(number, numbers)}"


_CHECKS = {
    "buses": _buses,
    "generators": _generators,
    "branches": _branches,
    "devices": _devices,
    "dc_buses": _dc_buses,
    "dc_branches": _dc_branches,
    "converters": _converters,
    "lcc_lines": _lcc_lines,
}
