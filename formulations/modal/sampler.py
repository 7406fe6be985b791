"""A sparse plant's frequency response at fixed points."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from optplace.formulations.modal.linear import Linearisation
from optplace.formulations.modal.modes import Complexes
from optplace.formulations.modal.sparse.pencil import Factors, Pencil

_FEW_INPUTS = 24


class Sampler:
    """With few inputs, all are sampled at once. With many, the factors are kept for those asked."""

    def __init__(
        self, linear: Linearisation, points: Complexes, outputs: list[str], inputs: list[str]
    ) -> None:
        self._linear, self._points, self._outputs, self._inputs = linear, points, outputs, inputs
        jacobian = linear.implicit_a.jacobian
        self.pencil = Pencil(jacobian, np.arange(jacobian.shape[0]) < len(linear.states))
        self._columns: dict[int, Complexes] = {}  # [point, output] for each input

    def response(self, outputs: Sequence[int], inputs: Sequence[int]) -> Complexes:
        """[point, output, input]."""
        if lacking := [each for each in inputs if each not in self._columns]:
            if len(self._inputs) <= _FEW_INPUTS:
                self._sample(range(len(self._inputs)), map(self.pencil.at, self._points.tolist()))
            else:
                self._sample(lacking, self._factors)
        found = np.empty((len(self._points), len(outputs), len(inputs)), complex)
        for place, each in enumerate(inputs):
            found[..., place] = self._columns[each][:, list(outputs)]
        return found

    def forget(self) -> None:
        """Free the factors, and keep the samples."""
        vars(self).pop("_factors", None)

    @cached_property
    def _factors(self) -> list[Factors]:
        return [self.pencil.at(s) for s in self._points.tolist()]

    def _sample(self, inputs: Sequence[int], factors: Iterable[Factors]) -> None:
        linear, names = self._linear, [self._inputs[each] for each in inputs]
        b = linear.few_b(names).astype(complex)
        seen = linear.sight(self._outputs, np.hstack([each.solve(b) for each in factors]))
        through = seen.reshape(len(self._outputs), len(self._points), len(names)).T
        direct = linear.d(self._outputs, names).T[:, None]
        self._columns.update(zip(inputs, through + direct, strict=True))
