"""Exciters, by their names in case files."""

from optplace.formulations.dynamics.exciters.alternator import Esac1a, Esac6a, Exac1, Exac2
from optplace.formulations.dynamics.exciters.commutator import (
    Dc4b,
    Esdc1a,
    Esdc2a,
    Exdc2,
    Ieeet1,
    Ieeet2,
    Ieeex1,
)
from optplace.formulations.dynamics.exciters.compound import Esst3a, Esst4b, Expic1
from optplace.formulations.dynamics.exciters.static import Esst1a, Exst1, Scrx, Sexs
from optplace.formulations.dynamics.exciters.textbook import IeeeType1, Static
from optplace.formulations.dynamics.model import Exciter

EXCITERS: dict[str, type[Exciter]] = {
    "static": Static,
    "ieee-type-1": IeeeType1,
    "SEXS": Sexs,
    "SCRX": Scrx,
    "EXST1": Exst1,
    "ESST1A": Esst1a,
    "ESST3A": Esst3a,
    "ESST4B": Esst4b,
    "EXPIC1": Expic1,
    "IEEET1": Ieeet1,
    "IEEET2": Ieeet2,
    "IEEEX1": Ieeex1,
    "EXDC2": Exdc2,
    "ESDC1A": Esdc1a,
    "ESDC2A": Esdc2a,
    "DC4B": Dc4b,
    "ESAC1A": Esac1a,
    "ESAC6A": Esac6a,
    "EXAC1": Exac1,
    "EXAC2": Exac2,
}
