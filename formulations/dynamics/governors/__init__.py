"""Governors, by their names in case files."""

from optplace.formulations.dynamics.model import Governor

GOVERNORS: dict[str, type[Governor]] = {}
