"""The `grid` that a user's objective is given."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from optplace.cases import InputError
from optplace.formulations.opf.grid import GridModel
from optplace.formulations.opf.objectives import OBJECTIVES
from optplace.formulations.physics.branch import Power


class _Table(Mapping[Any, Any]):
    """Lists what is in service, and answers to any name of a site."""

    def __init__(self, name: str, keys: Sequence[Any], read: Callable[[Any], Any]) -> None:
        self._name, self._keys, self._read = name, keys, read

    def __getitem__(self, key: Any) -> Any:
        try:
            return self._read(key)
        except InputError as error:
            raise InputError(f"grid.{self._name}: {error}") from None

    def __iter__(self) -> Iterator[Any]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)

    def __contains__(self, key: object) -> bool:
        return self.get(key) is not None

    def get(self, key: Any, default: Any = None) -> Any:
        try:
            return self._read(key)
        except InputError:
            return default


class Grid:
    """One operating point, whose quantities are the OPF's unknowns.

    `vm` (pu) and `va` (radians) are by bus, `p_mw` and `q_mvar` by generator, and `flow` (MW and
    Mvar) and `rating_mva` (0 if there is none) by branch. What is out of service carries nothing.
    """

    def __init__(self, model: GridModel) -> None:
        self._model, self._network = model, model.network
        network, sites = model.network, model.network.sites
        self._nothing = model.readings.parameter(0.0)
        buses = [bus.number for bus in network.buses]
        self._units = {row: index for index, row in enumerate(network.generator_rows)}
        units = list(map(sites.generator_name, self._units))
        branches = [sites.end_of(row).name for row in network.branch_rows]
        self.vm = _Table("vm", buses, lambda bus: model.vm[self._bus(bus)])
        self.va = _Table("va", buses, lambda bus: model.va[self._bus(bus)])
        self.p_mw = _Table("p_mw", units, lambda site: self._output(model.pg, site))
        self.q_mvar = _Table("q_mvar", units, lambda site: self._output(model.qg, site))
        self.flow = _Table("flow", branches, self._flow)
        self.rating_mva = _Table("rating_mva", branches, self._rating_mva)

    @cached_property
    def cost(self) -> Any:
        """Of generation, in $/h."""
        cost = OBJECTIVES["cost"].within(self._model)
        self._model.cap_ceilings()  # the function may not press on it
        return cost + self._nothing  # an expression, even if no generator has a cost

    @cached_property
    def losses_mw(self) -> Any:
        """Generation less load."""
        return self._model.readings.losses_mw(OBJECTIVES["losses"].within(self._model))

    def _bus(self, name: Any) -> int:
        if (number := self._network.sites.bus(name).bus) not in self._network.index:
            raise InputError(f"bus {number} is out of service or cut off, so it has no voltage.")
        return int(self._network.index[number])

    def _output(self, variables: Any, name: Any) -> Any:
        index = self._units.get(self._network.sites.generator(name))
        return self._nothing if index is None else self._network.base_mva * variables[index]

    def _flow(self, name: Any) -> Power:
        network = self._network
        if not network.holds(site := network.sites.branch_end(name)):
            return Power(self._nothing, self._nothing)
        branch, at_from_end = network.line_at(site)
        flow = self._model.readings.flow(branch, 0 if at_from_end else 1)
        return Power(*(network.base_mva * part for part in flow))

    def _rating_mva(self, name: Any) -> float:
        network = self._network
        row = network.sites.branch_end(name).branch
        assert row is not None
        return float(network.case.branches[row].rating_mva)
