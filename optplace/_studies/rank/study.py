"""Which sites, inputs or signals look promising?"""

from optplace._options import Names, Numbers, choice, names, number, word
from optplace._studies.rank.by_losses import rank_by_losses
from optplace._studies.rank.by_mode import MODAL_INDICES, rank_by_mode
from optplace._studies.rank.result import Ranking, RankResult
from optplace._studies.shared.inputs.dynamic_case import File, dynamic_case
from optplace._studies.shared.inputs.loop_sites import LOOP_KINDS, loop_sites
from optplace._studies.shared.inputs.scenarios import for_each, scenarios_of, spared
from optplace._studies.shared.running.study import Folder, study
from optplace.cases import InputError
from optplace.cases.loading import CaseLike
from optplace.cases.scenarios import Scenario
from optplace.formulations.dynamics.names import input_owner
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

    The result's `ranking` has the largest first.

    Args:
        index: "loss" is how strongly an input moves the losses. The others are for one mode:
            "controllability" and "singular-value" tell how well an input reaches it,
            "observability" how well a signal shows it, and "residue" how far a loop moves it.
        device: "upfc", "tcsc" or "svc"; for a mode, also "pss" or "hvdc".
        input: Only this input of the device, such as "quadrature".
        signal: The kinds of signal at each site; "speed" for "pss", else "power", unless given.
        mode: The mode nearest this frequency in Hz, instead of the least damped oscillation.
        candidates: The sites to rank; all unless given.
        dyr, loads, skip_unknown: As in `modes`.
        scale, outage: Factors on loads and generation, and branches to lose, or "all".
        out, overwrite: A folder for the result, and whether another study there is replaced.

    >>> rank("wscc9", index="residue", input="quadrature", mode=2.03).ranking[0].name
    'quadrature@7-8'
    """
    index = choice("index", index, ["loss", *MODAL_INDICES])
    near_hz = None if mode is None else number("mode", mode, 0, above=True)
    if index == "loss" and (near_hz or names(signal)):
        raise InputError(f"mode and signal need one of the indices {', '.join(MODAL_INDICES)}.")

    loaded, kind = dynamic_case(case, dyr, loads), choice("device", device, [*LOOP_KINDS, "b2b"])
    looped = input_owner(kind)
    _check_device(kind, looped, index, input)

    def ranking(scenario: Scenario) -> Ranking:
        variant, named = scenario.apply(loaded), candidates
        if kind in _IN_A_LINE and names(candidates):
            named = spared(loaded, scenario, candidates)
            if not named:
                return Ranking(variant, [], [f"In {scenario.name}: no candidate is in service."])
        if index == "loss":
            return rank_by_losses(variant, kind, input, named)
        signals = names(signal) or LOOP_KINDS[looped][1][0]
        sites = loop_sites(Network(variant), looped, named, input, signals)
        return rank_by_mode(variant, index, sites, near_hz, skip_unknown)

    rankings = for_each(scenarios_of(loaded, scale, outage), ranking)
    if not rankings.first.entries:
        raise NoSolution(f"{loaded.name}, {rankings.scenarios[0].name}: there is no power flow.")
    warnings = rankings.warnings(lambda each: each.warnings)
    if kind == "b2b":
        warnings.append(
            "A new back-to-back link changes the flows even when idle, so it cannot be ranked. "
            "At a site without a link, the figure is that of a new HVDC link between the two buses."
        )
    return RankResult(warnings=warnings, index=index, _rankings=rankings)


def _check_device(kind: str, looped: str, index: str, only_input: str | None) -> None:
    if index == "loss" and kind not in LOSS_INPUTS:
        raise InputError(
            f"The index loss is for {', '.join(LOSS_INPUTS)}. For {kind}, "
            f"choose one of the indices {', '.join(MODAL_INDICES)}."
        )
    wanted = word(only_input)
    for owner, (inputs, _) in LOOP_KINDS.items():
        if wanted in inputs and owner != looped:
            raise InputError(f"input: a {kind} has no {wanted}; give --device {owner}.")
