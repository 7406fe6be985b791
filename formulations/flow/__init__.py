"""The power flow of AC grids, DC grids and devices, in one sparse Newton iteration."""

from optplace.formulations.flow.solve import solve_flow

__all__ = ["solve_flow"]
