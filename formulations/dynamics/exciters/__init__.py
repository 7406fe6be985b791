"""Exciters, by their names in case files."""

from optplace.formulations.dynamics.exciters.alternator import Esac1a
from optplace.formulations.dynamics.exciters.commutator import (
    Dc4b,
    Esdc1a,
    Esdc2a,
    Exdc2,
    Ieeet1,
    Ieeex1,
)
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
    "IEEET1": Ieeet1,
    "IEEEX1": Ieeex1,
    "EXDC2": Exdc2,
    "ESDC1A": Esdc1a,
    "ESDC2A": Esdc2a,
    "DC4B": Dc4b,
    "ESAC1A": Esac1a,
}
