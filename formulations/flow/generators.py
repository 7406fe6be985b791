"""What generators hold in a power flow, and how those at one bus share its output."""

import numpy as np

from optplace.cases.validation import require_reactive_limits
from optplace.formulations.flow.element import ON_LIMIT
from optplace.formulations.flow.remote import remotely_held
from optplace.formulations.network import Floats, Network
from optplace.formulations.physics.branch import Power


class Generators:
    """The generators' schedules, set-points and reactive ranges, bus by bus."""

    def __init__(self, network: Network, q_limits: bool) -> None:
        if q_limits:
            require_reactive_limits(network.case)
        self._bus, self._buses = network.generator_bus, len(network.buses)
        units = network.generators
        self._schedule = Power(*(network.per_unit(units, key) for key in ("p_mw", "q_mvar")))
        self._limits = np.array([network.per_unit(units, k) for k in ("qmin_mvar", "qmax_mvar")])
        self._limits[:, ~(self._limits[0] <= self._limits[1])] = [[-np.inf], [np.inf]]  # unusable
        self._regulates = network.regulated_bus >= 0
        self._first = network.first_units
        self._limits[:, ~self._regulates] = self._schedule.q[~self._regulates]
        left_to_remotes = remotely_held(network)  # a RemoteControl supplies the Q that holds these
        scheduled_q = self._schedule.q * ~np.isin(network.regulated_bus, left_to_remotes)
        self.schedule = Power(*map(self._by_bus, (self._schedule.p, scheduled_q)))
        self.voltage = network.set_points.copy()
        self.voltage[left_to_remotes] = np.nan
        self.holds = ~np.isnan(self.voltage)
        self.balances = network.is_slack & self.holds
        limited = ~self.balances & q_limits
        self.low = np.where(limited, self._by_bus(self._limits[0]), -np.inf)
        self.high = np.where(limited, self._by_bus(self._limits[1]), np.inf)
        # A plant with no range of Q holds that Q from the start, and no voltage.
        pinned = self.holds & (self.high - self.low <= ON_LIMIT)
        self.schedule.q[pinned], self.voltage[pinned] = self.low[pinned], np.nan
        self.holds &= ~pinned

    def outputs(self, supplied: Power) -> Power:
        """Each unit's part of its bus's supply. A slack bus's first unit takes the balance."""
        p = self._schedule.p.copy()
        balance = np.where(self.balances, supplied.p - self.schedule.p, 0.0)
        p[self._first] += balance[self._bus[self._first]]
        return Power(p, np.where(self._regulates, self._shares(supplied.q), self._schedule.q))

    def _shares(self, total: Floats) -> Floats:
        """Every unit at the same fraction of its range, with a wide stand-in for no limit."""
        bus, finite = self._bus, np.isfinite(self._limits)
        wide = np.abs(total) + self._by_bus(np.abs(np.where(finite, self._limits, 0)).sum(axis=0))
        low, high = np.where(finite, self._limits, np.sign(self._limits) * wide[bus])
        weight = np.where(self._by_bus(high - low)[bus] > 0, high - low, self._regulates)
        share = np.divide(weight, self._by_bus(weight)[bus], out=0 * weight, where=weight > 0)
        return np.asarray(low + share * (total - self._by_bus(low))[bus])

    def _by_bus(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self._bus, values, self._buses), float)
