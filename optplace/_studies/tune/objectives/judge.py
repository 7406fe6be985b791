"""How an objective other than the damping scores a design, with stability first."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from optplace.algorithms.problem import Gradients, Outcome
from optplace.formulations.modal.closed_loop import ClosedLoop
from optplace.formulations.modal.modes import Complexes
from optplace.formulations.modal.plant import LinearPlant
from optplace.formulations.modal.stuck import successors
from optplace.formulations.network import Floats, Ints

_CLEARANCE = 1e-5  # 1/s; the polish aims this far left of the axis
_UNSTABLE = 10  # as `unsolved`, so that it ranks below any stable design, whatever that breaks


class Seen(NamedTuple):
    """Some loops in one scenario. `before` are the roots of `given`, as the search sees them."""

    plant: LinearPlant
    inputs: Sequence[int]
    outputs: Sequence[int]
    washout_s: float
    given: LinearPlant
    before: Complexes


class Verdict(NamedTuple):
    """A value as users see it, and the pieces whose largest a search minimises."""

    value: float
    pieces: Floats
    slopes: Floats | None = None  # [piece, loop, 5], by the parameters' logarithms


class Judge(Protocol):
    """Scores designs in one scenario."""

    def __call__(self, parameters: Floats, roots: Complexes, slopes: Complexes | None) -> Verdict:
        """`roots` has one of each pair. With their `slopes`, the verdict has slopes too."""


class Judged(NamedTuple):
    """A scenario's verdict, and its roots' real parts as pieces too."""

    verdict: Verdict
    growth: Verdict


def in_scenario(
    judge: Judge, loop: ClosedLoop, parameters: Floats, active: Ints, sloped: bool
) -> Judged:
    """Only the `active` loops are closed; the others' slopes are zero."""
    own = parameters[active]
    roots, slopes = loop.roots_and_slopes(own) if sloped else (loop.roots(own), None)
    upper = roots.imag >= 0
    roots, slopes = roots[upper], None if slopes is None else slopes[upper]
    free = ~successors(loop.stuck, roots)
    rates = roots.real[free]
    growth = Verdict(float(rates.max()), rates, None if slopes is None else slopes.real[free])

    def for_all_loops(verdict: Verdict) -> Verdict:
        if verdict.slopes is None:
            return verdict
        every = np.zeros((len(verdict.pieces), *parameters.shape))
        every[:, active] = verdict.slopes
        return verdict._replace(slopes=every)

    return Judged(for_all_loops(judge(own, roots, slopes)), for_all_loops(growth))


def outcome(found: Sequence[Judged], by_genes: Callable[[Floats], Floats] | None) -> Outcome:
    """The worst scenario decides. With `by_genes` it has slopes, whose limits keep it stable."""
    verdicts, growths = [each.verdict for each in found], [each.growth for each in found]
    worst = max(verdicts, key=lambda each: each.pieces.max())
    growth = max(each.value for each in growths)
    unsolved, violation = (_UNSTABLE, growth + _CLEARANCE) if growth >= 0 else (0, 0.0)
    plain = Outcome(float(worst.pieces.max()), unsolved, violation=violation, shown=worst.value)
    if by_genes is None:
        return plain
    limits = -_largest(growths, by_genes)
    limits[:, 0] -= _CLEARANCE
    return replace(plain, slopes=Gradients(_largest(verdicts, by_genes), limits))


def _largest(verdicts: Sequence[Verdict], by_genes: Callable[[Floats], Floats]) -> Floats:
    """The largest pieces with their slopes: always as many, as the polish needs."""
    sizes = np.concatenate([each.pieces for each in verdicts])
    slopes = np.concatenate([each.slopes for each in verdicts if each.slopes is not None])
    genes = slopes[0].size
    order = np.argsort(-sizes)[: 10 + genes]
    padding = np.zeros((10 + genes - len(order), 1 + genes))
    padding[:, 0] = min(sizes.min(), 0) - 1
    return np.vstack([np.column_stack([sizes[order], by_genes(slopes[order])]), padding])
