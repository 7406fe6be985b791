"""Follows the equilibria of a DAE as a parameter changes, and finds where stability changes."""

from optplace.algorithms.continuation.curve import Curve, trace
from optplace.algorithms.continuation.equations import Equations, Equilibrium
from optplace.algorithms.continuation.events import Event

__all__ = ["Curve", "Equations", "Equilibrium", "Event", "trace"]
