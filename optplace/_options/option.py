"""An option, and a frozen group of them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic, TypeVar

from optplace._options.checks import Names, names, number, whole_number

_T_co = TypeVar("_T_co", covariant=True)


@dataclass
class Option(Generic[_T_co]):
    """A field of a group. `check` takes its name and what was given, which has the type `hint`."""

    hint: Any
    default: Any
    check: Callable[[str, Any], _T_co]
    metavar: str
    help: str
    repeats: bool = False  # as a flag
    name: str = field(init=False)
    panel: str = field(init=False)  # of its help page

    def __get__(self, group: object, owner: object) -> _T_co:
        """Gives the field its type. A group's own value hides it."""
        raise AttributeError(self.name)

    def optional(self) -> "Option[_T_co | None]":
        """The same option, which is None unless it is given."""

        def check(name: str, given: object) -> _T_co | None:
            return None if given is None else self.check(name, given)

        return Option(self.hint | None, None, check, self.metavar, self.help, self.repeats)

    @property
    def flag(self) -> str:
        """The option as it is typed."""
        word = self.name.replace("_", "-")
        return f"--{word}/--no-{word}" if self.default is True else f"--{word}"

    @property
    def shown_default(self) -> str:
        """Nothing, where the help says what happens without the option."""
        return {"True": "on", "False": "", "None": "", "()": ""}.get(
            text := str(self.default), text
        )

    @property
    def flag_help(self) -> str:
        """The sentence of a help page."""
        default = f" (default: {self.shown_default})" if self.shown_default else ""
        return f"{self.help[:-1]}{default}.{' Repeat for more.' * self.repeats}"


class Group:
    """Checked values of the options that a class and its bases declare."""

    def __init__(self, **keywords: object) -> None:
        for name, option in self.fields().items():
            vars(self)[name] = option.check(name, keywords.get(name, option.default))
        for group in type(self).__mro__:
            if check := vars(group).get("_check"):  # of its options together
                check(self)

    def __init_subclass__(cls, panel: str = "Study") -> None:
        for name, option in vars(cls).items():
            if isinstance(option, Option):
                option.name, option.panel = name, panel

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"{name}: options are frozen.")

    @classmethod
    def fields(cls) -> dict[str, Option[Any]]:
        """The options by name. A class's own hides its bases' of that name."""
        found: dict[str, Option[Any]] = {}
        for group in cls.__mro__:
            found |= {n: o for n, o in vars(group).items() if type(o) is Option and n not in found}
        return found

    def given(self, *among: "str | type[Group]") -> list[str]:
        """Those of these options, and of these groups' options, that are not at their defaults."""
        fields = self.fields()
        asked = (n for each in among for n in ([each] if isinstance(each, str) else each.fields()))
        return [n for n in asked if getattr(self, n) != fields[n].check(n, fields[n].default)]


def switch(help: str, *, on: bool = False) -> Option[bool]:
    """An option without a value."""
    return Option(bool, on, lambda _, given: bool(given), "", help)


def real(default: float | None, unit: str, help: str, least: float | None = None) -> Option[float]:
    """A number that is at least `least`, or else above zero."""
    check = partial(number, least=least or 0, above=least is None)
    return Option(float, default, check, unit, help)


def whole(default: int | None, unit: str, help: str, least: int) -> Option[int]:
    """An integer that is at least `least`."""
    return Option(int, default, partial(whole_number, least=least), unit, help)


def text(default: str | None, metavar: str, help: str, hint: Any = str) -> Option[str]:
    """A name, which the study looks up in its case or in a table."""
    return Option(hint, default, lambda _, given: str(given), metavar, help)


def several(metavar: str, help: str, hint: Any = Names, repeats: bool = False) -> Option[list[str]]:
    """A list of such names."""
    return Option(hint, (), lambda _, given: names(given), metavar, help, repeats)


def unchecked(hint: Any, metavar: str, help: str, default: Any = None) -> Option[Any]:
    """An option that only its user can check."""
    return Option(hint, default, lambda _, given: given, metavar, help)
