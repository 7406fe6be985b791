"""The dynamic records behind a root that does not decay."""

from collections.abc import Sequence

from optplace._report.wording import listed
from optplace.cases import Case
from optplace.cases.dynamics import Model
from optplace.cases.sites import Sites
from optplace.formulations.dynamics.binding import role_of
from optplace.formulations.dynamics.inverters.inverter import INVERTER
from optplace.formulations.modal.modes import SWINGS, Mode, decays, largest_parts

_MOST_STATES, _MOST_MODES = 12, 6
_LEAST_SHARE = 0.2  # of the largest participation


def suspects(case: Case, modes: Sequence[Mode]) -> list[Model]:
    """The records whose states lead in those modes that do not decay. A swing has no such fault."""
    lasting = [m for m in modes if not decays(m.eigenvalue) and m.kind not in SWINGS]
    if not lasting:
        return []
    sites, wanted = Sites(case), set()
    for mode in sorted(lasting, key=lambda mode: -mode.eigenvalue.real)[:_MOST_MODES]:
        parts = largest_parts(mode, _MOST_STATES)
        for state, share in parts.items():
            name, _, site = state.partition("@")
            row = sites.find_generator(site)
            if row is not None and share >= _LEAST_SHARE * max(parts.values()):
                wanted.add((row, name.partition(".")[0] if "." in name else "machine"))
    return [
        record
        for record in case.models
        if (role := role_of(record))
        and wanted & {(sites.find_generator(record.site), each) for each in (role, INVERTER)}
    ]


def record_text(record: Model) -> str:
    """A model and its site, with its file and line if those are known."""
    return f"{record.name} at {record.site}" + f" ({record.origin})" * bool(record.origin)


def what_to_check(case: Case, modes: Sequence[Mode]) -> list[str]:
    """A sentence, if any record stands behind a root that does not decay."""
    texts = [record_text(record) for record in suspects(case, modes)]
    lead = "Check the records whose states take the largest part in what does not decay"
    return [f"{lead}: {listed(texts, short=True)}."] if texts else []
