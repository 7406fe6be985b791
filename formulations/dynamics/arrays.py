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
