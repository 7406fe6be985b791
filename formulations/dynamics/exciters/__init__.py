"""Exciters, by their names in case files."""

from optplace.formulations.dynamics.exciters.static import Esst1a, Esst3a, Exst1, Sexs
from optplace.formulations.dynamics.exciters.textbook import IeeeType1, Static
from optplace.formulations.dynamics.model import Exciter

EXCITERS: dict[str, type[Exciter]] = {
    "static": Static,
    "ieee-type-1": IeeeType1,
    "SEXS": Sexs,
    "EXST1": Exst1,
    "ESST1A": Esst1a,
    "ESST3A": Esst3a,
}
