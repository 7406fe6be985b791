"""Exact derivatives of the physics on arrays, by the complex step."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_STEP = 1e-100


def partials(function: Callable[..., Any], at: Sequence[Any]) -> list[NDArray[np.float64]]:
    """The derivative of an elementwise, real-analytic function by each of its arguments."""
    return [
        np.imag(function(*at[:index], at[index] + 1j * _STEP, *at[index + 1 :])) / _STEP
        for index in range(len(at))
    ]
