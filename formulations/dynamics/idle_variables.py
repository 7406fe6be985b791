"""The variables of a controller that play no part, as found from its equations' structure."""

from collections.abc import Sequence
from typing import Any

import casadi


def idle_variables(equations: Sequence[tuple[casadi.SX, Any]], outputs: Sequence[Any]) -> list[int]:
    """The hashes of those that nothing outside the equations moves, or that move no output."""
    reads = {
        variable.element_hash(): {each.element_hash() for each in casadi.symvar(casadi.SX(side))}
        for variable, side in equations
    }
    still = set(reads)
    while moved := {key for key in still if reads[key] - still}:
        still -= moved
    acting: set[int] = set()
    found = {output.element_hash() for output in outputs}
    while found := (found & reads.keys()) - still - acting:
        acting |= found
        found = {each for key in found for each in reads[key]}
    return [key for key in reads if key not in acting]
