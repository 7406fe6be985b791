"""From `population`, `neighbourhood` and `setting` to each search's checked settings."""

from collections.abc import Mapping
from typing import Any

from optplace._options import Names, choice, names, number
from optplace.algorithms.problem import Space
from optplace.algorithms.settings import RANGES, default_settings, neighbourhoods
from optplace.cases.errors import InputError, unknown

# `NAME=VALUE` texts, or a mapping.
Settings = Names | Mapping[str, float | str]


def given_settings(options: Mapping[str, Any]) -> dict[str, Any]:
    """The settings in a study's options, by name; `ga.elite` is for that search alone."""
    setting = options["setting"]
    texts = [f"{k}={v}" for k, v in setting.items()] if isinstance(setting, Mapping) else setting
    given = {
        key: options[key] for key in ("population", "neighbourhood") if options[key] is not None
    }
    for text in names(texts):
        key, equals, value = (part.strip() for part in text.lower().partition("="))
        if not (key and equals):
            raise InputError(f"setting: expected NAME=VALUE, as in elite=2; got {text!r}.")
        owner, dot, name = key.rpartition(".")
        key = owner + dot + name.replace("-", "_")
        if key in given:
            raise InputError(f"setting: {key} is given twice.")
        given[key] = value
    return given


def settings_of(
    algorithms: Mapping[str, str], space: Space, given: Mapping[str, Any]
) -> dict[str, dict[str, Any]]:
    """All the settings of each search, by its label. One that no search takes is refused."""
    settings = {label: default_settings(name, space) for label, name in algorithms.items()}
    for key in sorted(given, key=lambda key: "." in key):  # a search's own overrides the shared
        owner, _, name = key.rpartition(".")
        labels = [choice("algorithm of a setting", owner, settings)] if owner else list(settings)
        valid = dict.fromkeys(each for label in labels for each in settings[label])
        if name not in valid:
            searches = " or ".join(labels)
            if valid and name not in (*RANGES, "neighbourhood"):
                raise unknown("setting", name, valid)
            has = f"The settings are {', '.join(valid)}." if valid else "Choose ga or pso."
            raise InputError(f"{name} is not a setting of {searches} on this problem. {has}")
        for label in labels:
            if name in settings[label]:
                settings[label][name] = _checked(name, given[key], space)
    return settings


def _checked(name: str, given: Any, space: Space) -> float | str:
    if name == "neighbourhood":
        return choice(name, given, neighbourhoods(space))
    least, most, whole = RANGES[name]
    value = number(name, given, least)
    if value > most or (whole and value % 1):
        kind = "a whole number" if whole else "a number"
        raise InputError(f"{name}: expected {kind} from {least:g} to {most:g}; got {given!r}.")
    return int(value) if whole else value
