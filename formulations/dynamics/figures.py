"""Checks of a model's figures, which name the field at fault."""

from itertools import pairwise

from optplace.cases import InputError


def require_positive(model: object, *names: str) -> None:
    """Each of these fields is above zero."""
    for name in names:
        if not (value := getattr(model, name)) > 0:
            raise InputError(f"{name} must be positive; got {value:g}.")


def require_non_negative(model: object, *names: str) -> None:
    """None of these fields is below zero."""
    for name in names:
        if (value := getattr(model, name)) < 0:
            raise InputError(f"{name} cannot be negative; got {value:g}.")


def require_ascending(model: object, *names: str) -> None:
    """None of these fields exceeds the next."""
    for lower, upper in pairwise(names):
        low, high = getattr(model, lower), getattr(model, upper)
        if low > high:
            raise InputError(f"{lower} ({low:g}) cannot exceed {upper} ({high:g}).")
