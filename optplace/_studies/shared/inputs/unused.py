"""Options that a study was given and has no use for."""

from collections.abc import Callable, Iterable, Mapping
from inspect import signature
from typing import Any

from optplace._report.wording import listed


def unused_warnings(
    study: Callable[..., object], options: Mapping[str, Any], idle: Iterable[str], why: str
) -> list[str]:
    """A warning that names those of the `idle` options that are not at the study's defaults."""
    parameters = signature(study).parameters
    given = [name for name in idle if options[name] != parameters[name].default]
    return [f"{why}, so these have no effect: {listed(given)}."] if given else []
