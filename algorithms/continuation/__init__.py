"""Follows the equilibria of a DAE as a parameter changes, and finds where stability changes."""

from .curve import Curve, trace
from .equations import Equations, Equilibrium
from .events import Event

__all__ = ["Curve", "Equations", "Equilibrium", "Event", "trace"]
