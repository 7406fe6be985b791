"""How a caller hears of the stages of a long solve."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import casadi

_listener: ContextVar[Callable[[str, int], None] | None] = ContextVar("listener", default=None)


@contextmanager
def hearing(listener: Callable[[str, int], None]) -> Iterator[None]:
    """Tell `listener` each stage of the work inside, with the steps done in it."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def tell(stage: str, done: int = 0) -> None:
    """Tell the listener, if there is one."""
    if listener := _listener.get():
        listener(stage, done)


class Iterations(casadi.Callback):  # type: ignore[misc]
    """Ipopt calls it at each iterate. It takes empty inputs, so that nothing is copied."""

    def __init__(self) -> None:
        super().__init__()
        self.done = 0
        self.construct("iterations", {})

    def get_n_in(self) -> int:
        """One for each part of a solution."""
        return int(casadi.nlpsol_n_out())

    def get_sparsity_in(self, index: int) -> casadi.Sparsity:
        """Nothing."""
        return casadi.Sparsity(0, 0)

    def eval(self, arguments: Any) -> list[int]:
        """Zero lets Ipopt go on."""
        tell("Solving the OPF: Ipopt's iterations", self.done)
        self.done += 1
        return [0]
