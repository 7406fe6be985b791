"""Governors, by their names in case files."""

from optplace.formulations.dynamics.governors.gas import Gast
from optplace.formulations.dynamics.governors.general import Ggov1
from optplace.formulations.dynamics.governors.hydro import Hygov
from optplace.formulations.dynamics.governors.steam import Ieeeg1, Ieesgo, Tgov1
from optplace.formulations.dynamics.model import Governor

GOVERNORS: dict[str, type[Governor]] = {
    "TGOV1": Tgov1,
    "IEEEG1": Ieeeg1,
    "HYGOV": Hygov,
    "GAST": Gast,
    "GGOV1": Ggov1,
    "IEESGO": Ieesgo,
}
