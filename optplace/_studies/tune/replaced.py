"""The stabilisers and controllers that a design takes out of service, in words and as a table."""

from dataclasses import asdict, dataclass
from typing import Any

from optplace._report.table import Column, Table
from optplace._report.wording import counted, listed
from optplace._studies.modes.suspects import record_text
from optplace._studies.tune.replacing import without_rivals
from optplace.cases import Case, Controller
from optplace.cases.dynamics import Model
from optplace.formulations.dynamics.binding import model_of, role_of
from optplace.formulations.dynamics.notes import Notes

_COLUMNS = (
    Column("model", "Model"),
    Column("site", "At"),
    Column("origin", "From"),
    Column("settings", "Old settings (any other is 0)"),
)


@dataclass(frozen=True)
class Replaced:
    """Those that go, and how many others stay."""

    gone: list[Model | Controller]
    staying: int

    @classmethod
    def of(cls, case: Case, new: tuple[Controller, ...]) -> "Replaced":
        """What these controllers replace in the case as given."""
        left = without_rivals(case, [each.input for each in new])
        kept = set(map(id, (*left.models, *left.controllers)))
        old: list[Model | Controller] = [m for m in case.models if role_of(m) == "stabiliser"]
        old += case.controllers
        gone = [each for each in old if id(each) not in kept]
        return cls(gone, len(old) - len(gone))

    def sentences(self) -> list[str]:
        """Nothing if the design only adds."""
        names = [
            record_text(each) if isinstance(each, Model) else f"the controller of {each.input}"
            for each in self.gone
        ]
        rest = f" It keeps {counted(self.staying, 'other')} as given." * bool(self.staying)
        lead = f"The design replaces {counted(len(names), 'existing controller')}"
        return [f"{lead}: {listed(names, short=True)}.{rest}"] if names else []

    def rows(self) -> list[dict[str, Any]]:
        """As JSON."""
        return [_row(each) for each in self.gone]

    def tables(self) -> list[Table]:
        """The old settings, if there are any."""
        rows = [row | {"settings": _text(row["settings"])} for row in self.rows()]
        return [Table("replaced", "Replaced by the design", _COLUMNS, rows)] if rows else []


def _row(old: Model | Controller) -> dict[str, Any]:
    if isinstance(old, Controller):
        settings = asdict(old)
        site = settings.pop("input")
        return {"model": "controller", "site": site, "origin": None, "settings": settings}
    model: Any = model_of(old, Notes())
    # JSON has no word for an endless limit.
    settings = {k: v for k, v in asdict(model).items() if v not in (float("inf"), -float("inf"))}
    return {"model": old.name, "site": old.site, "origin": old.origin or None, "settings": settings}


def _text(settings: dict[str, Any]) -> str:
    return ", ".join(
        f"{name}={value if isinstance(value, str) else format(value, 'g')}"
        for name, value in settings.items()
        if value
    )
