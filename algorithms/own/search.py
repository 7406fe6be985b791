"""Runs a user's function as one of the algorithms."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

import numpy as np

from optplace.algorithms.base import Algorithm
from optplace.algorithms.evaluations import Evaluations, Stop
from optplace.algorithms.isolation import borrowed_generators
from optplace.algorithms.own.box import Box, SearchEnded


@dataclass(frozen=True, eq=False, kw_only=True)
class OwnSearch(Algorithm):
    """Calls `function(problem, rng)`. `refusal` makes the error for a misuse of the problem."""

    function: Callable[..., object]
    name: str = ""
    title: str = ""
    refusal: Callable[[str], Exception]

    def run(self, evaluations: Evaluations, rng: Random) -> Stop | None:
        box = Box(evaluations, rng, self._refused)
        unwound = None
        try:
            with borrowed_generators(rng):  # much published code draws from the global ones
                self.function(box, np.random.default_rng(rng.getrandbits(128)))
        except SearchEnded as end:
            unwound = end.__traceback__
        except Exception:
            if not isinstance(box.ending, BaseException):  # else that is the cause
                raise
        finally:
            ending, box.ending = box.ending, "returned"
        if isinstance(ending, BaseException):
            raise ending.with_traceback(ending.__traceback__ or unwound)
        if not box.evaluations:
            raise self._refused("it ended without a call of problem(point).")
        return (ending or "returned") if evaluations.remaining else None

    def _refused(self, message: str) -> Exception:
        return self.refusal(f"algorithm {self.name}: {message}")
