"""A stabiliser's stages as an engineer sets them: to cancel the lag of the exciter's path."""

from typing import NamedTuple

import numpy as np

from optplace._studies.tune.ranges import Coding
from optplace.formulations.dynamics.controller import compensated
from optplace.formulations.modal.linear_filters import Phasors
from optplace.formulations.modal.modes import Complexes
from optplace.formulations.network import Floats

RULED = 33  # of the frequencies; the rest reach up to the local modes
FREQUENCIES_HZ = np.concatenate([np.geomspace(0.2, 1, RULED), [1.25, 1.5, 1.75, 2.0]])
AXIS = np.asarray(2j * np.pi * FREQUENCIES_HZ, complex)

_COARSE = np.concatenate([np.arange(0, RULED, 4), np.arange(RULED, len(AXIS))])
_LEAD_PRICE = 0.03  # squared radians of misfit that are worth a factor of e in noise
_INSIDE = 0.95  # of the allowed error


class Fit(NamedTuple):
    """T1 to T4, and the largest phase error that they leave from 0.2 to 1 Hz, in radians."""

    times_s: Floats
    error: float


def errors(paths: Complexes, parameters: Floats) -> Floats:
    """[scenario, frequency, loop]: by how much the torque leads the speed, in radians."""
    return np.asarray(np.angle(paths * compensated(Phasors(AXIS[:, None]), *parameters.T)))


def fitted(paths: Complexes, coding: Coding, allowed: float, noise_gain: float) -> Fit:
    """For one loop's paths [scenario, frequency]: the best fit that keeps the rule, or the nearest.

    The stages leave room for the least gain under the limit on noise.
    """
    ends = coding.parameters(np.array([[[0.0] * 5], [[0.5] * 5], [[1.0] * 5]]))[:, 0, 0]
    sign = coding.sign[0] or np.sign(paths[:, 0].real.sum()) or 1.0
    most_lead = np.log(noise_gain / np.abs(ends).min())
    lead, place = np.meshgrid(np.linspace(0, 1, 17), np.linspace(0, 1, 11))
    grid = np.column_stack([lead.ravel(), place.ravel()])

    def times(stage_genes: Floats) -> Floats:
        genes = np.column_stack([np.zeros(len(stage_genes)), stage_genes, stage_genes])
        return coding.parameters(genes[:, None])[:, 0, 1:3]

    def turns(stages: Floats) -> Floats:
        return np.asarray(np.angle(Phasors(AXIS).lead_lag("", 1, stages[:, :1], stages[:, 1:])))

    def leads(stages: Floats) -> Floats:
        return np.asarray(np.log(stages[:, 0] / stages[:, 1]))

    bare = np.unwrap(np.angle(sign * paths))
    edges = np.array([bare.min(axis=0), bare.max(axis=0)])
    stages, (first, second) = times(grid), np.triu_indices(len(grid))
    turn = turns(stages)[:, _COARSE]
    misfit = turn[first] + turn[second] + edges.mean(axis=0)[_COARSE]
    noise = leads(stages)[first] + leads(stages)[second]
    spread = np.ptp(edges, axis=0)[_COARSE] / 2
    worst = (np.abs(misfit) + spread)[:, _COARSE < RULED].max(axis=1)
    beyond = np.maximum(worst - _INSIDE * allowed, 0) + 10 * np.maximum(noise - most_lead, 0)
    best = np.lexsort(((misfit**2).mean(axis=1) + _LEAD_PRICE * np.abs(noise), beyond))[0]
    genes = np.concatenate([grid[first[best]], grid[second[best]]])

    def left(genes: Floats) -> Floats:
        return np.asarray((edges + turns(times(genes.reshape(2, 2))).sum(axis=0))[:, :RULED])

    def slack(x: Floats) -> Floats:
        low, high = left(x[:-1])
        quiet = most_lead - 0.01 - leads(times(x[:-1].reshape(2, 2))).sum()
        return np.concatenate([x[-1] + low, x[-1] - high, [quiet]])

    if beyond[best]:
        from scipy.optimize import minimize

        genes = minimize(  # type: ignore[call-overload]
            lambda x: x[-1],
            np.append(genes, worst[best]),
            method="SLSQP",
            bounds=[(0, 1)] * 4 + [(0, 10)],
            constraints={"type": "ineq", "fun": slack},
        ).x[:-1]
    return Fit(times(genes.reshape(2, 2)).ravel(), float(np.abs(left(genes)).max()))
