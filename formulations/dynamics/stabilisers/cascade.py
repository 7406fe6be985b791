"""Linear stages in series, for a signal that starts at zero.

The signal travels with those of its derivatives that the lags so far provide. So a lead without a
lag of its own is exact whenever the chain as a whole is proper.
"""

from typing import NamedTuple

from optplace.cases import InputError
from optplace.formulations.dynamics.blocks import Blocks
from optplace.formulations.dynamics.dae import Signal

# Coefficients of 1, s and s².
Polynomial = tuple[float, ...]


class Stage(NamedTuple):
    """numerator / denominator. The denominator's first coefficient is 1."""

    name: str
    numerator: Polynomial
    denominator: Polynomial


def lead_lag(name: str, lead_s: float, lag_s: float) -> Stage:
    """(1 + s lead_s) / (1 + s lag_s)."""
    return Stage(name, (1.0, lead_s), (1.0, lag_s))


def washout(name: str, gain_s: float, time_s: float) -> Stage:
    """s gain_s / (1 + s time_s). As in PSS/E, the numerator is 1 if gain_s is 0."""
    return Stage(name, (0.0, gain_s) if gain_s else (1.0,), (1.0, time_s))


def cascade(blocks: Blocks, signal: Signal, *stages: Stage) -> Signal:
    """The signal after all the stages."""
    derivatives = [signal]
    waiting: list[tuple[str, Polynomial]] = []
    for stage in stages:
        numerator, denominator = _trimmed(stage.numerator), _trimmed(stage.denominator)
        if numerator == denominator:
            continue
        derivatives = _divided(blocks, stage.name, derivatives, denominator)
        waiting.append((stage.name, numerator))
        while waiting and len(waiting[0][1]) <= len(derivatives):
            derivatives = _multiplied(derivatives, waiting.pop(0)[1])
    if waiting:
        raise InputError(f"{blocks.name(waiting[0][0])} has a lead, and no lag to balance it.")
    return derivatives[0]


def _trimmed(polynomial: Polynomial) -> Polynomial:
    return polynomial if polynomial[-1] else _trimmed(polynomial[:-1])


def _multiplied(derivatives: list[Signal], polynomial: Polynomial) -> list[Signal]:
    return [
        sum(c * d for c, d in zip(polynomial, derivatives[order:], strict=False))
        for order in range(len(derivatives) - len(polynomial) + 1)
    ]


def _divided(
    blocks: Blocks, name: str, derivatives: list[Signal], polynomial: Polynomial
) -> list[Signal]:
    *lower, highest = polynomial
    states = [blocks.variable(name + "_rate" * order, 0.0) for order in range(len(lower))]
    output = list(states)
    for order, given in enumerate(derivatives):
        known = sum(c * d for c, d in zip(lower, output[order:], strict=True))
        output.append((given - known) / highest)
    for state, rate in zip(states, output[1:], strict=False):
        blocks.integrate(state, rate, 1.0)
    return output
