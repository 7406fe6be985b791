"""The decorator and number types that all of a case's records share."""

import math
from typing import Annotated, TypeVar, dataclass_transform

from pydantic import AfterValidator, ConfigDict, Field
from pydantic.dataclasses import dataclass

_T = TypeVar("_T")


def _refuse_nan(value: float) -> float:
    if math.isnan(value):
        raise ValueError("expected a number or an infinite limit, not NaN")
    return value


Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Limit = Annotated[float, Field(allow_inf_nan=True), AfterValidator(_refuse_nan)]

_CONFIG = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)


@dataclass_transform(frozen_default=True, kw_only_default=True)
def record(cls: type[_T]) -> type[_T]:
    """Make a frozen dataclass that validates its fields, in `dataclasses.replace` too."""
    return dataclass(frozen=True, slots=True, kw_only=True, config=_CONFIG)(cls)
