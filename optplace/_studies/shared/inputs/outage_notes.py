"""What any study with outages must say of them."""

from optplace._options.checks import word
from optplace._options.groups import ON_GENERATORS, TUNED, Scenarios
from optplace._report.wording import listed
from optplace.cases import Case
from optplace.cases.outages import emergency_rating, outage_site
from optplace.cases.sites import Sites


def outage_notes(case: Case, options: Scenarios, command: str) -> list[str]:
    """Options that have no effect, ratings that are missing, and who replaces a lost generator."""
    secure, notes = getattr(options, "secure", False), []
    asked = {word(getattr(options, name, None)) for name in ("objective", "device")}
    by_opf = command.endswith(("opf", "place")) and not asked & {*TUNED, *ON_GENERATORS}
    if (emergency := options.emergency) is not None:
        if not (options.outage or secure):
            notes.append("Without --outage, --emergency has no effect.")
        elif not (by_opf or command == "flow"):
            notes.append("--emergency has no effect, since this study reads no branch's rating.")
        elif isinstance(emergency, str) and all(
            emergency_rating(branch, emergency) == branch.rating_mva for branch in case.branches
        ):
            notes.append(
                f"No branch has a rating {emergency.upper()} other than its normal one, "
                "so the normal ratings hold after an outage."
            )
    if getattr(options, "outage_hours", None) is not None:
        if secure or not by_opf:
            notes.append("--outage-hours has no effect, since this study averages no outages.")
        elif not options.outage:
            notes.append("Without --outage, --outage-hours has no effect.")
    sites = Sites(case)
    named = (outage_site(sites, name) for name in options.outage if name.lower() != "all")
    units = list(dict.fromkeys(site.name for site in named if site.generator is not None))
    if units and not (by_opf and (secure or getattr(options, "dispatch", "") == "free")):
        notes.append(
            f"After a generator's outage ({listed(units, short=True)}), the slack bus makes up "
            "the power as far as its Pmax, and the other generators share the rest by their spare "
            "capacity. If the slack bus has no unit left, the largest generator's takes its place."
        )
    return notes
