"""From a case's IEEL records and its kind of load to the laws of each bus's load."""

from optplace.cases import Case, InputError
from optplace.cases.dynamics import Model
from optplace.cases.sites import Sites
from optplace.formulations.dynamics.binding import checked_model, where
from optplace.formulations.dynamics.loads import LOAD_MODELS, Ieel, LoadLaws, laws_of
from optplace.formulations.dynamics.notes import Notes

_UNRECORDED = ("owner", "zone")
_Scope = tuple[str, int]  # such as ("area", 2)


def bind_loads(case: Case, skip_unknown: bool, notes: Notes) -> dict[int, LoadLaws]:
    """By bus number. The narrowest record wins, and `case.loads` serves where there is none."""
    records = _records(case, skip_unknown, notes)
    usual, laws, used = laws_of(case.loads), {}, set[_Scope]()
    sites, areas = Sites(case), {bus.number: bus.area for bus in case.buses}
    for bus in case.buses:
        node = sites.node(bus.number)
        scopes = ("bus", node), ("area", areas[node]), ("all", 0)
        used.update(scopes)
        laws[bus.number] = next((records[s][0] for s in scopes if s in records), usual)
    for scope, (_, record) in records.items():
        if scope not in used:
            notes.add("no such load", where(record), f"is left out: there is no such {scope[0]}.")
        elif case.loads:
            kinds = ",".join(dict.fromkeys(case.loads))
            holds = f"holds for the loads that it covers; the kind `{kinds}` only for any others."
            notes.add("load model and kind", where(record), holds)
    return laws


def _records(case: Case, skip_unknown: bool, notes: Notes) -> dict[_Scope, tuple[LoadLaws, Model]]:
    found: dict[_Scope, tuple[LoadLaws, Model]] = {}
    sites = Sites(case)
    for record in case.models:
        if (covers := LOAD_MODELS.get(record.name.upper())) is None:
            continue
        if covers in _UNRECORDED:
            cause = f"a case does not record a load's {covers}"
            if not skip_unknown:
                raise InputError(
                    f"{where(record)}: {cause}. Give IEELBL for each bus, or IEELAR or IEELAL. "
                    "--skip-unknown carries on without it."
                )
            rest = "Its loads follow a wider record, or else the kind of load."
            notes.add(covers, where(record), f"is left out: {cause}. {rest}")
            continue
        number, _, label = (part.strip() for part in record.site.partition(":"))
        if covers != "all" and not number.isdecimal():
            raise InputError(f"{where(record)}: expected the number of its {covers}.")
        if label not in ("", "*"):
            whole = "is applied whatever the load's identifier: a case keeps one load for a bus."
            notes.add("load identifier", where(record), whole)
        laws = checked_model(Ieel, record, notes).laws
        scope = covers, 0 if covers == "all" else int(number)
        if covers == "bus":
            scope = covers, sites.node(scope[1])  # which has the loads of all that are joined
        first, other = found.setdefault(scope, (laws, record))
        if first != laws:
            raise InputError(
                f"{where(record)}: it differs from {where(other)}, and a case keeps one load for "
                "a bus. Keep one of the two."
            )
    return found
