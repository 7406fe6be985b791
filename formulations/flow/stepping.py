"""Where taps and shunts step to next, judged on a solved power flow's linearisation."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from optplace.formulations.controls import Control
from optplace.formulations.derivative import partials
from optplace.formulations.flow.solve import SolvedFlow
from optplace.formulations.network import Floats
from optplace.formulations.physics.branch import Line, Voltage, line_flows, shunt_draw

# A file rounds its figures, so a control that has not moved yet overlooks more.
_OVERLOOKED_PU, _SETTLED_PU = 1e-4, 1e-6
_NO_EFFECT_PU = 1e-4  # over its whole range
_TRUSTED_PU = 0.03  # how far the linearisation is followed
_STRIDE = 0.25  # of the way to the band, where steps are finer than that
_SAME_STEP = 0.02  # a setting this near a position, in steps, is at it


class Stepping:
    """`settings` and the regulated `voltages` start at the flow's, and change with each step."""

    def __init__(self, flow: SolvedFlow, controls: Sequence[Control]) -> None:
        self._flow, self._controls, equations = flow, controls, flow.equations
        index = equations.network.index
        self._rows = [equations.vm.start + index[each.regulated_bus] for each in controls]
        self._solve = equations.pattern.solver(equations.jacobian(flow.x), flow.controls.free)
        self._slopes, self._levels = cache(self._slopes_of), cache(self._levels_of)
        self.settings = [control.setting for control in controls]
        self.voltages: Floats = flow.x[self._rows]

    def advance(self, free: Sequence[int], sweeps: int) -> None:
        """Let the `free` controls take turns, until none has a step that helps."""
        start = self.voltages.copy()
        for _ in range(sweeps):
            waiting = [i for i in free if self.is_outside(i)]
            before = list(self.settings)
            led: dict[int, float] = {}  # the error for which a tap stepped, by its regulated bus
            for i in waiting:
                control, error = self._controls[i], self._error(i, self.voltages[i])
                # Parallel transformers keep in step, as long as the band has room for that.
                wanted = error or (led.get(control.regulated_bus, 0.0) if control.is_tap else 0.0)
                if not wanted or (setting := self._next(i, wanted)) is None:
                    continue
                voltages = self.voltages + self._slopes(i) * (setting - self.settings[i])
                if abs(left := self._error(i, voltages[i])) < abs(error) or not left:
                    self.settings[i], self.voltages = setting, voltages
                    if control.is_tap:
                        led[control.regulated_bus] = wanted
            if before == self.settings or np.abs(self.voltages - start).max() > _TRUSTED_PU:
                return

    def is_outside(self, i: int) -> bool:
        """Whether a control's voltage is outside its band."""
        unmoved = self.settings[i] == self._controls[i].stored
        return abs(self._error(i, self.voltages[i])) > (_OVERLOOKED_PU if unmoved else _SETTLED_PU)

    def has_effect(self, i: int) -> bool:
        """Whether a control changes its voltage, which it does not where a source holds that."""
        control = self._controls[i]
        return bool(abs(self._slopes(i)[i]) * (control.most - control.least) > _NO_EFFECT_PU)

    def is_at_limit(self, i: int) -> bool:
        """Whether a control has no position left on the side that would help."""
        control = self._controls[i]
        error = self._error(i, self.voltages[i])
        return control.least == control.most or (
            self.has_effect(i) and self._next(i, error) is None
        )

    def _error(self, i: int, voltage: float) -> float:
        """The rise that would bring a voltage into the band."""
        record = self._controls[i].record
        return float(min(max(voltage, record.vmin), record.vmax) - voltage)

    def _next(self, i: int, rise: float) -> float | None:
        if not self.has_effect(i):
            return None
        control, now, change = self._controls[i], self.settings[i], rise / self._slopes(i)[i]
        if getattr(control.record, "switching", "") == "continuous":
            setting = float(min(max(now + change, control.least), control.most))
            return setting if (setting - now) * change > 0 else None
        levels = self._levels(i)
        ahead = (levels - now) * np.sign(change)
        beyond = ahead > _SAME_STEP * np.diff(levels).min()
        if not beyond.any():
            return None
        return float(levels[beyond][np.abs(ahead[beyond] - _STRIDE * abs(change)).argmin()])

    def _levels_of(self, i: int) -> Floats:
        return np.array(self._controls[i].record.levels())

    def _slopes_of(self, i: int) -> Floats:
        """Of every regulated voltage, by one control's setting."""
        equations, x, control = self._flow.equations, self._flow.x, self._controls[i]
        network, vm, va = equations.network, x[equations.vm], x[equations.va]
        drawn = np.zeros(equations.size)
        if control.is_tap:
            line = Line(*(parameter[control.index] for parameter in equations.lines))
            buses = np.array([network.from_bus[control.index], network.to_bus[control.index]])
            near, far = (Voltage(vm[bus], va[bus]) for bus in buses)
            (slopes,) = partials(
                lambda tap: np.array(line_flows(line._replace(tap=tap), near, far, np)), [line.tap]
            )
            drawn[buses], drawn[equations.vm.start + buses] = np.transpose(slopes)
        else:
            per_mvar = shunt_draw(0.0, 1 / network.base_mva, vm[control.index])
            drawn[equations.vm.start + control.index] = per_mvar.q
        return np.asarray(-self._solve(drawn)[self._rows])
