"""Calls CasADi on NumPy's own memory. Converting long series costs as much as computing them."""

import casadi
import numpy as np

from optplace.formulations.network import Floats


def evaluate(function: casadi.Function, **inputs: Floats) -> list[Floats]:
    """A function's dense outputs, as matrices. An input that is left out is zero."""
    buffer, run = function.buffer()
    held = {name: np.ravel(values, order="F").astype(float) for name, values in inputs.items()}
    for name, values in held.items():
        buffer.set_arg(function.index_in(name), values.data)
    outputs = [np.zeros(function.size_out(index)[::-1]) for index in range(function.n_out())]
    for index, values in enumerate(outputs):
        buffer.set_res(index, values.ravel().data)
    run()
    if buffer.ret():  # which a plain call would raise
        raise RuntimeError(f"{function.name()} failed.")
    return [values.T for values in outputs]


def evaluate_columns(function: casadi.Function, x: Floats, y: Floats, p: Floats) -> Floats:
    """The one dense output at each column of x and y. Making a `map` takes longer than this."""
    buffer, run = function.buffer()
    columns = np.ascontiguousarray(x.T, float), np.ascontiguousarray(y.T, float)
    outputs, p = np.zeros((x.shape[1], function.nnz_out(0))), np.array(p, float)
    buffer.set_arg(2, p.data)
    for states, unknowns, output in zip(*columns, outputs, strict=True):
        buffer.set_arg(0, states.data)
        buffer.set_arg(1, unknowns.data)
        buffer.set_res(0, output.data)
        run()
    return outputs.T
