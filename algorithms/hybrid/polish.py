"""Improves a candidate's genes by sequential quadratic programming on the evaluator's gradients."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from optplace.algorithms.evaluations import Evaluations
from optplace.algorithms.problem import Candidate, Gradients, Outcome

# SLSQP's first steps assume unit curvature, which suits genes stretched by about this much.
_STRETCH = 4.0
_TOLERANCE = 1e-7

Tried = tuple[Candidate, Outcome]


class _Enough(Exception):
    """Ends SLSQP from inside."""


def polish(evaluations: Evaluations, start: Tried, budget: int) -> Tried:
    """The best that this budget finds near a start. One beyond its limits returns first."""
    descent = _Descent(evaluations, start, budget)
    if start[1].violation:
        descent.minimise(
            lambda gradients: Gradients(-gradients.limits, gradients.limits[:0]),
            done=lambda outcome: not outcome.violation,
        )
    if not descent.best[1].violation:
        descent.minimise(lambda gradients: gradients, done=lambda outcome: False)
    return descent.best


class _Descent:
    def __init__(self, evaluations: Evaluations, start: Tried, budget: int) -> None:
        self.best = start
        self._evaluations, self._left = evaluations, budget

    def minimise(
        self, view: Callable[[Gradients], Gradients], done: Callable[[Outcome], bool]
    ) -> None:
        """Minimise a level that lies above every piece; the level is the last variable."""
        from scipy.optimize import minimize

        genes = _STRETCH * np.ravel(self.best[0].genes)
        latest: dict[bytes, Gradients] = {}

        def gradients_at(x: NDArray[np.float64]) -> Gradients:
            if (key := x[:-1].tobytes()) not in latest:
                outcome = self._evaluate(x[:-1] / _STRETCH)
                if outcome.slopes is None or done(outcome):
                    raise _Enough
                latest.clear()
                latest[key] = view(outcome.slopes)
            return latest[key]

        def slack(x: NDArray[np.float64]) -> NDArray[np.float64]:
            pieces, limits = gradients_at(x)
            return np.concatenate([x[-1] - pieces[:, 0], limits[:, 0]])

        def slack_jacobian(x: NDArray[np.float64]) -> NDArray[np.float64]:
            pieces, limits = gradients_at(x)
            by_level = np.repeat([1.0, 0.0], [len(pieces), len(limits)])
            return np.column_stack([np.vstack([-pieces, limits])[:, 1:] / _STRETCH, by_level])

        with suppress(_Enough):
            start = np.append(genes, 0.0)
            start[-1] = gradients_at(start).pieces[:, 0].max()
            minimize(  # type: ignore[call-overload]
                lambda x: (x[-1], np.eye(len(x))[-1]),
                start,
                jac=True,
                method="SLSQP",
                bounds=[(0, _STRETCH)] * len(genes) + [(-np.inf, np.inf)],
                constraints={"type": "ineq", "fun": slack, "jac": slack_jacobian},
                options={"maxiter": max(self._left, 1), "ftol": _TOLERANCE},
            )

    def _evaluate(self, genes: NDArray[np.float64]) -> Outcome:
        if self._left <= 0 or not self._evaluations.remaining or not np.isfinite(genes).all():
            raise _Enough
        self._left -= 1
        sites = self.best[0].sites
        rows = genes.clip(0, 1).reshape(len(sites), -1).tolist()
        candidate = Candidate(sites, tuple(map(tuple, rows)))
        (outcome,) = self._evaluations.outcomes([candidate._replace(sloped=True)])
        if outcome.rank < self.best[1].rank:
            self.best = candidate, outcome
        return outcome
