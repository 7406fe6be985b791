"""The lead-lag and the washout, each built on a lag."""

from abc import ABC, abstractmethod
from typing import Any


class Filters(ABC):
    """A subclass says what a signal is: an expression, a row of coefficients or a phasor."""

    @abstractmethod
    def lag(self, name: str, signal: Any, time_s: Any) -> Any:
        """1 / (1 + s time_s)."""

    def lead_lag(self, name: str, signal: Any, lead_s: Any, lag_s: Any) -> Any:
        """(1 + s lead_s) / (1 + s lag_s)."""
        lagged = self.lag(name, signal, lag_s)
        return lagged + lead_s / lag_s * (signal - lagged)

    def washout(self, name: str, signal: Any, gain_s: Any, time_s: Any) -> Any:
        """s gain_s / (1 + s time_s)."""
        return gain_s / time_s * (signal - self.lag(name, signal, time_s))
