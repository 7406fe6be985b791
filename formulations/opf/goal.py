"""A model's objective, or its two: one is optimised while a parameter bounds the other."""

from collections.abc import Sequence
from math import inf, isclose
from typing import Any, NamedTuple

import pyomo.core as pyo

from optplace.cases import InputError
from optplace.formulations.opf.duals import Duals
from optplace.formulations.opf.grid import GridModel
from optplace.formulations.opf.held import ROOM, HeldNetwork
from optplace.formulations.opf.objectives import INVESTMENT, Objective
from optplace.formulations.opf.part import Part
from optplace.formulations.opf.sums import Terms
from optplace.formulations.point import OperatingPoint, highest_loading

_LEAST_SCALE = 1e-2  # of a bounded value, in any unit
_TIGHT = 1e-4


class Aim(NamedTuple):
    """Which objective is optimised, and the worst that the other may be, in its unit and sense."""

    optimised: int = 0
    bound: float | None = None
    tilt: float = 0.0  # the weight of the other's score, beside the optimised one's 1
    penalty: float | None = None  # for each unit past the bound, which may then be passed


PLAIN = Aim()


class Goal:
    """Gives the model its objective. `aim` changes parameters only."""

    def __init__(self, model: GridModel, objectives: Sequence[Objective]) -> None:
        self._model, self._objectives, self._aim = model, objectives, PLAIN
        model.piecewise_cost = pyo.VarList()
        model.cost_segment = pyo.ConstraintList()
        scores = [each.sign * each.within(model) for each in objectives]
        parts = [part for each in objectives for part in each.parts if part != INVESTMENT]
        self._row = None
        if len(objectives) == 1:
            model.objective = pyo.Objective(expr=scores[0])
        else:
            part = Part(model)
            self._weights, self._scales = ([part.parameter(0.0) for _ in scores] for _ in "ws")
            self._bound = part.parameter(inf)
            self._penalty, self._most_excess = part.parameter(0.0), part.parameter(0.0)
            excess = part.variable(0, self._most_excess)
            model.objective = pyo.Objective(
                expr=_dot(self._weights, scores) + self._penalty * excess
            )
            self._row = part.require((None, _dot(self._scales, scores) - excess, self._bound))
            model.cap_ceilings()
            self.aim(PLAIN)
        if not model.loading.fixed and not all(part.keeps_ratings for part in parts):
            network = model.network  # the ratings hold for the other objective's sake
            model.loading.setub(1)
            if isinstance(network, HeldNetwork):
                model.loading.setub(max(1, highest_loading(network, network.flow) + ROOM))

    def aim(self, aim: Aim) -> None:
        """Set the parameters for the next solves."""
        self._aim = aim
        if self._row is None:
            return
        for index, (weight, scale) in enumerate(zip(self._weights, self._scales, strict=True)):
            weight.value, scale.value = 1.0 if index == aim.optimised else aim.tilt, 0.0
        self._bound.value, self._penalty.value, self._most_excess.value = inf, 0.0, 0.0
        if aim.bound is not None:
            other, size = 1 - aim.optimised, max(abs(aim.bound), _LEAST_SCALE)
            self._scales[other].value = 1 / size
            self._bound.value = self._objectives[other].sign * aim.bound / size
            if aim.penalty is not None:
                self._penalty.value, self._most_excess.value = aim.penalty * size, inf

    def in_lagrangian(self, duals: Duals) -> Terms:
        """Each objective with the weight that its value has there."""
        weights = [1.0]
        if self._row is not None:
            pairs = zip(self._weights, self._scales, strict=True)
            weights = [w.value + duals.multiplier(self._row) * scale.value for w, scale in pairs]
        return tuple((w * o.sign, o) for w, o in zip(weights, self._objectives, strict=True))

    def score_per_load_mw(self, duals: Duals) -> float:
        """How load enters the Lagrangian, other than through the power balance."""
        direct = sum(weight * each.per_load_mw for weight, each in self.in_lagrangian(duals))
        return float(direct + self._model.readings.per_load_mw(duals))

    def read(self, point: OperatingPoint, score: float) -> tuple[list[float], dict[str, float]]:
        """The objectives' true values at the loaded solution, and those of the sums' terms."""
        model, optimised = self._model, self._objectives[self._aim.optimised]
        if self._row is None and not optimised.terms and not model.readings.exact:
            return [optimised.sign * score], {}
        relaxed = self._value(optimised, exact=False)
        for variable, least in model.ceilings:
            variable.set_value(least(point), skip_validation=True)
        values = [self._value(each) for each in self._objectives]
        true = self._value(optimised, exact=False)
        if model.readings.exact and not isclose(true, relaxed, rel_tol=_TIGHT, abs_tol=10 * _TIGHT):
            raise InputError(
                f"The objective {optimised.name} rewards a higher piecewise cost, or now rewards "
                "and now penalises an abs(), which the OPF cannot follow. Square the quantity."
            )
        terms = {t.name: self._value(t) for each in self._objectives for _, t in each.terms}
        return values, terms

    def _value(self, objective: Objective, exact: bool = True) -> float:
        solved = objective.within(self._model)
        return float(
            pyo.value(self._model.readings.exact.get(id(solved), solved) if exact else solved)
        )


def _dot(weights: Sequence[Any], values: Sequence[Any]) -> Any:
    return sum(weight * value for weight, value in zip(weights, values, strict=True))
