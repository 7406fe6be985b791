"""Puts new controllers into a case, in place of those on the same inputs."""

from collections.abc import Sequence
from dataclasses import replace

from optplace.cases import Case, Controller
from optplace.cases.sites import Sites
from optplace.formulations.dynamics.binding import role_of
from optplace.formulations.dynamics.names import input_name, with_idle_devices


def taken_inputs(case: Case, inputs: Sequence[str]) -> set[str]:
    """Those of these inputs that a stabiliser or a controller drives already."""
    sites = Sites(case)
    units = {sites.find_generator(m.site) for m in case.models if role_of(m) == "stabiliser"}
    driven = {str(input_name(sites, controller.input)) for controller in case.controllers}
    return {
        name
        for name in inputs
        if name in driven
        or (name.startswith("vref@") and sites.generator(name.partition("@")[2]) in units)
    }


def without_rivals(case: Case, inputs: Sequence[str]) -> Case:
    """The case without its stabilisers and controllers on these inputs; itself if it has none."""
    sites = Sites(case)
    units = {sites.generator(name.partition("@")[2]) for name in inputs if name.startswith("vref@")}
    models = tuple(
        model
        for model in case.models
        if role_of(model) != "stabiliser" or sites.find_generator(model.site) not in units
    )
    kept = tuple(c for c in case.controllers if str(input_name(sites, c.input)) not in inputs)
    if len(models) + len(kept) == len(case.models) + len(case.controllers):
        return case
    return replace(case, models=models, controllers=kept)


def with_controllers(case: Case, controllers: Sequence[Controller]) -> Case:
    """The case with these controllers last, and the idle devices that they need."""
    inputs = [controller.input for controller in controllers]
    case = with_idle_devices(without_rivals(case, inputs), inputs)
    return replace(case, controllers=(*case.controllers, *controllers))
