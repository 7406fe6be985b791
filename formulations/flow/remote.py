"""Power plants that hold the voltage of a bus other than their own."""

from typing import Any

import numpy as np

from optplace.formulations.flow.element import ON_LIMIT, Bound, Regulator
from optplace.formulations.network import Ints, Network, column

_UNLIMITED = 1e4  # pu; stands in for no limit


class RemoteControl(Regulator):
    """All the plants that hold one bus. Its unknown is the reactive power that they supply.

    They share it in proportion to their `q_share`, each as far as its limits allow.
    """

    def __init__(self, network: Network, bus: int, q_limits: bool, own_column: int) -> None:
        rows = np.flatnonzero(network.regulated_bus == bus)
        units = [network.generators[row] for row in rows]
        self.plants, plant_of = np.unique(network.generator_bus[rows], return_inverse=True)
        self.bus, self.order, self.voltage = bus, 0.0, float(network.set_points[bus])
        self.name = f"the generation that holds bus {network.buses[bus].number}"
        self.own_columns, self.start = [own_column], (network.per_unit(units, "q_mvar").sum(),)
        self.columns = [*(len(network.buses) + np.append(bus, self.plants)).tolist(), own_column]
        weights = np.zeros(len(self.plants))
        weights[plant_of] = column(units, "q_share")
        self._weights = weights / weights.sum()
        low, high = (
            np.clip(np.bincount(plant_of, network.per_unit(units, key)), -_UNLIMITED, _UNLIMITED)
            if q_limits
            else np.full(len(weights), side * _UNLIMITED)
            for key, side in (("qmin_mvar", -1), ("qmax_mvar", 1))
        )
        # The shares are straight lines between the totals at which a plant meets a limit.
        levels = np.unique([low / weights, high / weights])
        corners = np.clip(np.outer(levels, weights), low, high)
        self._totals, distinct = np.unique(corners.sum(axis=1).round(10), return_index=True)
        self._corners = corners[distinct]
        if self._totals[-1] - self._totals[0] <= ON_LIMIT:  # with no range, they hold no voltage
            self.order, self.voltage = float(self._totals[0]), None

    def shares(self, total: Any) -> Any:
        """Each plant's part of a total, which may lie beyond the limits while it is sought."""
        totals, corners = self._totals, self._corners
        above = int(np.searchsorted(totals, np.real(total)))
        below = max(above - 1, 0)
        slope = self._weights
        if 0 < above < len(totals):
            slope = (corners[above] - corners[below]) / (totals[above] - totals[below])
        return corners[below] + slope * (total - totals[below])

    def residual(self, *values: Any) -> list[Any]:
        """Nothing at the held bus, the draw at each plant, then the control's error."""
        return [0.0, *-self.shares(values[-1]), self.reactive_error(values[0], *values)]

    def bounds(self, *values: Any, margin: float = 0.0) -> tuple[Bound, Bound]:
        """The sums of the plants' limits."""
        cause = "reactive power"
        return Bound(self._totals[0] - margin, cause), Bound(self._totals[-1] + margin, cause)


def remotely_held(network: Network) -> Ints:
    """The buses that a generator elsewhere holds."""
    held = network.regulated_bus
    return np.unique(held[(held >= 0) & (held != network.generator_bus)])
