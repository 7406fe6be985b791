"""Machines, by their names in case files."""

from optplace.formulations.dynamics.machines.transient import Classical, OneAxis, TwoAxis
from optplace.formulations.dynamics.model import Machine

MACHINES: dict[str, type[Machine]] = {
    "classical": Classical,
    "one-axis": OneAxis,
    "two-axis": TwoAxis,
}
