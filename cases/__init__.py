"""What a grid is: frozen, validated records, and the files that hold them."""

from optplace.cases.case import Case
from optplace.cases.casefile import save
from optplace.cases.controls import SwitchedShunt, TapChanger
from optplace.cases.dc import Converter, DcBranch, DcBus
from optplace.cases.devices import B2b, Hvdc, Pst, Sssc, Statcom, Svc, Tcsc, Upfc
from optplace.cases.dynamics import Controller, Model
from optplace.cases.errors import InputError
from optplace.cases.grid import Branch, Bus, Cost, Generator
from optplace.cases.lcc import LccLine, LccTerminal
from optplace.cases.loading import load

__all__ = [
    "B2b",
    "Branch",
    "Bus",
    "Case",
    "Controller",
    "Converter",
    "Cost",
    "DcBranch",
    "DcBus",
    "Generator",
    "Hvdc",
    "InputError",
    "LccLine",
    "LccTerminal",
    "Model",
    "Pst",
    "Sssc",
    "Statcom",
    "Svc",
    "SwitchedShunt",
    "TapChanger",
    "Tcsc",
    "Upfc",
    "load",
    "save",
]
