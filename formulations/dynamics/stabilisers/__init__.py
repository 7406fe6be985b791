"""Stabilisers, by their names in case files."""

from optplace.formulations.dynamics.model import Stabiliser
from optplace.formulations.dynamics.stabilisers.dual import Pss2a, Pss2b, St2cut
from optplace.formulations.dynamics.stabilisers.ieeest import Ieeest
from optplace.formulations.dynamics.stabilisers.stab1 import Stab1

STABILISERS: dict[str, type[Stabiliser]] = {
    "IEEEST": Ieeest,
    "PSS2A": Pss2a,
    "PSS2B": Pss2b,
    "ST2CUT": St2cut,
    "STAB1": Stab1,
}
