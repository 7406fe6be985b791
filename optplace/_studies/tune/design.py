"""A set of tuned controllers, as users see it."""

from dataclasses import asdict, dataclass
from typing import Any

from optplace._report.table import Table
from optplace._report.wording import Measure
from optplace._studies.shared.controllers import CONTROLLER_COLUMNS
from optplace._studies.tune.objectives.table import LOWEST_DAMPING
from optplace.cases import Case, Controller
from optplace.cases.devices import DEVICES, B2b
from optplace.cases.sites import Sites
from optplace.formulations.dynamics.names import Name, owner_of

DAMPING = LOWEST_DAMPING.measure


@dataclass(frozen=True, repr=False)
class Design:
    """`value` is the objective's. `effort` adds up the gains at 1 Hz, each over its largest."""

    value: float
    controllers: tuple[Controller, ...]
    effort: float
    _at_bound: tuple[list[str], ...]
    _case: Case
    _measure: Measure = DAMPING
    _damping: float | None = None  # where the value is something else
    _flaws: str = ""  # what holds it back in a ranking

    def __repr__(self) -> str:
        return f"<{self._measure.name} {self._measure.show(self.value)} with {self.loops}>"

    @property
    def damping(self) -> float:
        """The lowest damping ratio in all scenarios."""
        return self.value if self._damping is None else self._damping

    @property
    def loops(self) -> str:
        """The loops as `--loop` takes them."""
        return ", ".join(f"{each.input}={each.signal}" for each in self.controllers)

    def _keys(self) -> dict[str, Any]:
        """The value, the controllers, and the devices or stabilisers that they drive."""
        controllers = [
            asdict(controller) | {"at_bound": list(bounds)}
            for controller, bounds in zip(self.controllers, self._at_bound, strict=True)
        ]
        devices = {(row["kind"], row["site"]): row for row in map(self._device, self.controllers)}
        head = {"value": self.value, "damping": self.damping, "effort": self.effort}
        return head | {"controllers": controllers, "devices": list(devices.values())}

    def _table(self, name: str, title: str, shown: int = 30) -> Table:
        """The controllers."""
        rows = [
            row | {"at_bound": ", ".join(row["at_bound"])} for row in self._keys()["controllers"]
        ]
        return Table(name, title, CONTROLLER_COLUMNS, rows, shown)

    def _device(self, controller: Controller) -> dict[str, Any]:
        sites, (quantity, _, name) = Sites(self._case), controller.input.partition("@")
        if (kind := owner_of(Name(quantity, name))) == "generator":
            bus = self._case.generators[sites.generator(name)].bus
            return {"kind": "inverter" if quantity == "qref" else "pss", "site": name, "bus": bus}
        if any(isinstance(d, B2b) and sites.of(d).name == name for d in self._case.devices):
            kind = B2b.kind
        site = sites.find(DEVICES[kind].place, name)
        line = {} if site.branch is None else {"branch": site.branch + 1}
        return {"kind": kind, "site": name, "bus": site.bus} | line
