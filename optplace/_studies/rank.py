"""Which sites, inputs or signals look promising?"""

from optplace._results.rank import Ranking, RankResult
from optplace._studies.dynamic_case import File, dynamic_case
from optplace._studies.loop_sites import LOOP_KINDS, loop_sites
from optplace._studies.options import Names, Numbers, choice, number
from optplace._studies.rank_losses import rank_by_losses
from optplace._studies.rank_modes import MODAL_INDICES, rank_by_mode
from optplace._studies.scenarios import in_each, scenarios_of
from optplace._studies.study import Folder, study
from optplace.cases import Case, InputError
from optplace.cases.loading import CaseLike
from optplace.formulations.network import Network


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
    if index == "loss" and (near_hz or signal):
        raise InputError(f"mode and signal need one of the indices {', '.join(MODAL_INDICES)}.")

    def ranking(case: Case) -> Ranking:
        if index == "loss":
            return rank_by_losses(case, device, input, candidates)
        kind = choice("device", "hvdc" if device == "b2b" else device, LOOP_KINDS)
        signals = LOOP_KINDS[kind][1][0] if signal is None else signal
        sites = loop_sites(Network(case), kind, candidates, input, signals)
        return rank_by_mode(case, index, sites, near_hz, skip_unknown)

    loaded = dynamic_case(case, dyr, loads)
    rankings = in_each(loaded, scenarios_of(loaded, scale, outage), ranking)
    warnings = dict.fromkeys(text for each in rankings.solved for text in each.warnings)
    return RankResult(warnings=[*warnings, *rankings.warnings()], index=index, _rankings=rankings)
