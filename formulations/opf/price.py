"""What a device costs to build."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from optplace.cases.devices import Device

HOURS_A_YEAR = 8760
_LARGEST_SIZE_MVAR = 400.0  # the price curves end here


def largest_size_mvar(device: Device) -> float:
    """A link's rating if it has one, else the end of the price curves."""
    return getattr(device, "rating_mva", None) or _LARGEST_SIZE_MVAR


@dataclass(frozen=True)
class Price:
    """A price curve, and the annuity over which it is paid."""

    unit_price: tuple[float, float, float]
    years: float
    interest: float

    def investment_usd(self, size_mvar: Any) -> Any:
        """The price of a device of this size."""
        a, b, c = self.unit_price
        return 1000 * size_mvar * (a * size_mvar**2 + b * size_mvar + c)

    def hourly_usd(self, size_mvar: Any) -> Any:
        """That price spread over every hour of the annuity."""
        repaid = -math.expm1(-self.years * math.log1p(self.interest))  # 1 - (1 + interest)^-years
        yearly = self.interest / repaid if repaid else 1 / self.years
        return yearly / HOURS_A_YEAR * self.investment_usd(size_mvar)


Charge = Callable[[Price, Any], Any]  # what a device of a size in Mvar adds to an objective
