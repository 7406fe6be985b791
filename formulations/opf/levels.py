"""The figures in which one load level, or one row of a profile, differs from another."""

from typing import Any

import numpy as np
import pyomo.core as pyo

from optplace.formulations.network import Floats, Network


class Levels:
    """A model's loads and generators' P ranges: parameters if they vary, and else numbers."""

    def __init__(self, model: pyo.ConcreteModel, network: Network, varying: bool) -> None:
        self._held = _figures(network)
        self._varies = np.zeros(len(self._held), bool)
        size, shape = network.scaled_parts.size, network.scaled_parts.shape
        if varying:
            scaled = np.broadcast_to(network.scaled_parts.any(axis=(0, 1)), shape).copy()
            scaled[1:] &= network.scaled_parts[1:].any(axis=(0, 1))
            scaled[0] = True  # a profile may load any bus
            self._varies[:] = True
            self._varies[:size] = scaled.ravel()
            self._varies[size : 2 * size] = network.unscaled_parts.ravel() != 0
        model.level = pyo.Param(pyo.Any, mutable=True, within=pyo.Any)
        self._entries = self._held.astype(object)
        for index in np.flatnonzero(self._varies).tolist():
            model.level[index] = self._entries[index]
            self._entries[index] = model.level[index]
        # Shaped as the network's own arrays.
        self.scaled_parts, self.unscaled_parts = self._entries[: 2 * size].reshape(2, *shape)
        self.p_range: Any = self._entries[2 * size :].reshape(-1, 2)
        # [power of the voltage, bus]: whether there is such a load, or may be.
        present = ((self._held != 0) | self._varies)[: 2 * size].reshape(2, *shape)
        self.present: Any = present.any(axis=(0, 2))

    def follow(self, network: Network) -> None:
        """Take the figures of a network with the same equipment."""
        figures = _figures(network)
        changed = np.flatnonzero(figures != self._held)
        assert self._varies[changed].all()
        for parameter, figure in zip(
            self._entries[changed], figures[changed].tolist(), strict=True
        ):
            parameter.value = figure
        self._held = figures


def _figures(network: Network) -> Floats:
    arrays = network.scaled_parts, network.unscaled_parts, network.p_range
    return np.concatenate(arrays, axis=None)
