"""What the models of one inverter plant share. Quantities are per unit on its own base."""

from optplace.cases import Generator
from optplace.formulations.dynamics.blocks import Blocks
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.grid import Grid
from optplace.formulations.dynamics.unit import Injector

INVERTER = "inverter"  # begins the name of each of a plant's variables
# The roles of a plant's controls. Each reads what those before it have set up.
CONTROLS = ("drive_train", "electrical", "torque", "plant", "aerodynamics", "pitch")


class Inverter(Injector):
    """An injector without a rotor.

    A model asks for an `order`, and a later one may `give` it. Those that none gives are held.
    """

    p: Signal  # the output
    q: Signal
    pord: Signal  # the electrical control's power order, after its lag
    dip: Signal = 0.0  # 1 while the voltage is outside the electrical control's band
    generator_speed: Signal = 1.0  # of a wind turbine; 1 is its rated speed
    turbine_speed: Signal = 1.0
    speed_reference: Signal = 1.0

    def __init__(self, grid: Grid, record: Generator, name: str, output: complex) -> None:
        super().__init__(grid, record, name, output)
        self.blocks = Blocks(grid.dae, name, INVERTER)
        self.start_power = self.start_voltage * self.start_current.conjugate()
        self.growth = grid.dae.growth(f"output@{name}", 1.0)  # of its active power, with the load
        self.orders: dict[str, Signal] = {}
        self._held: dict[str, Signal] = {}

    @property
    def power_order(self) -> str:
        """The name of the order of active power: a torque control's, else the electrical one's."""
        return "pref0" if "pref0" in self.orders else "pref"

    def order(self, name: str, start: float, *, grows: bool = False) -> Signal:
        """A signal that another model may give."""
        self.orders[name] = self.blocks.variable(name, start)
        self._held[name] = start * self.growth if grows else start
        return self.orders[name]

    def start_of(self, name: str) -> float:
        """An order at rest."""
        return self.blocks.value(self.orders[name])

    def give(self, name: str, signal: Signal) -> None:
        """Set an order to a signal, which starts at the same value."""
        del self._held[name]
        self.blocks.follow(self.orders[name], signal, 0.0)

    def hold_the_rest(self) -> None:
        """Called once, after the last model."""
        for name, value in list(self._held.items()):
            self.give(name, value)

    def note(self, cause: str, quantity: str, predicate: str) -> None:
        """Warn about one of the plant's quantities."""
        self.grid.dae.notes.add(cause, self.blocks.name(quantity), predicate)

    def flag(self, model: object, name: str) -> bool:
        """Whether a model's switch is on."""
        if (value := getattr(model, name)) not in (0, 1):
            self.note("flag", name, f"is {value:g}, neither 0 nor 1; it is taken as 1.")
        return bool(value)
