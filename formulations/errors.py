"""The errors of equations that have no solution."""

from collections.abc import Sequence

from optplace.cases.errors import InputError


class NoSolution(RuntimeError):
    """No solution was found. The message names the limits or buses that stand in the way."""

    warnings: Sequence[str] = ()  # those that the study had gathered


class CutOff(InputError):
    """No source reaches a load: bad input in a case, and no solution after an outage."""
