"""Ranks inputs and signals at one operating point: by the losses, or for one mode."""

import cmath
import math
from collections.abc import Callable

import numpy as np

from optplace._options import Names, choice
from optplace._studies.rank.result import Ranked, Ranking
from optplace._studies.shared.inputs.loop_sites import LoopSite
from optplace._studies.shared.inputs.sites import candidate_sites
from optplace._studies.shared.watch import report_progress
from optplace.cases import Case, InputError
from optplace.cases.devices import DEVICES
from optplace.formulations.devices import DEVICE_MODELS
from optplace.formulations.flow.losses import loss_gradients
from optplace.formulations.flow.solve import SolvedFlow
from optplace.formulations.modal import indices
from optplace.formulations.modal.modes import Mode
from optplace.formulations.modal.plant import LinearPlant
from optplace.formulations.modal.weak_part import Wanted
from optplace.formulations.network import Floats, Network

MODAL_INDICES = ("controllability", "observability", "residue", "singular-value")
_SAME_HZ = 0.02
_WELL_DAMPED = 0.3  # on a large grid, no better damped mode is sought near a frequency
_BY_INPUT: dict[str, Callable[[LinearPlant, Mode], Floats]] = {
    "controllability": indices.controllability,
    "singular-value": indices.singular_values,
}


def rank_by_losses(case: Case, kind: str, only_input: str | None, candidates: Names) -> Ranking:
    """The derivatives, in MW, from one power flow and one adjoint solve."""
    network, model = Network(case), DEVICE_MODELS[kind]
    inputs = model.loss_inputs
    wanted = inputs if only_input is None else [choice("input", only_input, inputs)]
    sites = candidate_sites(network, DEVICES[kind](site=""), candidates)
    if not sites:
        raise InputError(f"{case.name} has no free site for a new {DEVICES[kind].noun}.")
    flow = SolvedFlow(network)
    entries = [
        Ranked(f"{name}@{site.name}", abs(gradient), derivative=gradient)
        for name, gradients in zip(inputs, loss_gradients(model, flow, sites), strict=True)
        if name in wanted
        for site, gradient in zip(sites, (network.base_mva * gradients).tolist(), strict=True)
    ]
    return Ranking(case, entries, [*case.warnings, *flow.warnings], unit=model.unit)


def rank_by_mode(
    case: Case, index: str, sites: list[LoopSite], near_hz: float | None, skip_unknown: bool
) -> Ranking:
    """The index at every site, from one linearisation."""
    inputs = [name for site in sites for name in site.inputs] * (index != "observability")
    signals = list(dict.fromkeys(name for site in sites for name in site.signals))
    band_hz = None if near_hz is None else (near_hz - _SAME_HZ, near_hz + _SAME_HZ)
    wanted = Wanted(band_hz, headroom=0.0, progress=report_progress, enough=_WELL_DAMPED)
    outputs = [] if index in _BY_INPUT else signals
    plant = LinearPlant(case, skip_unknown, inputs, outputs, wanted)
    mode = _chosen(plant, near_hz)
    if index == "residue":
        entries = _best_residues(plant, mode, sites)
    elif index == "observability":
        entries = list(map(Ranked, signals, indices.observability(plant, mode).tolist()))
    else:
        entries = list(map(Ranked, inputs, _BY_INPUT[index](plant, mode).tolist()))
    warnings = list(plant.system.warnings)
    if plant.weak and not plant.weak.complete:
        warnings.append("The modes found do not agree with their count, so one may be missing.")
    return Ranking(case, entries, warnings, mode, scope=plant.weak.scope if plant.weak else "")


def _chosen(plant: LinearPlant, near_hz: float | None) -> Mode:
    oscillations = [mode for mode in plant.modes if mode.frequency_hz]
    if not oscillations:
        raise InputError(f"{plant.case.name} has no oscillation to rank for.")
    if near_hz is None:
        return oscillations[0]
    # A frequency is typed with two or three digits, so among modes that near, damping decides.
    return min(oscillations, key=lambda mode: max(abs(mode.frequency_hz - near_hz), _SAME_HZ))


def _best_residues(plant: LinearPlant, mode: Mode, sites: list[LoopSite]) -> list[Ranked]:
    """For each input, the residue to whichever of its site's signals has the largest."""
    pairs = [(name, signal) for site in sites for name in site.inputs for signal in site.signals]
    columns, rows = np.array([plant.find(*pair) for pair in pairs]).T
    residues = indices.residues(plant, mode, columns, rows)
    best: dict[str, Ranked] = {}
    for (name, signal), residue in zip(pairs, residues.tolist(), strict=True):
        if name not in best or abs(residue) > best[name].value:
            angle_deg = math.degrees(cmath.phase(residue))
            best[name] = Ranked(name, abs(residue), signal=signal, angle_deg=angle_deg)
    return list(best.values())
