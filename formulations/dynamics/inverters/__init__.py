"""WECC's second-generation models of wind and solar plants, by their names in case files."""

from optplace.formulations.dynamics.inverters.converter import Regca1
from optplace.formulations.dynamics.inverters.electrical import Reeca1, Reecb1
from optplace.formulations.dynamics.inverters.plant import Repca1
from optplace.formulations.dynamics.inverters.turbine import Wtara1, Wtdta1, Wtpta1, Wttqa1
from optplace.formulations.dynamics.model import UnitModel

INVERTERS: dict[str, type[UnitModel]] = {
    "REGCA1": Regca1,
    "REECA1": Reeca1,
    "REECB1": Reecb1,
    "REPCA1": Repca1,
    "WTDTA1": Wtdta1,
    "WTARA1": Wtara1,
    "WTPTA1": Wtpta1,
    "WTTQA1": Wttqa1,
}
