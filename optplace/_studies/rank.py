"""Which sites or inputs look promising?"""

from optplace._results.rank import Ranked, RankResult
from optplace._studies.options import Names, choice, names
from optplace._studies.study import Folder, study
from optplace.cases import InputError, load
from optplace.cases.devices import DEVICES
from optplace.cases.loading import CaseLike
from optplace.cases.sites import Site
from optplace.formulations.flow.losses import LOSS_INPUTS, LossSlopes
from optplace.formulations.flow.solve import SolvedFlow
from optplace.formulations.network import Network


@study
def rank(
    case: CaseLike,
    *,
    index: str = "loss",
    device: str = "upfc",
    input: str | None = None,
    candidates: Names = None,
    out: Folder = None,
) -> RankResult:
    """Rank the inputs of a new device, at every site, by how strongly they move the losses.

    >>> rank("ieee14-vsc", device="svc").ranking[0].name
    'susceptance@14'
    """
    network = Network(load(case))
    index = choice("index", index, ["loss"])
    kind = choice("device", device, LOSS_INPUTS)
    inputs = LOSS_INPUTS[kind]
    wanted = inputs.names if input is None else [choice("input", input, inputs.names)]
    sites = _free_sites(network, kind, candidates)
    flow = SolvedFlow(network)
    ranking = [
        Ranked(f"{name}@{site.name}", abs(slope), slope)
        for name, slopes in zip(inputs.names, inputs.slopes(LossSlopes(flow), sites), strict=True)
        if name in wanted
        for site, slope in zip(sites, (network.base_mva * slopes).tolist(), strict=True)
    ]
    return RankResult(
        warnings=[*network.case.warnings, *flow.warnings],
        index=index,
        ranking=sorted(ranking, key=lambda entry: -entry.value),
        _case=network.case,
    )


def _free_sites(network: Network, kind: str, candidates: Names) -> list[Site]:
    """The candidates, or else every live site that has no device yet."""
    sites = network.sites
    taken = {sites.of(device).spot for device in network.case.devices}
    named = dict.fromkeys(sites.find(DEVICES[kind].place, name) for name in names(candidates))
    for site in named:
        if site.spot in taken or not network.holds(site):
            cause = "has a device already" if site.spot in taken else "is out of service"
            raise InputError(f"candidates: {site.name} {cause}.")
    every = named or LOSS_INPUTS[kind].sites(sites)
    if free := [site for site in every if site.spot not in taken and network.holds(site)]:
        return free
    raise InputError(f"{network.case.name} has no free site for a new {kind.upper()}.")
