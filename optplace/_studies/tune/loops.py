"""From the options of `tune` and `place` to the loops that may be closed."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from optplace._options import choice, names
from optplace._options.commands import Loops, Placement
from optplace._options.groups import DAMPING, ON_GENERATORS
from optplace._studies.shared.inputs.loop_sites import (
    LoopSite,
    excited_sites,
    loop_kinds,
    loop_sites,
)
from optplace._studies.shared.inputs.ratings import new_devices
from optplace._studies.shared.inputs.sites import checked_count
from optplace._studies.tune.objectives.table import TUNING_OBJECTIVES
from optplace._studies.tune.problem import TuningProblem
from optplace._studies.tune.ranges import Loop
from optplace._studies.tune.result import DampingPlaceResult
from optplace.cases import Case, Hvdc, InputError
from optplace.cases.devices import Device
from optplace.cases.scenarios import Scenario
from optplace.formulations.devices import DEVICE_MODELS
from optplace.formulations.dynamics.names import (
    SIGNALS,
    input_name,
    input_owner,
    owner_of,
    signal_name,
)
from optplace.formulations.dynamics.system import System
from optplace.formulations.errors import NoSolution
from optplace.formulations.network import Network


def tuning_problem(case: Case, options: Loops) -> TuningProblem:
    """The problem of tuning the loops that `pss`, `upfc` and `loop` name, else the case's own."""
    network, machines = Network(case), options.pss
    if any(name.lower() == "all" for name in machines):
        machines = [site.name for site in excited_sites(network, None)]
    texts = [f"vref@{site}" for site in machines]
    texts += [f"quadrature@{site}" for site in options.upfc] + options.loop
    texts = texts or [f"{each.input}={each.signal}" for each in case.controllers]
    if not texts:
        raise InputError("Nothing to tune. Name the loops with --pss, --upfc or --loop.")
    loops = list(dict.fromkeys(_loop(network, text) for text in texts))
    objective = TUNING_OBJECTIVES[choice("objective", options.objective, TUNING_OBJECTIVES)]
    return TuningProblem.of(case, loops, options, objective=objective)


def damping_placement_problem(
    case: Case, options: Placement, objective: str = DAMPING
) -> TuningProblem:
    """The problem of choosing `count` sites, each with an input and a signal, and tuning them."""
    network = Network(case)
    by_kind = _sites_by_kind(network, options)
    loops, groups = _offered(network, by_kind, options)
    count = checked_count(options.count, groups)
    kinds = [kind for kind in by_kind if kind not in ON_GENERATORS]
    devices = tuple(  # standing losses would move the operating point
        replace(device, loss_percent=(0, 0, 0)) if isinstance(device, Hvdc) else device
        for device in (new_devices(kinds, options).values() if kinds else ())
    )
    problem = TuningProblem.of(case, loops, options, objective=TUNING_OBJECTIVES[objective])
    return replace(
        problem, groups=groups, count=count, new_devices=devices, result_type=DampingPlaceResult
    )


def placed_devices_problem(
    case: Case, devices: Sequence[Device], scenarios: Sequence[Scenario], options: Placement
) -> TuningProblem:
    """The problem of choosing and tuning one loop for each of these devices of the case.

    The modes overrate an input that stands at its rating, so a device's others are preferred.
    """
    network, systems = Network(case), []
    for scenario in scenarios:
        with suppress(NoSolution):
            systems.append(System(scenario.apply(case), options.skip_unknown))
    by_kind: dict[str, list[LoopSite]] = defaultdict(list)
    for device in devices:
        kind = input_owner(device.kind)
        for site in loop_sites(network, kind, [device.site], options.input, options.signal):
            free = [n for n in site.inputs if not any(each.moves_one_way(n) for each in systems)]
            by_kind[kind].append(replace(site, inputs=free or site.inputs))
    loops, groups = _offered(network, by_kind, options)
    problem = TuningProblem.of(case, loops, options, scenarios, dense=True)
    return replace(problem, groups=groups, count=len(set(groups)))


def _offered(
    network: Network, by_kind: Mapping[str, list[LoopSite]], options: Placement
) -> tuple[list[Loop], tuple[int, ...]]:
    """Each site's inputs with each signal, and the groups of loops that exclude each other."""
    sites = [site for each in by_kind.values() for site in each]
    remote = options.remote or []
    if any(name.lower() == "all" for name in remote):
        speeds = [f"speed@{site.name}" for site in excited_sites(network, None, "machine")]
        remote = speeds + [name for name in remote if name.lower() != "all"]
    remote = [str(signal_name(network.sites, name)) for name in remote]
    numbers: dict[object, int] = {}
    spots = [  # a stabiliser leaves its bus free for a device
        numbers.setdefault(each.site if kind in ON_GENERATORS else each.site.spot, len(numbers))
        for kind, of_kind in by_kind.items()
        for each in of_kind
    ]
    offered = [
        (Loop(name, signal), spot)
        for site, spot in zip(sites, spots, strict=True)
        for name in site.inputs
        for signal in dict.fromkeys(site.signals + remote)
    ]
    return [loop for loop, _ in offered], tuple(spot for _, spot in offered)


def _sites_by_kind(network: Network, options: Placement) -> dict[str, list[LoopSite]]:
    """A kind is left out where the candidates, the input or the signals suit only the others."""
    known = loop_kinds()
    named = names(options.device) or [options.device]
    kinds = list(dict.fromkeys(choice("device for damping", kind, known) for kind in named))
    candidates = _candidates_by_kind(network, kinds, options.candidates)
    valid = dict.fromkeys(signal for kind in candidates for signal in known[kind].signals)
    wanted = [choice("signal", name, valid) for name in names(options.signal)]
    found, refusals = {}, []
    for kind, sites in candidates.items():
        signals = [signal for signal in wanted if signal in known[kind].signals]
        if signals or not wanted:
            try:
                found[kind] = loop_sites(
                    network, kind, sites, options.input, signals or options.signal
                )
            except InputError as refusal:
                refusals.append(refusal)
    if not found:
        raise refusals[0]
    return found


def _candidates_by_kind(
    network: Network, kinds: list[str], given: list[str] | None
) -> Mapping[str, list[str] | None]:
    """`svc@7` is a candidate for its own kind, and a plain site for each kind that it suits."""
    if not given:
        return dict.fromkeys(kinds, given)
    found: dict[str, list[str]] = {}
    for text in given:
        own, at, site = text.rpartition("@")
        tried, refusals = [choice("device for damping", own, loop_kinds())] if at else kinds, []
        for kind in tried:
            try:
                loop_sites(network, kind, [site], None, None)
                found.setdefault(kind, []).append(site)
            except InputError as refusal:
                refusals.append(refusal)
        if len(refusals) == len(tried):
            raise refusals[0]
    return found


def _loop(network: Network, text: str) -> Loop:
    given_input, _, signal = text.partition("=")
    name = input_name(network.sites, given_input)
    if not signal.strip() and name.quantity == "qref":
        signal = f"frequency@{network.case.generators[network.sites.generator(name.site)].bus}"
    elif not signal.strip():
        owner = owner_of(name)
        usual = "speed" if owner == "generator" else DEVICE_MODELS[owner].usual_signal
        signal = f"{usual}@{name.site.partition('-')[0] if SIGNALS[usual] == 'bus' else name.site}"
    return Loop(str(name), str(signal_name(network.sites, signal)))
