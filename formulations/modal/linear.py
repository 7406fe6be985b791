"""The state-space matrices of a DAE at its start."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csc_array, csr_array, diags_array
from scipy.sparse.linalg import splu

from optplace.formulations.dynamics.dae import Dae
from optplace.formulations.dynamics.jacobian import jacobian_at_start
from optplace.formulations.errors import NoSolution
from optplace.formulations.modal.idle_integrators import without_idle_integrators
from optplace.formulations.modal.implicit import ImplicitMatrix
from optplace.formulations.modal.modes import Complexes
from optplace.formulations.network import Floats, Ints

Indices = Sequence[int] | Ints


@dataclass(frozen=True, repr=False, eq=False)
class StateSpace:
    """x' = A x + B u, y = C x + D u. It unpacks as A, B, C, D, so `control.ss(*model)` works."""

    A: Floats
    B: Floats
    C: Floats
    D: Floats
    states: list[str]
    inputs: list[str]
    outputs: list[str]

    def __iter__(self) -> Iterator[Floats]:
        return iter((self.A, self.B, self.C, self.D))

    def __repr__(self) -> str:
        sizes = len(self.states), len(self.inputs), len(self.outputs)
        return "<StateSpace: {} states, {} inputs, {} outputs>".format(*sizes)


class Linearisation:
    """A DAE's sparse Jacobian, from which the algebraic variables are eliminated on demand.

    Unless `whole`, the states of idle integrators count as algebraic.
    """

    def __init__(self, dae: Dae, *, whole: bool = False) -> None:
        self._jacobian = jacobian_at_start(dae)
        states, unknowns = len(dae.x.names), len(dae.x.names) + len(dae.y.names)
        kept = np.arange(states)
        if not whole:
            names = dae.x.names + dae.y.names
            self._jacobian, kept = without_idle_integrators(self._jacobian, names, states)
        if len(kept) < states:  # the states lead
            rows, columns = (
                np.concatenate([kept, np.setdiff1d(np.arange(size), kept)])
                for size in self._jacobian.shape
            )
            self._jacobian = self._jacobian[rows][:, columns]
        self.states = [dae.x.names[index] for index in kept]
        self._x, self._y = np.arange(len(kept)), np.arange(len(kept), unknowns)
        self._input = {name: unknowns + index for index, name in enumerate(dae.p.names)}
        self._output = {name: unknowns + index for index, name in enumerate(dae.signals)}
        self._shifted: dict[complex, Any] = {}
        try:
            self._gy: Any = splu(csc_array(self._block(self._y, self._y)))
        except RuntimeError:
            raise NoSolution(
                "The network's equations are singular at this operating point, so it has no "
                "linear model. Two infinite buses joined by no impedance would do that."
            ) from None

    @cached_property
    def a(self) -> Floats:
        """The state matrix."""
        return self._through_states(self._x)

    @cached_property
    def implicit_a(self) -> ImplicitMatrix:
        """The state matrix, for a grid on which it is too large to form."""
        unknowns = np.concatenate([self._x, self._y])
        return ImplicitMatrix(self._block(unknowns, unknowns), len(self._x), self._gy)

    def reach(self, lefts: Complexes, inputs: Sequence[str]) -> Complexes:
        """[vector, input]: w B for each column w, without forming B."""
        weights = np.vstack([lefts, self.implicit_a.weighing(lefts)])
        b = self._block(np.arange(len(weights)), [self._input[name] for name in inputs])
        return np.asarray((b.T @ weights).T)

    def sight(self, outputs: Sequence[str], rights: Complexes) -> Complexes:
        """[output, vector]: C v for each column v, without forming C."""
        motions = np.vstack([rights, self.implicit_a.following(rights)])
        c = self._block([self._output[name] for name in outputs], np.arange(len(motions)))
        return np.asarray(c @ motions)

    def b(self, inputs: Sequence[str]) -> Floats:
        """A column for each input."""
        columns = [self._input[name] for name in inputs]
        direct = self._block(self._x, columns).toarray()
        return np.asarray(direct - (self._block(self._y, columns).T @ self._rates_by_mismatch).T)

    def few_b(self, inputs: Sequence[str]) -> Floats:
        """As `b`, by a solve for each input and not for each state."""
        return self._at_once(self._x, inputs)

    def c(self, outputs: Sequence[str]) -> Floats:
        """A row for each of the DAE's signals that is named."""
        return self._through_states([self._output[name] for name in outputs])

    def d(self, outputs: Sequence[str], inputs: Sequence[str]) -> Floats:
        """What inputs do to outputs at once."""
        return self._at_once([self._output[name] for name in outputs], inputs)

    def _at_once(self, rows: Indices, inputs: Sequence[str]) -> Floats:
        columns = [self._input[name] for name in inputs]
        response = self._gy.solve(self._block(self._y, columns).toarray())
        direct = self._block(rows, columns).toarray()
        return np.asarray(direct - self._block(rows, self._y) @ response)

    def response(self, s: Complexes, outputs: Sequence[str], inputs: Sequence[str]) -> Complexes:
        """[point, output, input]: the transfer functions, from sparse factors that are kept."""
        rows, columns = [self._output[n] for n in outputs], [self._input[n] for n in inputs]
        unknowns = np.concatenate([self._x, self._y])
        rates = diags_array((unknowns < len(self._x)).astype(float))
        for at in set(s.tolist()) - self._shifted.keys():
            self._shifted[at] = splu(csc_array(at * rates - self._block(unknowns, unknowns)))
        b, c = self._block(unknowns, columns).toarray(), self._block(rows, unknowns)
        through = np.array([c @ self._shifted[at].solve(b) for at in s.tolist()])
        return np.asarray(through + self._block(rows, columns).toarray())

    def response_held(
        self,
        s: Complexes,
        held: Indices,
        seen: tuple[Indices, Sequence[str]],
        moved: tuple[Indices, Sequence[str]],
    ) -> Complexes:
        """[point, seen, moved]: the transfer functions while the `held` states do not respond.

        Seen are some states' rates, then outputs. Moved are some held states, then inputs.
        """
        rows = [*seen[0], *(self._output[name] for name in seen[1])]
        columns = [*moved[0], *(self._input[name] for name in moved[1])]
        free = np.concatenate([np.setdiff1d(self._x, held), self._y])
        rates = diags_array((free < len(self._x)).astype(float))
        a, b, c = self._block(free, free), self._block(free, columns), self._block(rows, free)
        # One solve for each row that sees a free variable: they are fewer than the columns.
        seeing = np.flatnonzero(abs(c).sum(axis=1))
        sight = c[seeing].T.toarray().astype(complex)
        through = np.zeros((len(s), len(rows), len(columns)), complex)
        for found, at in zip(through, s.tolist(), strict=True):
            found[seeing] = (b.T @ splu(csc_array((at * rates - a).T)).solve(sight)).T
        return np.asarray(through + self._block(rows, columns).toarray())

    def state_space(self, inputs: Sequence[str], outputs: Sequence[str]) -> StateSpace:
        """All four matrices."""
        matrices = self.a, self.b(inputs), self.c(outputs), self.d(outputs, inputs)
        return StateSpace(*matrices, list(self.states), list(inputs), list(outputs))

    def _through_states(self, rows: Indices) -> Floats:
        direct = self._block(rows, self._x).toarray()
        return np.asarray(direct - self._block(rows, self._y) @ self._mismatch_by_states)

    @cached_property
    def _mismatch_by_states(self) -> Floats:
        """inv(g_y) g_x."""
        return np.asarray(self._gy.solve(self._block(self._y, self._x).toarray()))

    @cached_property
    def _rates_by_mismatch(self) -> Floats:
        """The transpose of f_y inv(g_y)."""
        return np.asarray(self._gy.solve(self._block(self._x, self._y).toarray().T, trans="T"))

    def _block(self, rows: Indices, columns: Indices) -> csr_array:
        return self._jacobian[np.asarray(rows, np.intp)][:, np.asarray(columns, np.intp)]
