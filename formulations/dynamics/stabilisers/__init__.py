"""Stabilisers, by their names in case files."""

from optplace.formulations.dynamics.model import Stabiliser

STABILISERS: dict[str, type[Stabiliser]] = {}
