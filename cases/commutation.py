"""The reactive power of a line-commutated bridge, for numbers and for CasADi."""

from typing import Any


def mvar_per_mw(angle: Any, overlap: Any, m: Any) -> Any:
    """What a bridge absorbs, from its firing or extinction angle and its overlap, in radians.

    It is the usual ratio over 2 sin(overlap), which keeps its digits at a small current.
    `m` is a namespace with `sin` and `cos`.
    """
    both = 2 * angle + overlap
    return (overlap / m.sin(overlap) - m.cos(both)) / m.sin(both)
