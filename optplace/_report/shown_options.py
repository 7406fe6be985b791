"""Which of a study's options a report shows, and how they read."""

from collections.abc import Mapping
from typing import Any

from optplace._options import names, word
from optplace._report.result import Result
from optplace._report.wording import objective_of

_ANNUITY = {"years", "interest"}
_MODELS = {"dyr", "skip_unknown"}
_OPF = {"fixed_dispatch", "solver"}
_TUNING = {"time_constant", "ratio", "washout", "limit"}


def shown_options(result: Result) -> dict[str, str]:
    """The options that bear on this result, as text."""
    if (study := result._study) is None:
        return {}
    options = ({"case": study.case.name} if study.case else {}) | study.options
    if "objective" in options:
        options["objective"] = objective_of(options)
    idle = _without_effect(result, options)
    texts = {name: _text(value) for name, value in options.items() if name not in idle}
    return {name: text for name, text in texts.items() if text}


def _without_effect(result: Result, options: Mapping[str, Any]) -> set[str]:
    objective, command = options.get("objective"), result.command
    stepless = not names(options.get("step"))
    faultless = command == "simulate" and options.get("fault") is None
    rules = [
        (True, {"verbose"}),
        (objective != "total-cost", _ANNUITY),
        (objective == "damping", _OPF),
        (objective not in (None, "damping"), {"loads", *_MODELS, *_TUNING}),
        (command == "opf" and not names(options.get("at")), {"device", *_ANNUITY}),
        (word(options.get("index")) == "loss", {"loads", *_MODELS}),
        (faultless, {"fault_reactance"}),
        (faultless and stepless and not names(options.get("trip")), {"start"}),
        (command == "infeed" and stepless, {"time_constant", "control", "until"}),
        (getattr(result, "model", None) == "power-flow", {"xi", *_MODELS}),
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
