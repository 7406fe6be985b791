"""A fault on the nonlinear model, as a trial of what the linear one predicts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optplace.cases import Case
from optplace.formulations.dynamics.simulation.ending import creeps
from optplace.formulations.dynamics.simulation.events import Disturbance
from optplace.formulations.dynamics.simulation.response import Response
from optplace.formulations.dynamics.simulation.run import respond
from optplace.formulations.dynamics.unit import Injector
from optplace.formulations.errors import NoSolution
from optplace.formulations.modal.modes import SLOWEST_SWING_HZ, SWINGS, Mode, decays
from optplace.formulations.modal.pairing import rotor_parts
from optplace.formulations.modal.plant import LinearPlant
from optplace.formulations.network import Floats

_START_S, _CLEAR_S = 0.5, 0.55
# On the base of the machine's output. About that of its bus, so the voltage roughly halves.
_FAULT_REACTANCE = 0.2
_LEAST_OUTPUT = 0.1  # of the machine's base
_TIME_CONSTANTS = 3
_SHORTEST_S, _LONGEST_S = 6, 20
_FAR_SLOWER = 1 / 3  # of the predicted rate
_DIED_AWAY = 0.05  # of the first swings
_BARELY_FALLS = 0.1  # e-folds between a run's first and last thirds

DECAYING, SUSTAINED, GROWING = "decaying swings", "sustained swings", "growing swings"
NOT_RUN = "not run"
HIDDEN = "no sign of the mode that does not decay"


@dataclass(frozen=True)
class Run:
    """A response, or why there is none. `decay_per_s` is measured from its swings."""

    response: Response | None
    failure: str = ""
    decay_per_s: float | None = None
    outcome: str = "failed"
    modes_decay: bool = True  # in the linear model of the same case
    growth_per_s: float = 0.0  # of its fastest root that does not decay


def _swings(modes: Sequence[Mode]) -> list[Mode]:
    moving = [mode for mode in modes if mode.shape]
    return [mode for mode in moving if mode.frequency_hz >= SLOWEST_SWING_HZ] or moving


class Trial:
    """A fault of 50 ms at the machine that takes the largest part in the least damped swing.

    That is the first among the `aims`, if they have one, and else the plant's. The run lasts three
    time constants of the slowest swing, within 6 to 20 s.
    """

    def __init__(self, plant: LinearPlant, bus: str | None, aims: Sequence[Mode] = ()) -> None:
        swings = _swings(plant.modes)
        first = swings[0] if swings else None
        self.mode = next((m for m in (*aims, *swings) if m.kind in SWINGS), first)
        units = plant.system.units
        parts = rotor_parts(self.mode) if self.mode else dict.fromkeys(units, 0.0)
        unit: Injector = units[max(parts, key=lambda name: parts[name])]
        if not self.mode:  # no rotor turns, and a fault at an infinite bus would show nothing
            others = (u for u in plant.system.injectors.values() if u.name not in units)
            unit = max(others, key=lambda each: each.to_case_base, default=unit)
        output = max(abs(unit.start_current), _LEAST_OUTPUT) * unit.to_case_base
        self.disturbance = Disturbance(
            fault=str(unit.record.bus) if bus is None else bus,
            start_s=_START_S,
            clear_s=_CLEAR_S,
            fault_reactance=float(f"{_FAULT_REACTANCE / output:.2g}"),
        )
        self.predicted_decay_per_s = min((-m.eigenvalue.real for m in swings), default=0.0)
        span_s = _TIME_CONSTANTS / max(self.predicted_decay_per_s, _TIME_CONSTANTS / _LONGEST_S)
        self.until_s = float(max(round(span_s), _SHORTEST_S))
        self._between_thirds_s = 2 / 3 * (self.until_s - _CLEAR_S)  # the first and the last
        self._skip_unknown = plant.skip_unknown
        self._speeds = [[f"speed@{u.name}" for u in island] for island in plant.system.islands]

    def run(self, case: Case, modes: Sequence[Mode]) -> Run:
        """The fault on a case with the plant's machines, whose `modes` help to read it."""
        try:
            response = respond(
                case, self.disturbance, until_s=self.until_s, skip_unknown=self._skip_unknown
            )
        except NoSolution as failure:
            return Run(None, str(failure))
        if response.breakdown:
            return Run(response, outcome=response.breakdown)
        decay = self._decay_per_s(response)
        stable = all(decays(mode.eigenvalue) for mode in modes)
        if stable and decay and self._is_left(decay):
            decay = self._decay_beside_creep(response) or decay
        if not response.stable or (decay is not None and decay <= 0 and not stable):
            outcome = GROWING
        elif decay is not None and self._lasts(decay, modes):
            outcome = SUSTAINED
        else:
            outcome = DECAYING if stable else HIDDEN
        growth = max([0.0, *(mode.eigenvalue.real for mode in modes)])
        return Run(response, "", decay, outcome, stable, growth)

    def _lasts(self, decay_per_s: float, modes: Sequence[Mode]) -> bool:
        """Whether swings are left that will not soon go. Faster modes make them shrink at first."""
        slowest = min((-mode.eigenvalue.real for mode in _swings(modes)), default=math.inf)
        left = math.exp(-decay_per_s * self._between_thirds_s)
        return left >= 1 or (left > _DIED_AWAY and slowest * self._between_thirds_s < _BARELY_FALLS)

    def is_slow(self, run: Run) -> bool:
        """Whether swings remain at the end, and decay far more slowly than the plant's slowest."""
        if run.decay_per_s is None:
            return False
        slower = run.decay_per_s < _FAR_SLOWER * self.predicted_decay_per_s
        return slower and self._is_left(run.decay_per_s)

    def _is_left(self, decay_per_s: float) -> bool:
        return math.exp(-decay_per_s * self._between_thirds_s) > _DIED_AWAY

    def _decay_per_s(self, response: Response) -> float | None:
        """From the spread of each island's speeds, in the first and last thirds after the fault."""
        first, _, last = (float(np.mean(third**2)) for third in self._thirds(response))
        return self._rate(first, last)

    def _decay_beside_creep(self, response: Response) -> float | None:
        """That of the swings alone, if the run ends in a creep; else None."""
        first, _, last = self._thirds(response)
        if not creeps(first, last):
            return None
        return self._rate(float(np.mean(first**2)), float(np.var(last, axis=1).mean()))

    def _thirds(self, response: Response) -> list[Floats]:
        """Speeds about their island's mean after the fault, as [machine, instant]."""
        still = np.zeros_like(response.time)  # an infinite bus
        islands = ([response.signals.get(name, still) for name in names] for names in self._speeds)
        apart = np.vstack(
            [(each - each.mean(axis=0)) / len(each) ** 0.5 for each in map(np.array, islands)]
        )
        return np.array_split(apart[:, response.time > _CLEAR_S], 3, axis=1)

    def _rate(self, first: float, last: float) -> float | None:
        """From the mean squares of the first and the last third."""
        return math.log(first / last) / 2 / self._between_thirds_s if first and last else None
