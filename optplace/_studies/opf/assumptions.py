"""What an OPF's answer takes for granted: its dispatch, its outages and the limits that moved."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from optplace._report.wording import counted, listed
from optplace._studies.opf.dispatch import Dispatch
from optplace._studies.shared.point.controls import opf_control_sentences
from optplace._studies.shared.scenarios import emergency_sentence, scenario_head
from optplace.cases.devices import Device, Link
from optplace.cases.scenarios import Scenario
from optplace.formulations.opf.held import BrokenLimit

_LARGE_REACTOR_PU = 0.25


def assumption_sentences(dispatch: Dispatch) -> list[str]:
    """How generators, outages, branches, links, taps and shunts were treated."""
    case = dispatch.points.first.network.case
    live = [branch for branch in case.branches if branch.in_service]
    is_unrated = bool(live) and not any(branch.rating_mva for branch in live)
    unrated = ["No branch has a rating, so congestion plays no part."] * is_unrated
    reactors = _of_reactors(dispatch.devices, case.base_mva)
    return _of_dispatch(dispatch) + unrated + reactors + opf_control_sentences(case)


def _of_reactors(devices: Sequence[Device], base_mva: float) -> list[str]:
    """A new link's reactor is on the case's base, so it is too large for a large link."""
    links = (each for each in devices if isinstance(each, Link))
    own = max((each.reactor_x * (each.rating_mva or 0) / base_mva for each in links), default=0)
    sentence = (
        f"A new link's reactor is {own:.2g} pu on its own rating, which is large and may hold it "
        "back. To try a smaller one, give the link a `reactor_x` in a case file."
    )
    return [sentence] * (own > _LARGE_REACTOR_PU)


def _of_dispatch(dispatch: Dispatch) -> list[str]:
    measure = dispatch.measure
    if dispatch.mode == "fixed-dispatch" or measure.unit == "$/h":
        return _of_outages(dispatch)
    moved = (
        "Every generator was redispatched, whatever that costs."
        if dispatch.mode == "free"
        else "The generators keep their P, and their voltages were set anew."
    )
    held = "--fixed-dispatch keeps the case's own dispatch."
    if dispatch.flow_value is not None:
        flow = f"{measure.name} {measure.show(dispatch.flow_value)}{dispatch.scope()}"
        held = f"The case's own power flow has {flow}; --fixed-dispatch starts from that."
    return [f"{moved} {held}", *_of_outages(dispatch)]


def _of_outages(dispatch: Dispatch) -> list[str]:
    points, sentences = dispatch.points, []
    if not dispatch.has_outages:
        return []
    if dispatch.mode != "fixed-dispatch" or points.first.optimum.point.devices:
        own = {"free": "a dispatch", "fixed-power": "voltages"}.get(dispatch.mode, "settings")
        sentences.append(
            f"Each outage had {own} of its own. What is shown and saved is for the "
            "first solved scenario alone, and may break limits in an outage."
        )
    if (emergency := points.scenarios[-1].emergency) != 1:
        sentences.append(emergency_sentence(emergency))
    if points.scenarios[0].timed:
        hours = sum(each.weight for each in points.scenarios if each.outage)
        hours /= len({each.outage for each in points.scenarios if each.outage})
        sentences.append(
            f"Each outage counts for {hours:g} hours a year."
            if dispatch.solution.objective.averaged
            else "The worst scenario counts, so --outage-hours has no effect."
        )
    elif dispatch.solution.objective.averaged:
        how = "The scenarios of one scale" if points.weighted else "Scenarios"
        payback = ", so no payback is given" * dispatch.priced
        sentences.append(
            f"{how} are averaged equally, as if each outage lasted as long as the intact "
            f"grid{payback}. --outage-hours says how long one lasts."
        )
    return sentences


class _Moved(NamedTuple):
    scenario: Scenario
    limit: BrokenLimit
    name: str
    cured: bool
    cured_without_devices: bool


def moved_limit_warnings(
    scenarios: list[Scenario], limits: list[tuple[BrokenLimit, ...]]
) -> list[str]:
    """A warning that names each scenario's broken `limits`, if there are any."""
    texts = [
        f"{_name(each, scenario, len(scenarios))} "
        f"({each.value:z.5g} {each.unit} against {each.limit:z.5g})"
        for scenario, broken in zip(scenarios, limits, strict=True)
        for each in broken
    ]
    warning = (
        f"The power flow already breaks {counted(len(texts), 'limit')}, moved out to the "
        f"flow's value so that nothing gets worse: {listed(texts, short=True)}."
    )
    return [warning] if texts else []


def moved_limit_keys(dispatch: Dispatch) -> dict[str, Any]:
    """The key `broken_limits`, unless the dispatch is free."""
    rows = [
        {key: getattr(each.limit, key) for key in ("name", "limit", "value", "unit")}
        | scenario_head(each.scenario)
        | {"cured": each.cured, "cured_without_devices": each.cured_without_devices}
        for each in _moved(dispatch)
    ]
    return {} if dispatch.mode == "free" else {"broken_limits": rows}


def moved_limit_sentences(dispatch: Dispatch) -> list[str]:
    """Which of the limits the new devices cure, which need none, and which stay broken."""
    if not (moved := _moved(dispatch)):
        return []
    groups = {
        "cured by the placement": [m.name for m in moved if m.cured > m.cured_without_devices],
        "cured without new devices": [m.name for m in moved if m.cured and m.cured_without_devices],
        "still broken": [m.name for m in moved if not m.cured],
    }
    clauses = [f"{how}: {listed(names, short=True)}" for how, names in groups.items() if names]
    if dispatch.solution.sites and not groups["cured by the placement"]:
        clauses.insert(0, "the placement cures none")
    return [f"Of {counted(len(moved), 'limit')} that the power flow breaks, {'; '.join(clauses)}."]


def _moved(dispatch: Dispatch) -> list[_Moved]:
    scenarios = dispatch.points.scenarios
    each = zip(scenarios, dispatch.points.answers, dispatch.before.optima, strict=True)
    return [
        _Moved(
            scenario,
            limit,
            _name(limit, scenario, len(scenarios)),
            bool(limit.is_kept(solved.optimum.point)),
            bool(before and limit.is_kept(before.point)),
        )
        for scenario, solved, before in each
        if solved
        for limit in solved.network.broken_limits
    ]


def _name(limit: BrokenLimit, scenario: Scenario, scenarios: int) -> str:
    return limit.name + f" in {scenario.name}" * (scenarios > 1)
