"""Which of a study's options a report shows, and how they read."""

from collections.abc import Mapping
from typing import Any

from optplace._options import names, word
from optplace._options.groups import TUNED, Dynamics, Investment, Practice, Solver, Tuning
from optplace._report.own_code import MARK
from optplace._report.result import Result
from optplace._studies.shared.inputs.objective import is_priced, usual_objective


def shown_options(result: Result) -> dict[str, str]:
    """The options that bear on this result, as text."""
    if (study := result._study) is None:
        return {}
    options = ({"case": study.case.name} if study.case else {}) | study.options
    own = {name: options[name] for name in study.code}
    if "objective" in own:  # the same options bear on it as on any other objective of the OPF
        aims = own["objective"] if isinstance(own["objective"], list) else [own["objective"]]
        options["objective"] = ",".join("losses" if aim.startswith(MARK) else aim for aim in aims)
    if "objective" in options:
        options["objective"] = word(_text(options["objective"])) or usual_objective(
            options["device"]
        )
    if options.get("min_damping") is not None:  # a case without costs decides the objective
        options["objective"] = getattr(result, "objective", options["objective"])
    idle = _without_effect(result, options)
    texts = {name: _text(value) for name, value in (options | own).items() if name not in idle}
    return {name: text for name, text in texts.items() if text}


def _without_effect(result: Result, options: Mapping[str, Any]) -> set[str]:
    objective, command = options.get("objective"), result.command
    stepless = not names(options.get("step"))
    faultless = command == "simulate" and options.get("fault") is None
    investment, dynamics = set(Investment.fields()), set(Dynamics.fields())
    damped = any(word(name) in TUNED for name in names(objective))
    damped = damped or options.get("min_damping") is not None
    rules = [
        (True, {"verbose"}),
        (options.get("gap") == "auto" and getattr(result, "stop", None) != "gap", {"gap"}),
        (word(options.get("rules")) == "none", set(Practice.fields())),
        (options.get("profile") is None, {"periods", "keep_minimum"}),
        (not is_priced(objective), investment),
        (objective in TUNED, {"fixed_dispatch", *Solver.fields()}),
        (objective is not None and not damped, {*dynamics, *Tuning.fields()}),
        (command == "opf" and not names(options.get("at")), {"device", *investment}),
        (word(options.get("index")) == "loss", dynamics),
        (faultless, {"fault_reactance"}),
        (faultless and stepless and not names(options.get("trip")), {"start"}),
        (command == "infeed" and stepless, {"time_constant", "control", "until"}),
        (getattr(result, "model", None) == "power-flow", {"xi", *dynamics}),
    ]
    return {name for applies, idle in rules if applies for name in idle}


def _text(value: object) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {_text(each)}" for key, each in value.items())
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(value)
