"""Options that a study was given and has no use for."""

from optplace._report.wording import listed


def unused_warnings(why: str, given: list[str]) -> list[str]:
    """A warning that names these options, if there are any."""
    return [f"{why}, so these have no effect: {listed(given)}."] if given else []
