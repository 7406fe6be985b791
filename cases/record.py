"""The decorator and number types that all of a case's records share."""

import math
import re
import reprlib
from collections.abc import Callable
from dataclasses import MISSING, dataclass, fields, is_dataclass
from functools import cache
from inspect import Parameter, Signature
from operator import attrgetter
from typing import Annotated, Any, TypeVar, dataclass_transform, get_args

from pydantic import AfterValidator, ConfigDict, Field, TypeAdapter, ValidationError
from pydantic_core import ArgsKwargs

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

_CONFIG = ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)


@dataclass_transform(frozen_default=True, kw_only_default=True)
def record(cls: type[_T]) -> type[_T]:
    """Make a frozen dataclass whose bad fields raise InputError, in `dataclasses.replace` too."""
    # `dataclass` would compile these methods anew for each kind of record, at every start.
    bare = dataclass(frozen=True, slots=True, kw_only=True, init=False, repr=False, eq=False)
    made: Any = bare(cls)
    compared = _getter([field.name for field in fields(made) if field.compare])
    shown = [field.name for field in fields(made) if field.repr]

    def initialise(self: _T, /, **values: object) -> None:
        try:
            _adapter(made).validator.validate_python(ArgsKwargs((), values), self_instance=self)
        except ValidationError as error:
            if not (keywords := _lowered_keywords(error)):
                raise _explain(made, error) from None
            initialise(self, **values | keywords)

    def equals(self: _T, other: object) -> Any:
        return compared(self) == compared(other) if type(other) is type(self) else NotImplemented

    def text(self: _T) -> str:
        values = ", ".join(f"{name}={getattr(self, name)!r}" for name in shown)
        return f"{type(self).__qualname__}({values})"

    initialise.__qualname__ = f"{made.__qualname__}.__init__"
    made.__init__, made.__repr__ = initialise, text
    made.__eq__, made.__hash__ = equals, lambda self: hash(compared(self))
    made.__pydantic_config__, made.__signature__ = _CONFIG, _FieldsAsSignature()
    checked: type[_T] = made
    return checked


@cache
def _adapter(cls: Any) -> TypeAdapter[Any]:
    """Built on first use, as most cases hold few kinds of record."""
    return TypeAdapter(cls)


def _getter(names: list[str]) -> Callable[[object], object]:
    """Of a tuple of attributes, however few."""
    if len(names) > 1:
        return attrgetter(*names)
    return lambda self: tuple(getattr(self, name) for name in names)


class _FieldsAsSignature:
    """What `help` and a notebook show of a record's keywords."""

    def __get__(self, _: object, cls: Any) -> Signature:
        keywords = []
        for field in fields(cls):
            default = field.default_factory() if callable(field.default_factory) else field.default
            keyword = Parameter(field.name, Parameter.KEYWORD_ONLY, annotation=field.type)
            keywords.append(keyword if default is MISSING else keyword.replace(default=default))
        return Signature(keywords)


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
