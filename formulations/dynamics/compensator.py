"""A static var compensator that a case file holds as a generator. Times are in seconds."""

from dataclasses import dataclass

from optplace.formulations.dynamics.blocks import Blocks
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.model import Source, require_non_negative, require_positive
from optplace.formulations.dynamics.phasor import Phasor
from optplace.formulations.dynamics.unit import Injector

_NO_POWER = 1e-6


@dataclass(frozen=True, kw_only=True)
class Csvgn1(Source):
    """A fixed capacitor beside a controlled reactor, whose rating is the generator's base."""

    role = "compensator"

    k: float  # pu of the reactor for 1 pu of voltage
    t1: float  # leads
    t2: float
    t3: float  # lags
    t4: float
    t5: float  # thyristors
    rmin: float  # the reactor's least Mvar
    vmax: float  # the regulator's output
    vmin: float
    cbase: float  # the capacitor's Mvar

    def __post_init__(self) -> None:
        require_positive(self, "k")
        require_non_negative(self, "t1", "t2", "t3", "t4", "t5")

    def declare(self, blocks: Blocks, unit: Injector) -> Signal:
        """Inject the current of the susceptance."""
        base_mva = unit.to_case_base * unit.grid.network.base_mva
        drawn = -unit.start_current / unit.start_voltage
        if abs(drawn.real) > _NO_POWER:
            kept = "has active power in the power flow, which stays as a constant conductance."
            blocks.dae.notes.add("compensator's power", f"CSVGN1 at {unit.name}", kept)
        start = self.cbase / base_mva - drawn.imag
        reference = blocks.value(unit.vm) + blocks.dae.parameter(f"vref@{unit.name}")
        reactor = blocks.variable("reactor", start)
        with blocks.dae.pruning([reactor]):
            order = self._regulator(blocks, start + self.k * (unit.vm - reference))
            blocks.follow(reactor, order, self.t5, (self.rmin / base_mva, 1.0))
        unit.inject(unit.node.voltage * Phasor(-drawn.real, reactor - self.cbase / base_mva))

    def _regulator(self, blocks: Blocks, error: Signal) -> Signal:
        """Two lead-lag stages, the second without windup."""
        limits = self.vmin, self.vmax
        first = blocks.lead_lag("stage1", error, self.t1, self.t3)
        if not self.t2:
            return blocks.lag("regulator", first, self.t4, limits)
        if self.t2 >= self.t4:  # no lag remains to wind up
            return blocks.clip(
                "regulator", blocks.lead_lag("stage2", first, self.t2, self.t4), limits
            )
        lagged = blocks.variable("stage2", blocks.value(first))
        order = blocks.clip("regulator", lagged + self.t2 / self.t4 * (first - lagged), limits)
        blocks.follow(lagged, order, self.t2)
        return order
