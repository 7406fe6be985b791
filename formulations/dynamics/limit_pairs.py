"""A model's lower and upper limits, which files sometimes give the wrong way round."""

from collections.abc import Collection
from typing import Any

# Every other pair is named ...min and ...max.
_OTHER_PAIRS = {"uc": "uo", "vcl": "vcu"}


def limit_pairs(names: Collection[str]) -> list[tuple[str, str]]:
    """The lower and the upper limits among a model's fields."""
    uppers = {name: name[:-3] + "max" for name in names if name.endswith("min")} | _OTHER_PAIRS
    return [(low, high) for low, high in uppers.items() if low in names and high in names]


def swapped_pairs(figures: dict[str, Any], special_zeros: Collection[str]) -> list[tuple[str, str]]:
    """The pairs whose lower limit is the greater. A zero in `special_zeros` is not a limit."""
    return [
        (low, high)
        for low, high in limit_pairs(figures)
        if figures[low] > figures[high]
        and all(figures[name] or name not in special_zeros for name in (low, high))
    ]
