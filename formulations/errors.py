"""The error of equations that have no solution."""


class NoSolution(RuntimeError):
    """No solution was found. The message names the limits or buses that stand in the way."""
