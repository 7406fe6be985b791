"""From the options of `tune` and `place` to the loops that may be closed."""

from dataclasses import replace

from optplace._options import choice
from optplace._options.commands import Loops, Placement
from optplace._options.groups import STABILISER
from optplace._studies.shared.inputs.loop_sites import excited_sites, loop_kinds, loop_sites
from optplace._studies.shared.inputs.ratings import new_devices
from optplace._studies.shared.inputs.sites import checked_count, groups_of
from optplace._studies.tune.problem import TuningProblem
from optplace._studies.tune.ranges import Loop
from optplace._studies.tune.result import DampingPlaceResult
from optplace.cases import Case, Hvdc, InputError
from optplace.formulations.devices import DEVICE_MODELS
from optplace.formulations.dynamics.names import SIGNALS, input_name, owner_of, signal_name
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
    return TuningProblem.of(case, list(dict.fromkeys(_loop(network, t) for t in texts)), options)


def damping_placement_problem(case: Case, options: Placement) -> TuningProblem:
    """The problem of choosing `count` sites, each with an input and a signal, and tuning them."""
    network, kind = Network(case), choice("device for damping", options.device, loop_kinds())
    sites = loop_sites(network, kind, options.candidates, options.input, options.signal)
    remote = options.remote or []
    if any(name.lower() == "all" for name in remote):
        speeds = [f"speed@{site.name}" for site in excited_sites(network, None, "machine")]
        remote = speeds + [name for name in remote if name.lower() != "all"]
    remote = [str(signal_name(network.sites, name)) for name in remote]
    spots = range(len(sites)) if kind == STABILISER else groups_of([each.site for each in sites])
    offered = [
        (Loop(name, signal), spot)
        for site, spot in zip(sites, spots, strict=True)
        for name in site.inputs
        for signal in dict.fromkeys(site.signals + remote)
    ]
    groups = tuple(spot for _, spot in offered)
    count = checked_count(options.count, groups)
    device = None if kind == STABILISER else new_devices([kind], options)[kind]
    if isinstance(device, Hvdc):  # standing losses would move the operating point
        device = replace(device, loss_percent=(0, 0, 0))
    problem = TuningProblem.of(case, [loop for loop, _ in offered], options)
    return replace(
        problem, groups=groups, count=count, new_device=device, result_type=DampingPlaceResult
    )


def _loop(network: Network, text: str) -> Loop:
    given_input, _, signal = text.partition("=")
    name = input_name(network.sites, given_input)
    if not signal.strip():
        owner = owner_of(name)
        usual = "speed" if owner == "generator" else DEVICE_MODELS[owner].usual_signal
        signal = f"{usual}@{name.site.partition('-')[0] if SIGNALS[usual] == 'bus' else name.site}"
    return Loop(str(name), str(signal_name(network.sites, signal)))
