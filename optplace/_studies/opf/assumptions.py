"""What an OPF's answer takes for granted, in words."""

from optplace._studies.opf.dispatch import Dispatch


def assumption_sentences(dispatch: Dispatch) -> list[str]:
    """How the generators were treated, and how the outages."""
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
    if dispatch.solution.objective.averaged:
        how = "The scenarios of one scale" if points.weighted else "Scenarios"
        payback = ", so no payback is given" * bool(dispatch.price)
        sentences.append(
            f"{how} are averaged equally, as if each outage lasted as long as the intact "
            f"grid{payback}."
        )
    return sentences
