"""The stabilisers among some loops, with what the rules on phase and noise need of them."""

import math
from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from optplace._studies.tune.phase_fit import AXIS, FREQUENCIES_HZ, Fit, fitted
from optplace._studies.tune.ranges import Coding, Loop, Ranges
from optplace._studies.tune.rules import SLOW_MEASUREMENT_S, Rules
from optplace.algorithms.parallel.machine import one_thread
from optplace.formulations.dynamics.controller import washed_out
from optplace.formulations.dynamics.grid import FREQUENCY_FILTER_S
from optplace.formulations.modal.held_rotors import stabiliser_paths
from optplace.formulations.modal.linear_filters import Phasors
from optplace.formulations.modal.modes import Complexes
from optplace.formulations.modal.plant import LinearPlant
from optplace.formulations.network import Floats

_NEAR = math.radians(0.5)  # to the least phase error, where the rule is out of reach
_QUIET = 0.99  # of the limit on noise, for a starting design


def noise_gains(parameters: Floats) -> Floats:
    """Each controller's gain at high frequency."""
    gain, t1, t2, t3, t4 = parameters.T
    return np.asarray(np.abs(gain) * t1 * t3 / (t2 * t4))


class Stabilisers:
    """`all` and `phased` index the loops. Only one that sees its own machine's speed has a phase.

    Where no stages keep the phase rule, `allowed` is the least error that they can reach, so that
    the search still tunes for damping.
    """

    def __init__(
        self, rules: Rules, loops: Sequence[Loop], found: dict[int, tuple[Complexes, Fit]]
    ) -> None:
        self._rules, self._fits = rules, [fit for _, fit in found.values()]
        self.all = np.flatnonzero([loop.is_stabiliser for loop in loops])
        self.phased = np.array(list(found), int)
        most = max((len(paths) for paths, _ in found.values()), default=1)
        self.paths = np.ones((most, len(AXIS), len(found)), complex)  # [scenario, frequency, loop]
        for column, (paths, _) in enumerate(found.values()):
            self.paths[..., column] = paths[np.arange(most) % len(paths)]
        least, limit = np.array([f.error for f in self._fits]), math.radians(rules.phase_error_deg)
        self.allowed = np.where(least > limit, least + _NEAR, limit)
        self.out_of_reach = bool((least > limit).any())

    def set_stages(self, parameters: Floats) -> None:
        """Give each stabiliser the stages that fit its exciter's path."""
        for loop, fit in zip(self.phased, self._fits, strict=True):
            parameters[loop, 1:] = fit.times_s

    def cap_gains(self, parameters: Floats) -> None:
        """Lower each gain that breaks the rule on noise."""
        most = _QUIET * self._rules.noise_gain
        parameters[self.all, 0] /= np.maximum(noise_gains(parameters[self.all]) / most, 1)


class Exciters:
    """Finds the paths of all a plant's stabilisers at once, and fits each on demand."""

    def __init__(self) -> None:
        self._paths: WeakKeyDictionary[LinearPlant, dict[Loop, Complexes | None]]
        self._paths = WeakKeyDictionary()
        self._fits: dict[tuple[Loop, bytes], Fit] = {}

    def stabilisers(
        self,
        rules: Rules,
        ranges: Ranges,
        plants: Sequence[LinearPlant],
        loops: Sequence[Loop],
        offered: Sequence[Loop],
    ) -> Stabilisers:
        """Those among `loops`, which are some of the `offered`."""
        found = {}
        for index, loop in enumerate(loops):
            known = (
                self._of(plant, loops, offered).get(loop) for plant in plants if loop.is_stabiliser
            )
            if not (seen := [path for path in known if path is not None and path.all()]):
                continue
            paths = washed_out(Phasors(AXIS), np.array(seen), ranges.washout_s)
            if loop.measures_frequency:
                slow = Phasors(AXIS).lead_lag("", paths, FREQUENCY_FILTER_S, SLOW_MEASUREMENT_S)
                paths = np.vstack([paths, slow])
            if (key := (loop, paths.tobytes())) not in self._fits:
                limits = math.radians(rules.phase_error_deg), rules.noise_gain
                self._fits[key] = fitted(paths, Coding(ranges, [loop]), *limits)
            found[index] = paths, self._fits[key]
        return Stabilisers(rules, loops, found)

    def _of(
        self, plant: LinearPlant, asked: Sequence[Loop], offered: Sequence[Loop]
    ) -> dict[Loop, Complexes | None]:
        """A sparse plant often serves one set of loops alone, so it first finds only theirs."""
        known = self._paths.get(plant, {})
        if any(loop not in known for loop in asked):
            sought = asked if plant.weak and not known else offered
            states = set(plant.linear.states)
            loops = [
                loop
                for loop in sought
                if loop.is_stabiliser
                and plant.find(*loop)
                and loop.input.replace("vref", "speed", 1) in states
            ]
            with one_thread():
                paths = list(stabiliser_paths(plant, loops, FREQUENCIES_HZ).T) if loops else []
            found = dict(zip(loops, paths, strict=True))
            self._paths[plant] = {loop: found.get(loop) for loop in (*sought, *asked)} | known
        return self._paths[plant]
