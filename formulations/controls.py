"""A network's tap changers and switched shunts, as settings that a study may move."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from optplace.cases import Case, InputError
from optplace.cases.controls import SwitchedShunt, TapChanger
from optplace.cases.errors import located, nearest_number
from optplace.formulations.network import Floats, Network


@dataclass(frozen=True)
class Control:
    """One control with its setting: a tap, or Mvar at 1 pu."""

    record: TapChanger | SwitchedShunt
    site: str
    row: int  # of its branch or bus, in the case
    index: int  # of the same, in the network
    regulated_bus: int  # its number
    least: float
    most: float
    stored: float
    setting: float
    slot: int = 0  # among its bus's shunts
    impedance_factor: complex = 1.0  # over the stored impedance

    @property
    def is_tap(self) -> bool:
        """Or else it is a shunt."""
        return isinstance(self.record, TapChanger)

    @property
    def name(self) -> str:
        """As a sentence has it."""
        return f"the tap of {self.site}" if self.is_tap else f"the shunt at bus {self.site}"

    def corrected(self, setting: float) -> "Control":
        """At this setting, with the impedance that its correction table gives there."""
        if not (points := getattr(self.record, "correction", ())):
            return replace(self, setting=setting)
        taps, real, imaginary = np.transpose(points)
        new, old = np.interp([setting, self.stored], taps, real + 1j * imaginary)
        return replace(self, setting=setting, impedance_factor=complex(new / old))


def controls_of(network: Network) -> list[Control]:
    """The live ones of the kinds that the case lets move, taps first."""
    kinds = network.case.moving
    controls = [
        *(_taps(network) if "taps" in kinds else ()),
        *(_shunts(network) if "shunts" in kinds else ()),
    ]
    numbers = {bus.number for bus in network.case.buses} if controls else set()
    for control in controls:
        if (bus := control.regulated_bus) not in numbers:
            hint = nearest_number(bus, numbers)
            raise InputError(f"{network.case.name}, {control.name}: there is no bus {bus}. {hint}")
    return controls


def ranges_of(controls: list[Control]) -> Floats:
    """[control, (least, most)], widened to a stored setting that lies outside."""
    return np.reshape([(min(c.least, c.stored), max(c.most, c.stored)) for c in controls], (-1, 2))


def with_settings(case: Case, controls: Iterable[Control]) -> Case:
    """The case that has these settings in place of the stored ones."""
    if not (moved := [control for control in controls if control.setting != control.stored]):
        return case
    buses, branches = list(case.buses), list(case.branches)
    for control in moved:
        if control.is_tap:
            branch = branches[control.row]
            z = complex(branch.r, branch.x) * control.impedance_factor
            branches[control.row] = replace(branch, tap=control.setting, r=z.real, x=z.imag)
        else:
            bus = buses[control.row]
            shunts = list(bus.switched_shunts)
            shunts[control.slot] = replace(shunts[control.slot], mvar=control.setting)
            total = bus.shunt_mvar - control.stored + control.setting
            buses[control.row] = replace(bus, shunt_mvar=total, switched_shunts=tuple(shunts))
    return replace(case, buses=tuple(buses), branches=tuple(branches))


def _taps(network: Network) -> Iterator[Control]:
    for index, (row, branch) in enumerate(zip(network.branch_rows, network.branches, strict=True)):
        if changer := branch.tap_changer:
            site, tap = network.sites.end_of(row).name, branch.tap
            if not tap:
                raise InputError(f"{network.case.name}: {site} has a tap changer, but no tap.")
            held = branch.to_bus if changer.regulated_bus is None else changer.regulated_bus
            ends = changer.tap_min, changer.tap_max
            yield Control(changer, site, row, index, held, *ends, tap, tap)


def _shunts(network: Network) -> Iterator[Control]:
    for index, (row, bus) in enumerate(zip(network.bus_rows, network.buses, strict=True)):
        for slot, shunt in enumerate(bus.switched_shunts):
            site = f"{bus.number}:{slot + 1}" if slot else str(bus.number)
            held = bus.number if shunt.regulated_bus is None else shunt.regulated_bus
            with located(f"{network.case.name}, the shunt at bus {site}"):
                least, *_, most = shunt.levels()
            yield Control(shunt, site, row, index, held, least, most, shunt.mvar, shunt.mvar, slot)
