"""Machines, by their names in case files."""

from optplace.formulations.dynamics.machines.subtransient import Genroe, Genrou, Gensae, Gensal
from optplace.formulations.dynamics.machines.transient import Classical, Gencls, OneAxis, TwoAxis
from optplace.formulations.dynamics.model import Machine

MACHINES: dict[str, type[Machine]] = {
    "classical": Classical,
    "one-axis": OneAxis,
    "two-axis": TwoAxis,
    "GENCLS": Gencls,
    "GENROU": Genrou,
    "GENROE": Genroe,
    "GENSAL": Gensal,
    "GENSAE": Gensae,
}
