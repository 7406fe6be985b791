"""The decorator and number types that all of a case's records share."""

import math
import re
import reprlib
from dataclasses import fields, is_dataclass
from functools import wraps
from typing import Annotated, Any, TypeVar, dataclass_transform, get_args

from pydantic import AfterValidator, ConfigDict, Field, ValidationError
from pydantic.dataclasses import dataclass, rebuild_dataclass

from optplace.cases.errors import InputError, unknown

_T = TypeVar("_T")


def _refuse_nan(value: float) -> float:
    if math.isnan(value):
        raise ValueError("expected a number or an infinite limit")
    return value


Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Limit = Annotated[float, Field(allow_inf_nan=True), AfterValidator(_refuse_nan)]
Unchecked = Annotated[float, Field(allow_inf_nan=True)]  # the studies that need it check it

# A validator is built on first use, as most cases hold few kinds of record.
_CONFIG = ConfigDict(
    extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True
)


@dataclass_transform(frozen_default=True, kw_only_default=True)
def record(cls: type[_T]) -> type[_T]:
    """Make a frozen dataclass whose bad fields raise InputError, in `dataclasses.replace` too."""
    made: Any = dataclass(frozen=True, slots=True, kw_only=True, config=_CONFIG)(cls)
    validate = made.__init__

    @wraps(validate)
    def initialise(self: _T, /, **values: object) -> None:
        if not made.__pydantic_complete__:
            rebuild_dataclass(made)
            made.__init__ = initialise  # building has put pydantic's own back
        try:
            validate(self, **values)
        except ValidationError as error:
            if not (keywords := _lowered_keywords(error)):
                raise _explain(made, error) from None
            initialise(self, **values | keywords)

    made.__init__ = initialise
    checked: type[_T] = made
    return checked


def _lowered_keywords(error: ValidationError) -> dict[str, object]:
    """The refused keywords that are valid in lower case, by field."""
    return {
        str(fault["loc"][0]): word
        for fault in error.errors()
        if fault["type"] == "literal_error" and len(fault["loc"]) == 1
        if (word := str(fault["input"]).strip().lower()) != fault["input"]
        if word in _keywords(fault["msg"])
    }


def _keywords(message: str) -> list[str]:
    return re.findall(r"'(\w+)'", message)


def _explain(cls: Any, error: ValidationError) -> InputError:
    # A misspelt key also leaves the right one missing; the misspelling is the cause.
    fault = min(error.errors(), key=lambda fault: fault["type"] != "unexpected_keyword_argument")
    if isinstance(cause := fault.get("ctx", {}).get("error"), InputError):  # of a whole record
        return cause
    keys = [key for key in fault["loc"] if isinstance(key, str)]
    if fault["type"] == "unexpected_keyword_argument":
        return unknown("key", keys[-1], _keys_under(cls, keys[:-1]))
    if fault["type"] == "missing":
        whole = isinstance(fault["loc"][-1], str)
        return InputError(f"{'.'.join(keys)} {'is missing' if whole else 'lacks a value'}.")
    keywords = _keywords(fault["msg"]) if fault["type"] == "literal_error" else []
    if keywords and isinstance(fault["input"], str):
        return unknown(".".join(keys), fault["input"], keywords)
    expected = fault["msg"].removeprefix("Value error, ").replace("Input should be", "expected")
    return InputError(f"{'.'.join(keys)}: {expected}; got {reprlib.repr(fault['input'])}.")


def _keys_under(cls: Any, path: list[str]) -> list[str]:
    for key in path:
        annotation = next(field.type for field in fields(cls) if field.name == key)
        cls = next(kind for kind in (annotation, *get_args(annotation)) if is_dataclass(kind))
    return [field.name for field in fields(cls)]
