"""Collects variables and equations into x' = f(x, y, p), 0 = g(x, y, p)."""

from collections.abc import Iterator, KeysView, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import casadi
import numpy as np
from scipy.sparse import coo_array, csc_array

from optplace.cases import InputError
from optplace.cases.limits import MOST_STATES
from optplace.formulations.dynamics.arrays import evaluate
from optplace.formulations.dynamics.notes import Notes
from optplace.formulations.dynamics.scalar import Values, fmin
from optplace.formulations.network import Floats

# A CasADi scalar or a number.
Signal = Any

# A start keeps this far inside its limits, so that linearisation never sits on a corner.
_CLEARANCE = 1e-6
# Limits that are closer than this leave no room: the clearance would be much of it.
_LEAST_ROOM = 1e-5
_ONE_WAY = "It can move only one way, but the modes take it as free both ways."


class Vector(NamedTuple):
    """Named symbols and their starting values."""

    names: list[str]
    symbols: casadi.SX
    start: Floats


@dataclass(frozen=True)
class Dae:
    """The equations of a grid that starts at rest. `p` holds inputs and switches.

    g = `local` + `network` y. The network's fixed admittances stand apart because a matrix
    applies them many times faster than expressions do.
    """

    x: Vector
    y: Vector
    p: Vector
    f: casadi.SX
    local: casadi.SX
    network: csc_array
    signals: dict[str, casadi.SX]
    margins: dict[str, casadi.SX]  # of each limited quantity from its nearer limit

    @cached_property
    def g(self) -> casadi.SX:
        """The algebraic equations in full."""
        return self.local + casadi.mtimes(as_casadi(self.network), self.y.symbols)

    def function(self, outputs: Sequence[casadi.SX]) -> casadi.Function:
        """From `x`, `y` and `p` to these expressions."""
        symbols = [vector.symbols for vector in (self.x, self.y, self.p)]
        output_names = [f"o{i}" for i in range(len(outputs))]
        return casadi.Function("dae", symbols, outputs, ["x", "y", "p"], output_names)

    def residuals_at_start(self) -> Floats:
        """f and then g, without the cost of making g's expression."""
        sides = self.function([self.f, self.local])
        f, local = evaluate(sides, x=self.x.start, y=self.y.start, p=self.p.start)
        return np.append(f, local.ravel() + self.network @ self.y.start)


class _Symbol(NamedTuple):
    name: str
    symbol: casadi.SX
    start: float


class Builder:
    """A DAE under construction. Every symbol knows its starting value."""

    def __init__(self, growing: bool = False) -> None:
        self.growing = growing
        self.warnings: list[str] = []
        self.notes = Notes()  # the warnings that concern one record each
        self._frozen = 0
        self._symbols: dict[int, _Symbol] = {}
        self._starts = Values()
        self._parameters: dict[str, _Symbol] = {}
        self._differential: list[tuple[_Symbol, Signal]] = []
        self._algebraic: list[tuple[_Symbol, Signal]] = []
        self._coupled: tuple[Sequence[casadi.SX], coo_array] = [], coo_array((0, 0))
        self._margins: dict[str, Signal] = {}
        self._driven: dict[str, Signal] = {}

    def variable(self, name: str, start: float) -> casadi.SX:
        """A new unknown, which needs one call of `equate`."""
        symbol = self._starts.symbol(name, float(start))
        self._symbols[symbol.element_hash()] = _Symbol(name, symbol, float(start))
        return symbol

    def equate(self, variable: casadi.SX, right_side: Signal, time_constant: float = 0.0) -> None:
        """time_constant * variable' = right_side. A zero time constant makes it algebraic."""
        symbol = self._symbols[variable.element_hash()]
        if time_constant:
            self._differential.append((symbol, right_side / time_constant))
            if len(self._differential) > MOST_STATES:
                raise InputError(f"The model has more than {MOST_STATES:,} states, the limit.")
        else:
            self._algebraic.append((symbol, right_side))

    def couple(self, variables: Sequence[casadi.SX], matrix: coo_array) -> None:
        """Add a matrix times these algebraic variables to their own equations. Call it once."""
        self._coupled = variables, matrix

    def parameter(self, name: str, start: float = 0.0) -> casadi.SX:
        """The input or switch of this name, made on first use."""
        if name not in self._parameters:
            self._parameters[name] = self._symbols[self.variable(name, start).element_hash()]
        return self._parameters[name].symbol

    def growth(self, name: str, start: float) -> Signal:
        """A value that changes as the load grows: a parameter if it does, else a number."""
        return self.parameter(name, start) if self.growing else start

    @property
    def parameter_names(self) -> KeysView[str]:
        """The inputs and switches so far."""
        return self._parameters.keys()

    def drive(self, name: str, output: casadi.SX) -> None:
        """Add a controller's output, which must be a variable, to an input."""
        self._driven[name] = self._driven.get(name, self._parameters[name].symbol) + output

    def value(self, expression: Signal) -> float:
        """An expression at the start."""
        if not isinstance(expression, casadi.SX):
            return float(expression)
        return self._starts.of(expression)

    def limits(
        self, name: str, quantity: Signal, low: Signal, high: Signal
    ) -> tuple[Signal, Signal]:
        """A quantity's limits, moved out with a warning if it starts beyond one."""
        start, least, most = map(self.value, (quantity, low, high))
        if not least - _CLEARANCE <= start <= most + _CLEARANCE:
            self.notes.add(
                "beyond",
                name,
                f"starts at {start:.4g}, beyond its limits of {least:.4g} and {most:.4g}; "
                f"the limit is moved there. {_ONE_WAY}",
            )
        elif min(start - least, most - start) <= _CLEARANCE:
            self.note_one_way(name)
        low -= max(0.0, least - start + _CLEARANCE)
        high += max(0.0, start - most + _CLEARANCE)
        self._margins[name] = fmin(quantity - low, high - quantity)
        return low, high

    def note_one_way(self, name: str) -> None:
        """Warn that a quantity starts on a limit."""
        self.notes.add("on a limit", name, f"starts on a limit. {_ONE_WAY}")

    def frozen(self, name: str, low: Signal, high: Signal) -> bool:
        """Whether limits leave a quantity no room. If so, the caller must hold it at its start.

        The clearance would otherwise let it act in the linear model, though not in time.
        """
        least, most = self.value(low), self.value(high)
        if most - least > _LEAST_ROOM:
            return False
        self.freeze(name, f"its limits, {least:z.4g} and {most:z.4g}, leave it no room")
        return True

    def freeze(self, name: str, reason: str) -> None:
        """Record that a quantity is held at its start."""
        self._frozen += 1
        self._margins[name] = 0.0
        self.notes.add("frozen", name, f"is frozen at its starting value: {reason}.")

    @contextmanager
    def pruning(self, outputs: Sequence[Signal]) -> Iterator[None]:
        """If a block declared within is frozen, hold still the variables that it cuts off.

        Their eigenvalues, such as an idle integrator's zero, would otherwise pass for the grid's.
        """
        frozen, lists = self._frozen, (self._differential, self._algebraic)
        marks = [len(rows) for rows in lists]
        yield
        if self._frozen == frozen:
            return
        new = [rows[mark:] for rows, mark in zip(lists, marks, strict=True)]
        idle = _idle([(s.symbol, side) for rows in new for s, side in rows], outputs)
        for rows, mark, added in zip(lists, marks, new, strict=True):
            rows[mark:] = [row for row in added if row[0].symbol.element_hash() not in idle]
        for key in idle:
            symbol = self._symbols[key]
            self._algebraic.append((symbol, symbol.start - symbol.symbol))

    def finish(self, signals: dict[str, Signal]) -> Dae:
        """The equations so far, with these outputs."""
        equations = self._differential, self._algebraic
        groups = [[side for _, side in rows] for rows in equations]
        groups += [list(signals.values()), list(self._margins.values())]
        columns = list(map(stack, groups))
        if self._driven:
            inputs = stack([self._parameters[name].symbol for name in self._driven])
            columns = casadi.substitute(columns, [inputs], [stack(list(self._driven.values()))])
        f, g, outputs, margins = columns
        x, y = (_vector([symbol for symbol, _ in rows]) for rows in equations)
        return Dae(
            x,
            y,
            _vector(list(self._parameters.values())),
            f,
            g,
            self._network(),
            dict(zip(signals, outputs.nonzeros(), strict=True)),
            dict(zip(self._margins, margins.nonzeros(), strict=True)),
        )

    def _network(self) -> csc_array:
        variables, matrix = self._coupled
        rows = {each.symbol.element_hash(): row for row, (each, _) in enumerate(self._algebraic)}
        at = np.array([rows[each.element_hash()] for each in variables], np.intc)
        network = csc_array((matrix.data, (at[matrix.row], at[matrix.col])), (len(rows),) * 2)
        network.eliminate_zeros()
        return network


def as_casadi(matrix: csc_array) -> casadi.DM:
    """A sparse matrix as CasADi's."""
    matrix = csc_array(matrix).sorted_indices()
    # CasADi takes lists ten times as fast as it takes SciPy's matrix.
    pattern = casadi.Sparsity(*matrix.shape, matrix.indptr.tolist(), matrix.indices.tolist())
    return casadi.DM(pattern, matrix.data.tolist())


def stack(entries: Sequence[Signal]) -> casadi.SX:
    """A dense column, which may be empty."""
    return casadi.densify(casadi.vertcat(casadi.SX(0, 1), *entries))


def _vector(symbols: list[_Symbol]) -> Vector:
    starts = np.array([each.start for each in symbols])
    return Vector([each.name for each in symbols], stack([each.symbol for each in symbols]), starts)


def _idle(equations: list[tuple[casadi.SX, Signal]], outputs: Sequence[Signal]) -> list[int]:
    """The hashes of variables that no outside signal moves, or that move no output."""
    reads = {
        variable.element_hash(): {each.element_hash() for each in casadi.symvar(casadi.SX(side))}
        for variable, side in equations
    }
    still = set(reads)
    while moved := {key for key in still if reads[key] - still}:
        still -= moved
    acting: set[int] = set()
    found = {output.element_hash() for output in outputs}
    while found := (found & reads.keys()) - still - acting:
        acting |= found
        found = {each for key in found for each in reads[key]}
    return [key for key in reads if key not in acting]
