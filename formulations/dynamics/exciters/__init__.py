"""Exciters, by their names in case files."""

from optplace.formulations.dynamics.exciters.textbook import IeeeType1, Static
from optplace.formulations.dynamics.model import Exciter

EXCITERS: dict[str, type[Exciter]] = {
    "static": Static,
    "ieee-type-1": IeeeType1,
}
