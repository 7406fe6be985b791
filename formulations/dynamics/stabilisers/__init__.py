"""Stabilisers, by their names in case files."""

from optplace.formulations.dynamics.model import Stabiliser
from optplace.formulations.dynamics.stabilisers.dual import Pss2a, St2cut
from optplace.formulations.dynamics.stabilisers.ieeest import Ieeest

STABILISERS: dict[str, type[Stabiliser]] = {"IEEEST": Ieeest, "PSS2A": Pss2a, "ST2CUT": St2cut}
