"""The network of an OPF that starts from the power flow, and lets nothing get worse."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from operator import attrgetter
from typing import Literal

import numpy as np

from optplace.cases.validation import require_opf_limits
from optplace.formulations.network import Floats, Network
from optplace.formulations.point import OperatingPoint, loadings

Dispatch = Literal["free", "fixed-power", "fixed-dispatch"]

# An interior-point method needs some room between the flow and a limit that is moved out to it.
ROOM = 1e-6
_NOTICEABLE = 1e-5  # a case that an OPF saved sits on its limits
_FLOW_TOLERANCE = 1e-10
_vm, _dc_vm, _p, _q = map(attrgetter, ("vm", "dc_vm", "generation.p", "generation.q"))


@dataclass(frozen=True)
class BrokenLimit:
    """A limit that the power flow breaks. `limit` and the flow's `value` are in `unit`."""

    name: str
    limit: float
    value: float
    unit: str
    _excess: Callable[[OperatingPoint], float] = field(repr=False)

    def is_kept(self, point: OperatingPoint) -> bool:
        """Whether another point keeps the limit as the case gives it."""
        return self._excess(point) <= _NOTICEABLE


class HeldNetwork(Network):
    """A network with its power flow, whose limits have moved out to where that flow breaks them."""

    def __init__(self, network: Network, fixed_voltages: bool, keep_ratings: bool) -> None:
        from optplace.formulations.flow import solve_flow  # a free OPF needs no SciPy
        from optplace.formulations.flow.stations import forming_converters

        require_opf_limits(network.case)
        vars(self).update(vars(network))
        self.flow = flow = solve_flow(network, tolerance=_FLOW_TOLERANCE)
        self.forming_converters = forming_converters(network)
        self.broken_limits = ()
        buses = [f"bus {bus.number}" for bus in self.buses]
        units = [f"generator {self.sites.generator_name(row)}" for row in self.generator_rows]
        branches = [self.sites.end_of(row).name for row in self.branch_rows]
        dc_buses = [f"DC bus {bus.number}" for bus in self.dc.buses]
        if not keep_ratings:
            rated = np.column_stack([np.full(len(branches), -np.inf), self.loading_limit])
            names = "the rating of {name}", branches
            self.loading_limit = self._moved(rated, partial(loadings, self), names, 100, "%")[:, 1]
        voltage, base = "the {side} voltage of {name}", self.base_mva
        self.vm_range = self._moved(self.vm_range, _vm, (voltage, buses), 1, "pu")
        self.dc_vm_range = self._moved(self.dc_vm_range, _dc_vm, (voltage, dc_buses), 1, "pu")
        names = "the angle limit of {name}", branches
        self.angle_range = self._moved(self.angle_range, self._across, names, 180 / np.pi, "deg")
        self.p_range = self._moved(self.p_range, _p, ("the {side} P of {name}", units), base, "MW")
        q_range = self.q_range.copy()
        for index, unit in enumerate(self.generators):
            if unit.capability and (fixed_voltages or index not in self.balancing_units):
                curve = self.capability(index, flow.generation.p[index])
                q_range[index] = max(q_range[index, 0], curve[0]), min(q_range[index, 1], curve[1])
        self.q_range = self._moved(q_range, _q, ("the {side} Q of {name}", units), base, "Mvar")

    def _moved(
        self,
        ranges: Floats,
        read: Callable[[OperatingPoint], Floats],
        names: tuple[str, list[str]],
        scale: float,
        unit: str,
    ) -> Floats:
        """The ranges, wide enough for the flow's values. Those that it breaks are noted."""
        values = read(self.flow)[: len(ranges)]
        for end, (side, sign) in enumerate((("lowest", -1), ("highest", 1))):
            self.broken_limits += tuple(
                BrokenLimit(
                    names[0].format(side=side, name=names[1][index]),
                    scale * float(ranges[index, end]),
                    scale * float(values[index]),
                    unit,
                    partial(_excess, read, index, sign, ranges[index, end]),
                )
                for index in np.flatnonzero(sign * (values - ranges[:, end]) > _NOTICEABLE).tolist()
            )
        least, most = ranges.T
        return np.column_stack([np.minimum(least, values - ROOM), np.maximum(most, values + ROOM)])

    def _across(self, point: OperatingPoint) -> Floats:
        return np.asarray(point.va[self.from_bus] - point.va[self.to_bus])


def starting_from_flow(network: Network, dispatch: Dispatch, keep_ratings: bool = False) -> Network:
    """The network for an OPF of this dispatch. Raises NoSolution if its flow does not converge.

    An objective that may exceed the ratings keeps them as they are.
    """
    if dispatch == "free":
        return network
    return HeldNetwork(network, dispatch == "fixed-dispatch", keep_ratings)


def _excess(
    read: Callable[[OperatingPoint], Floats],
    index: int,
    sign: int,
    limit: float,
    at: OperatingPoint,
) -> float:
    return float(sign * (read(at)[index] - limit))
