"""Inputs that belong to devices which a case lacks."""

from collections.abc import Sequence
from dataclasses import replace

from optplace.cases import Case
from optplace.cases.devices import DEVICES
from optplace.cases.sites import Sites
from optplace.formulations.dynamics.names import Name, input_name, input_owner, owner_of


def with_idle_devices(case: Case, inputs: Sequence[str]) -> Case:
    """The case with an idle device for each of these inputs whose device it lacks."""
    wanted = {(owner_of(n), n.site): None for n in lacking_devices(case, inputs).values()}
    idle = tuple(DEVICES[kind](site=site) for kind, site in wanted)
    return replace(case, devices=case.devices + idle) if idle else case


def lacking_devices(case: Case, inputs: Sequence[str]) -> dict[str, Name]:
    """Those of the inputs that belong to a device which the case does not have."""
    sites = Sites(case)
    present = {(input_owner(d.kind), sites.of(d).name) for d in case.devices}
    names = {text: input_name(sites, text) for text in inputs}
    return {
        text: name
        for text, name in names.items()
        if owner_of(name) != "generator" and (owner_of(name), name.site) not in present
    }
