"""The error that every bad file, name or option raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file, name or option that cannot be used. The message names the cause."""


def unknown(what: str, name: str, valid: Iterable[str]) -> InputError:
    """The error for a name that is not among the valid ones, with the nearest that is."""
    names = list(valid)
    nearest = get_close_matches(name, names, n=1, cutoff=0.5)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    choices = f" Choose from {', '.join(names)}." if 0 < len(names) <= 16 else ""
    return InputError(f"Unknown {what} {name!r}.{hint}{choices}")
