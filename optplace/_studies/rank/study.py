"""Which sites, inputs or signals look promising?"""
# mypy: disable-error-code="empty-body"

from optplace._options.checks import Names, OptionalPath, Scales, choice, word
from optplace._options.commands import RankOptions
from optplace._options.groups import ON_GENERATORS
from optplace._studies.rank.rankings import MODAL_INDICES, rank_by_losses, rank_by_mode
from optplace._studies.rank.result import Ranking, RankResult
from optplace._studies.shared.inputs.loop_sites import loop_kinds, loop_sites
from optplace._studies.shared.inputs.scenarios import for_each, scenarios_of, spared
from optplace._studies.shared.running.study import study
from optplace.cases import Case, InputError
from optplace.cases.devices import DEVICES
from optplace.cases.loading import CaseLike
from optplace.cases.scenarios import Scenario
from optplace.formulations.devices import DEVICE_MODELS
from optplace.formulations.dynamics.names import input_owner
from optplace.formulations.errors import NoSolution
from optplace.formulations.network import Network


def _rank(case: Case, options: RankOptions) -> RankResult:
    index, near_hz = choice("index", options.index, ["loss", *MODAL_INDICES]), options.mode
    if index == "loss" and (near_hz or options.signal):
        raise InputError(f"mode and signal need one of the indices {', '.join(MODAL_INDICES)}.")

    kind = choice("device", options.device, [*ON_GENERATORS, *DEVICES])
    looped = input_owner(kind)
    _check_device(kind, looped, index, options.input)

    def ranking(scenario: Scenario) -> Ranking:
        variant, named = scenario.apply(case), options.candidates
        if named and (kind in ON_GENERATORS or DEVICES[kind].place in ("line", "branch")):
            named = spared(case, scenario, named)
            if not named:
                return Ranking(variant, [], [f"In {scenario.name}: no candidate is in service."])
        if index == "loss":
            return rank_by_losses(variant, kind, options.input, named)
        signals = options.signal or loop_kinds()[looped].signals[0]
        sites = loop_sites(Network(variant), looped, named, options.input, signals)
        return rank_by_mode(variant, index, sites, near_hz, options.skip_unknown)

    rankings = for_each(scenarios_of(case, options), ranking)
    if not rankings.first.entries:
        raise NoSolution(f"{case.name}, {rankings.scenarios[0].name}: there is no power flow.")
    warnings = rankings.warnings(lambda each: each.warnings)
    if kind != looped:
        warnings.append(
            "A new back-to-back link changes the flows even when idle, so it cannot be ranked. "
            "At a site without a link, the figure is that of a new HVDC link between the two buses."
        )
    return RankResult(warnings=warnings, index=index, _rankings=rankings)


@study(_rank)
def rank(
    case: CaseLike,
    *,
    index: str = "loss",
    device: str = "upfc",
    input: str | None = None,
    signal: Names = None,
    mode: float | None = None,
    candidates: Names = None,
    dyr: OptionalPath = None,
    loads: Names = None,
    skip_unknown: bool = False,
    scale: Scales = 1.0,
    outage: Names = (),
    emergency: float | str | None = None,
    out: OptionalPath = None,
    overwrite: bool = False,
) -> RankResult:
    """Rank a device's inputs or signals at every site, for the losses or for one mode.

    The result's `ranking` has the largest first.

    >>> rank("wscc9", index="residue", input="quadrature", mode=2.03).ranking[0].name
    'quadrature@7-8'
    """


def _check_device(kind: str, looped: str, index: str, only_input: str | None) -> None:
    by_losses = [name for name, model in DEVICE_MODELS.items() if model.loss_inputs]
    if index == "loss" and kind not in by_losses:
        raise InputError(
            f"The index loss is for {', '.join(by_losses)}. For {kind}, "
            f"choose one of the indices {', '.join(MODAL_INDICES)}."
        )
    if index != "loss" and looped not in loop_kinds():
        raise InputError(f"device: a {kind} has no input that could damp an oscillation.")
    wanted = word(only_input)
    owners = [owner for owner, each in loop_kinds().items() if wanted in each.inputs]
    if owners and looped not in owners:
        raise InputError(f"input: a {kind} has no {wanted}; give --device {owners[0]}.")
