"""Ranks a new device's inputs by how strongly they move the losses."""

from optplace._options import Names, choice
from optplace._studies.rank.result import Ranked, Ranking
from optplace._studies.shared.inputs.sites import candidate_sites
from optplace.cases import Case, InputError
from optplace.cases.devices import DEVICES
from optplace.formulations.devices import DEVICE_MODELS
from optplace.formulations.flow.losses import loss_gradients
from optplace.formulations.flow.solve import SolvedFlow
from optplace.formulations.network import Network


def rank_by_losses(case: Case, kind: str, only_input: str | None, candidates: Names) -> Ranking:
    """The derivatives, in MW per pu, from one power flow and one adjoint solve."""
    network, model = Network(case), DEVICE_MODELS[kind]
    inputs = model.loss_inputs
    wanted = inputs if only_input is None else [choice("input", only_input, inputs)]
    sites = candidate_sites(network, DEVICES[kind](site=""), candidates)
    if not sites:
        raise InputError(f"{case.name} has no free site for a new {kind.upper()}.")
    flow = SolvedFlow(network)
    entries = [
        Ranked(f"{name}@{site.name}", abs(gradient), derivative=gradient)
        for name, gradients in zip(inputs, loss_gradients(model, flow, sites), strict=True)
        if name in wanted
        for site, gradient in zip(sites, (network.base_mva * gradients).tolist(), strict=True)
    ]
    return Ranking(case, entries, [*case.warnings, *flow.warnings])
