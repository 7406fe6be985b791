"""The whole OPF as a Pyomo model."""

from dataclasses import dataclass

from optplace.cases.validation import require_opf_limits
from optplace.formulations.devices import by_family
from optplace.formulations.devices.base import SeriesDevice, ShuntDevice
from optplace.formulations.devices.sssc import Sssc
from optplace.formulations.devices.upfc import Upfc
from optplace.formulations.devices.vsc import BackToBack, PointToPoint
from optplace.formulations.network import Network
from optplace.formulations.opf.candidates import CandidateDevices
from optplace.formulations.opf.dc_grid import add_dc_grids
from optplace.formulations.opf.devices import OpfDevice, Series, Shunt
from optplace.formulations.opf.goal import Goal
from optplace.formulations.opf.grid import (
    GridModel,
    add_branches,
    add_demand,
    add_generation,
    add_voltages,
    balance_power,
    couple_outputs,
    limit_angles,
)
from optplace.formulations.opf.held import Dispatch
from optplace.formulations.opf.holding import (
    hold_converters,
    hold_power,
    hold_regulating_shunts,
    hold_voltages,
)
from optplace.formulations.opf.links import BackToBackLink, PointToPointLink
from optplace.formulations.opf.objectives import Objective
from optplace.formulations.opf.readings import Readings
from optplace.formulations.opf.security import Security
from optplace.formulations.opf.series_source import ReactiveSource, SeriesSource
from optplace.formulations.opf.shedding import allow_shedding
from optplace.formulations.opf.shortfall import allow_shortfall

_FAMILIES: dict[type, type[OpfDevice]] = {
    ShuntDevice: Shunt,
    SeriesDevice: Series,
    Upfc: SeriesSource,
    Sssc: ReactiveSource,
    BackToBack: BackToBackLink,
    PointToPoint: PointToPointLink,
}


@dataclass(frozen=True)
class OpfSettings:
    """How an OPF is stated and solved."""

    objective: Objective
    dispatch: Dispatch = "free"
    solver: str = "casadi"
    verbose: bool = False
    other: Objective | None = None  # a front's second objective
    security: Security | None = None
    switched: bool = False  # whether `model.plain` can open every branch
    varying: bool = False  # one model serves several load levels; the dispatch must be free
    shed_price: float | None = None  # by MW, if load may be shed in the grid as it stands

    @property
    def objectives(self) -> list[Objective]:
        """The one, or the two."""
        return [self.objective, self.other] if self.other else [self.objective]


def build(
    network: Network, settings: OpfSettings, candidates: CandidateDevices, elastic: bool
) -> GridModel:
    """The OPF. An elastic one may leave buses unbalanced, and minimises that instead."""
    require_opf_limits(network.case)
    model = GridModel(network, settings.varying)
    add_voltages(model)
    add_generation(model)
    if settings.dispatch != "free":
        hold_power(model)
    if settings.dispatch == "fixed-dispatch":
        hold_voltages(model)
    else:
        couple_outputs(model)
    if settings.shed_price:
        allow_shedding(model)
    add_demand(model)
    add_devices(model, candidates)
    if settings.dispatch == "fixed-dispatch":
        hold_regulating_shunts(model)
    if settings.switched:
        for branch in range(len(network.branches)):
            model.plain[branch] = 1.0
    add_branches(model)
    limit_angles(model)
    add_dc_grids(model)
    hold_converters(model, settings.dispatch == "fixed-dispatch")
    model.readings = Readings(model)
    model.goal = Goal(model, settings.objectives)
    if settings.shed_price:
        model.objective.set_value(model.objective.expr + settings.shed_price * model.shed_mw)
    if elastic:
        allow_shortfall(model)
    balance_power(model)
    return model


def add_devices(model: GridModel, candidates: CandidateDevices) -> None:
    """The case's own devices in `model.fixed`, and new ones without a site in `model.movable`."""
    network = model.network
    model.fixed, model.movable = [], []
    for record in network.devices:
        site = network.sites.of(record)
        model.fixed.append(by_family(_FAMILIES, record.kind)(model, [site], record))
        model.fixed[-1].move(site)
    for kind, alike in candidates.by_kind().items():
        if sites := list(filter(network.holds, alike)):
            family, first = by_family(_FAMILIES, kind), alike[0]
            count = min(candidates.count, len(alike))
            model.movable += [family(model, sites, first.record, first.price) for _ in range(count)]
