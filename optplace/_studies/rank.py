"""Which sites, inputs or signals look promising?"""

from optplace._options import Names, Numbers, choice, names, number
from optplace._results.rank import Ranking, RankResult
from optplace._studies.inputs.dynamic_case import File, dynamic_case
from optplace._studies.inputs.scenarios import for_each, scenarios_of, spared
from optplace._studies.loop_sites import LOOP_KINDS, loop_sites
from optplace._studies.rank_losses import rank_by_losses
from optplace._studies.rank_modes import MODAL_INDICES, rank_by_mode
from optplace._studies.running.study import Folder, study
from optplace.cases import InputError
from optplace.cases.loading import CaseLike
from optplace.cases.scenarios import Scenario
from optplace.formulations.errors import NoSolution
from optplace.formulations.flow.losses import LOSS_INPUTS
from optplace.formulations.network import Network

_IN_A_LINE = ("upfc", "tcsc", "b2b")


@study
def rank(
    case: CaseLike,
    *,
    index: str = "loss",
    device: str = "upfc",
    input: str | None = None,
    signal: Names = None,
    mode: float | None = None,
    candidates: Names = None,
    dyr: File = None,
    loads: Names = None,
    skip_unknown: bool = False,
    scale: Numbers = 1.0,
    outage: Names = (),
    out: Folder = None,
    overwrite: bool = False,
) -> RankResult:
    """Rank a device's inputs or signals at every site, for the losses or for one mode.

    >>> rank("wscc9", index="residue", input="quadrature", mode=2.03).ranking[0].name
    'quadrature@7-8'
    """
    index = choice("index", index, ["loss", *MODAL_INDICES])
    near_hz = None if mode is None else number("mode", mode, 0, above=True)
    if index == "loss" and (near_hz or names(signal)):
        raise InputError(f"mode and signal need one of the indices {', '.join(MODAL_INDICES)}.")

    loaded, kind = dynamic_case(case, dyr, loads), choice("device", device, [*LOOP_KINDS, "b2b"])

    _check_device(kind, index, input)

    def ranking(scenario: Scenario) -> Ranking:
        variant, named = scenario.apply(loaded), candidates
        if kind in _IN_A_LINE and names(candidates):
            named = spared(loaded, scenario, candidates)
            if not named:
                return Ranking(variant, [], [f"In {scenario.name}: no candidate is in service."])
        if index == "loss":
            return rank_by_losses(variant, kind, input, named)
        looped = kind.replace("b2b", "hvdc")
        signals = LOOP_KINDS[looped][1][0] if signal is None else signal
        sites = loop_sites(Network(variant), looped, named, input, signals)
        return rank_by_mode(variant, index, sites, near_hz, skip_unknown)

    rankings = for_each(scenarios_of(loaded, scale, outage), ranking)
    if not rankings.first.entries:
        raise NoSolution(f"{loaded.name}, {rankings.scenarios[0].name}: there is no power flow.")
    warnings = dict.fromkeys(text for each in rankings.solved for text in each.warnings)
    return RankResult(warnings=[*warnings, *rankings.warnings()], index=index, _rankings=rankings)


def _check_device(kind: str, index: str, only_input: str | None) -> None:
    if index == "loss" and kind not in LOSS_INPUTS:
        raise InputError(
            f"The index loss is for {', '.join(LOSS_INPUTS)}. For {kind}, "
            f"choose one of the indices {', '.join(MODAL_INDICES)}."
        )
    wanted = str(only_input).strip().lower()
    for owner, (inputs, _) in LOOP_KINDS.items():
        if wanted in inputs and owner != kind.replace("b2b", "hvdc"):
            raise InputError(f"input: a {kind} has no {wanted}; give --device {owner}.")
