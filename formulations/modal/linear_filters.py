"""The filters of the dynamic model, run on a linear model's rows or at points of the s-plane."""

from typing import Any

import numpy as np

from optplace.formulations.dynamics.controller import compensated
from optplace.formulations.dynamics.filters import Filters
from optplace.formulations.modal.modes import Complexes
from optplace.formulations.network import Floats


class Rows(Filters):
    """A signal is a row of coefficients. Each lag takes the next of `states`, and adds its rate."""

    def __init__(self, *states: Any) -> None:
        self._states = states
        self.rates: list[Floats] = []

    def lag(self, name: str, signal: Any, time_s: Any) -> Any:
        """The state's own row."""
        state = self._states[len(self.rates)]
        self.rates.append((signal - state) / time_s)
        return state


class Phasors(Filters):
    """A signal is the amplitude of exp(s t), so a signal of 1 gives a transfer function."""

    def __init__(self, s: Any) -> None:
        self._s = s

    def lag(self, name: str, signal: Any, time_s: Any) -> Any:
        """The amplitude after the lag."""
        return signal / (1 + self._s * time_s)

    def lead_lag(self, name: str, signal: Any, lead_s: Any, lag_s: Any) -> Any:
        """A stage without time constants is left out."""
        return super().lead_lag(name, signal, lead_s, lag_s) if np.count_nonzero(lag_s) else signal


def columns(parameters: Floats) -> list[Floats]:
    """Gain, T1, T2, T3 and T4, from [..., loop, 5] to five of [..., loop, 1]."""
    return [parameters[..., index, None] for index in range(parameters.shape[-1])]


def magnitudes(s: Any, parameters: Floats) -> Floats:
    """[..., loop]: each controller's |H(s)| without its washout. `s` is one point or [loop, 1]."""
    return np.asarray(np.abs(compensated(Phasors(s), *columns(parameters)))[..., 0])


def sensitivities(s: Any, parameters: Floats) -> Complexes:
    """[..., loop, 5]: each controller's d ln H(s) / d ln p, for each of its parameters p."""
    stages = s * parameters[:, 1:]
    with np.errstate(divide="ignore", invalid="ignore"):  # s may be a stage's pole
        by_times = np.nan_to_num(stages / (1 + stages), posinf=0, neginf=0) * [1, -1, 1, -1]
    return np.concatenate([np.ones_like(stages[..., :1]), by_times], axis=-1)
