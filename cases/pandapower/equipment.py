"""Elements that become several records, or a device: xwards, DC lines and compensators."""

from functools import partial
from math import inf, pi, radians, sin
from typing import Any

from optplace.cases.dc import Converter, DcBus, ideal_converter
from optplace.cases.devices import Svc
from optplace.cases.grid import Branch, Generator
from optplace.cases.pandapower.branches import branch
from optplace.cases.pandapower.net import Net, Row, refusal
from optplace.cases.pandapower.nodes import Nodes

_ONLY_IN_RUNPP = "These work in an OPF too, where runopp would leave them out"


class Equipment:
    """The records of those that are in service."""

    def __init__(self, net: Net, nodes: Nodes) -> None:
        self._net, self._nodes = net, nodes
        self.generators: list[Generator] = []
        self.branches: list[Branch] = []
        self.dc_buses: list[DcBus] = []
        self.converters: list[Converter] = []
        self.devices: list[Svc] = []

    def add_branches(self) -> None:
        """What bears on which buses are reached."""
        self._net.each("xward", self._xward)
        self._net.each("ssc", self._ssc)
        self._net.each("tcsc", self._tcsc)

    def add_the_rest(self) -> None:
        """Once it is known which buses are reached."""
        self._net.each("svc", self._svc)
        self._net.each("dcline", self._dcline)

    def _works(self, row: Row) -> bool:
        return row.in_service and self._nodes.is_live(self._nodes.at(row))

    def _source(self, row: Row, vm: float, regulated_bus: int | None = None, **limits: Any) -> None:
        """A voltage behind an impedance, which supplies no active power."""
        nodes, bus = self._nodes, self._nodes.at(row)
        inner = nodes.add(f"source of {row.label}", bus, kind="pv", vm=vm, **limits)
        z = complex(row.number("r_ohm"), row.number("x_ohm")) / nodes.base_ohm(bus)
        self.branches.append(branch(row, (bus, inner), z, tap=1.0))
        orders: Any = {"voltage": vm, "regulated_bus": regulated_bus, "pmax_mw": 0.0}
        self.generators.append(Generator(bus=inner, element=row.label, name=row.name, **orders))

    def _xward(self, row: Row) -> None:
        if self._works(row):
            self._source(row, row.positive("vm_pu"))

    def _ssc(self, row: Row) -> None:
        if not self._works(row):
            return
        self._net.note(_ONLY_IN_RUNPP, row.label)
        if row.flag("controllable", True):
            self._source(row, row.positive("set_vm_pu"), self._nodes.at(row))
        else:
            vm = row.positive("vm_internal_pu")
            self._source(row, vm, vmin=vm, vmax=vm)

    def _tcsc(self, row: Row) -> None:
        if not row.in_service:
            return
        if row.flag("controllable", True):
            raise refusal("a TCSC that holds a power between two buses")
        self._net.note(_ONLY_IN_RUNPP, row.label)
        ends = self._nodes.at(row, "from_bus"), self._nodes.at(row, "to_bus")
        b = _siemens(row, "thyristor_firing_angle_degree") * self._nodes.base_ohm(ends[0])
        self.branches.append(branch(row, ends, 1 / (1j * b), tap=1.0))

    def _svc(self, row: Row) -> None:
        if not self._works(row):
            return
        self._net.note(_ONLY_IN_RUNPP, row.label)
        nodes, bus = self._nodes, self._nodes.at(row)
        if not row.flag("controllable", True):
            mvar = _siemens(row, "thyristor_firing_angle_degree") * nodes.kv(bus) ** 2
            nodes.draw(bus, "shunt", 1j * mvar)
            return
        ends = _siemens(row, "min_angle_degree", 90), _siemens(row, "max_angle_degree", 180)
        least, most = sorted(siemens * nodes.base_ohm(bus) for siemens in ends)
        reach: Any = {"susceptance_min_pu": least, "susceptance_max_pu": most}
        self.devices.append(Svc(site=str(bus), voltage=row.positive("set_vm_pu"), **reach))

    def _dcline(self, row: Row) -> None:
        """Two ideal converters on a DC bus of their own, which has the line's index."""
        if not row.in_service:
            return
        p_mw, most_mw = row.number("p_mw"), row.limit("max_p_mw", inf)
        sender, receiver = (
            self._terminal(row, end) for end in ("from", "to")[:: 1 if p_mw > 0 else -1]
        )
        if not all(self._nodes.is_live(end.keywords["bus"]) for end in (sender, receiver)):
            raise refusal("a DC line to a bus that is out of service, or that no slack reaches,")
        loss_mw, share = row.number("loss_mw", 0), row.number("loss_percent", 0) / 100
        if loss_mw or share:
            what = "An OPF gives these the losses of runpp; runopp reckons them otherwise"
            self._net.note(what, row.label)
        losses = {"losses": (loss_mw / self._net.base_mva, 0, 0), "loss_share": share}
        self.dc_buses.append(DcBus(number=row.index))
        self.converters += [
            sender(p_mw=-abs(p_mw), pmin_mw=-most_mw, pmax_mw=0, **losses),
            receiver(p_mw=abs(p_mw) * (1 - share) - loss_mw, dc_voltage=1.0),
        ]

    def _terminal(self, row: Row, end: str) -> partial[Converter]:
        return partial(
            ideal_converter,
            bus=self._nodes.at(row, f"{end}_bus"),
            dc_bus=row.index,
            voltage=row.positive(f"vm_{end}_pu"),
            qmin_mvar=row.limit(f"min_q_{end}_mvar", -inf),
            qmax_mvar=row.limit(f"max_q_{end}_mvar", inf),
        )


def _siemens(row: Row, column: str, default_deg: float | None = None) -> float:
    """The susceptance of a capacitor beside a reactor whose thyristors fire at this angle."""
    angle = radians(row.number(column, default_deg))
    conducting = (2 * (pi - angle) + sin(2 * angle)) / pi
    return -conducting / row.number("x_l_ohm") - 1 / row.number("x_cvar_ohm")
