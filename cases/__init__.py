"""What a grid is: frozen, validated records, and the files that hold them."""

from optplace.cases.case import Case
from optplace.cases.casefile import save
from optplace.cases.devices import Upfc
from optplace.cases.errors import InputError
from optplace.cases.grid import Branch, Bus, Cost, Generator
from optplace.cases.loading import load

__all__ = ["Branch", "Bus", "Case", "Cost", "Generator", "InputError", "Upfc", "load", "save"]
