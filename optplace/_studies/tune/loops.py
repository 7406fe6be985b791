"""From the options of `tune` and `place` to the loops that may be closed."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from optplace._options import choice, names
from optplace._studies.shared.inputs.loop_sites import LOOP_KINDS, excited_sites, loop_sites
from optplace._studies.shared.inputs.ratings import new_device
from optplace._studies.shared.inputs.sites import checked_count, groups_of
from optplace._studies.tune.problem import TuningProblem
from optplace._studies.tune.ranges import Loop
from optplace._studies.tune.result import DampingPlaceResult
from optplace.cases import Case, Hvdc, InputError
from optplace.formulations.dynamics.names import INPUTS, input_name, signal_name
from optplace.formulations.network import Network

# The signal at an input's own site that feeds it unless another is named.
_USUAL_SIGNALS = {"generator": "speed", "upfc": "power", "tcsc": "power", "svc": "voltage"}


def tuning_problem(case: Case, options: Mapping[str, Any]) -> TuningProblem:
    """The problem of tuning the loops that `pss`, `upfc` and `loop` name, else the case's own."""
    network, machines = Network(case), names(options["pss"])
    if any(name.lower() == "all" for name in machines):
        machines = [site.name for site in excited_sites(network, None)]
    texts = [f"vref@{site}" for site in machines]
    texts += [f"quadrature@{site}" for site in names(options["upfc"])] + names(options["loop"])
    texts = texts or [f"{each.input}={each.signal}" for each in case.controllers]
    if not texts:
        raise InputError("Nothing to tune. Name the loops with --pss, --upfc or --loop.")
    return TuningProblem.of(case, list(dict.fromkeys(_loop(network, t) for t in texts)), options)


def damping_placement_problem(case: Case, options: Mapping[str, Any]) -> TuningProblem:
    """The problem of choosing `count` sites, each with an input and a signal, and tuning them."""
    network, kind = Network(case), choice("device for damping", options["device"], LOOP_KINDS)
    sites = loop_sites(network, kind, options["candidates"], options["input"], options["signal"])
    remote = names(options["remote"])
    if any(name.lower() == "all" for name in remote):
        speeds = [f"speed@{site.name}" for site in excited_sites(network, None, "machine")]
        remote = speeds + [name for name in remote if name.lower() != "all"]
    remote = [str(signal_name(network.sites, name)) for name in remote]
    spots = range(len(sites)) if kind == "pss" else groups_of([each.site for each in sites])
    offered = [
        (Loop(name, signal), spot)
        for site, spot in zip(sites, spots, strict=True)
        for name in site.inputs
        for signal in dict.fromkeys(site.signals + remote)
    ]
    groups = tuple(spot for _, spot in offered)
    count = checked_count(options["count"], groups)
    device = None if kind == "pss" else new_device(options)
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
        usual = _USUAL_SIGNALS.get(INPUTS[name.quantity])
        signal = f"{usual}@{name.site}" if usual else f"frequency@{name.site.partition('-')[0]}"
    return Loop(str(name), str(signal_name(network.sites, signal)))
