"""The plant controller. Times are in seconds, and the rest is on the generator's base."""

from dataclasses import dataclass

from optplace.formulations.dynamics.blocks import Blocks
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.grid import Node
from optplace.formulations.dynamics.inverters.inverter import Inverter
from optplace.formulations.dynamics.inverters.parts import below, dead_band, regulator
from optplace.formulations.dynamics.inverters.sensors import branch_or_output, bus_or_terminal
from optplace.formulations.dynamics.model import UnitModel, require_non_negative
from optplace.formulations.dynamics.phasor import Phasor


@dataclass(frozen=True, kw_only=True)
class Repca1(UnitModel):
    """Regulates a voltage or a reactive flow, and perhaps an active flow with a frequency droop."""

    bus: float  # whose voltage and frequency it measures; 0 for the terminal
    from_bus: float  # the branch whose flow it measures; 0 for the plant's output
    to_bus: float
    circuit: float | str
    vcflag: float  # 1 compensates for the drop over rc + j xc, 0 has the droop kc
    refflag: float  # 1 regulates the voltage, 0 the reactive flow
    fflag: float  # 1 regulates the active flow
    tfltr: float  # lag of the voltage or the reactive flow
    kp: float  # their regulator
    ki: float
    tft: float  # its lead
    tfv: float  # and lag
    vfrz: float  # below this voltage it freezes
    rc: float
    xc: float
    kc: float
    emax: float  # its error
    emin: float
    dbd1: float  # its dead band
    dbd2: float
    qmax: float  # its output
    qmin: float
    kpg: float  # the active flow's regulator
    kig: float
    tp: float  # that flow's lag
    fdbd1: float  # dead band of the fall in frequency, pu
    fdbd2: float
    femax: float  # the error in power
    femin: float
    pmax: float  # the power order
    pmin: float
    tg: float  # its lag
    ddn: float  # gain when the frequency is high
    dup: float  # and when it is low

    role = "plant"
    needs = ("electrical",)

    def __post_init__(self) -> None:
        require_non_negative(self, "tfltr", "tft", "tfv", "tp", "tg")

    def declare(self, blocks: Blocks, unit: Inverter) -> None:
        """Give the orders `qext` and `pref`, where they are wanted."""
        node = bus_or_terminal(unit, self.bus)
        flow, current = branch_or_output(unit, self.from_bus, self.to_bus, self.circuit)
        if "qext" in unit.orders and (self.kp or self.ki):
            if not unit.flag(self, "refflag"):
                regulated = flow.q
            elif unit.flag(self, "vcflag"):
                regulated = (node.voltage - current * Phasor(self.rc, self.xc)).magnitude
            else:
                regulated = node.vm + self.kc * flow.q
            unit.give("qext", self._reactive(blocks, unit, node, regulated))
        if unit.flag(self, "fflag"):
            unit.give(unit.power_order, self._active(blocks, unit, node, flow.p))

    def _reactive(self, blocks: Blocks, unit: Inverter, node: Node, regulated: Signal) -> Signal:
        error = blocks.value(regulated) - blocks.lag("plant_measured", regulated, self.tfltr)
        error = dead_band(unit, "plant_band", error, (self.dbd1, self.dbd2))
        order = regulator(
            blocks,
            "plant_regulator",
            blocks.clip("plant_error", error, (self.emin, self.emax)),
            (self.kp, self.ki),
            unit.start_of("qext"),
            (self.qmin, self.qmax),
            below(blocks, node.vm, self.vfrz),
        )
        return blocks.lead_lag("plant_lead_lag", order, self.tft, self.tfv)

    def _active(self, blocks: Blocks, unit: Inverter, node: Node, flow: Signal) -> Signal:
        error = blocks.value(flow) * unit.growth - blocks.lag("plant_flow", flow, self.tp)
        if self.ddn or self.dup:
            edges, gains = (self.fdbd1, self.fdbd2), (abs(self.ddn), abs(self.dup))
            error += dead_band(unit, "frequency_band", -node.frequency, edges, gains)
        order = regulator(
            blocks,
            "power_regulator",
            blocks.clip("power_error", error, (self.femin, self.femax)),
            (self.kpg, self.kig),
            unit.start_of(unit.power_order) * unit.growth,
            (self.pmin, self.pmax),
        )
        return blocks.lag("power_order", order, self.tg)
