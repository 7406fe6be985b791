"""The options that several commands share. A new one is a field here and a keyword there."""

from typing import Literal

from optplace._options import checks
from optplace._options.checks import Interval, Numbers, OptionalPath, Scales, Settings, interval
from optplace._options.option import Group, Option, real, several, switch, text, unchecked, whole

# For help alone: the studies check a name against the table that defines it.
KINDS = "upfc, hvdc, b2b, tcsc, svc, statcom, sssc or pst"
LOSS_KINDS = "upfc, tcsc, svc, statcom, sssc or pst"
OBJECTIVES = "cost, total-cost, loadability, congestion, losses, voltage-deviation or l-index"

STABILISER = "pss"  # placed like a device, though it is part of a generator
INVERTER = "inverter"  # likewise a damping controller on an inverter plant's reactive order
ON_GENERATORS = (STABILISER, INVERTER)
DAMPING = "damping"  # the objective that needs no OPF
TUNED = (DAMPING, "decay", "itae")  # with it, the others that tune controllers


def _share(name: str, given: object) -> float:
    if (share := checks.number(name, given, least=0, above=False)) > 1:
        raise checks.refusal(f"{name} is a share of Pmax, at most 1: write 0.1 for 10 %.")
    return share


# fmt: off
class Scenarios(Group, panel="Scenarios"):
    """The operating points."""

    scale = Option(Scales, 1.0, checks.weighted, "FACTORS", "Multiply loads and scheduled generation by each of these, as in 0.8,1,1.2. A repeat, or 0.8=3, weighs more in a mean.")
    outage = several("SITE", "Also study the case without this branch, or this generator, as in 7:2; all takes each branch that leaves the grid whole.", repeats=True)
    emergency = Option(float | str, None, checks.emergency, "FACTOR|b|c", "Ratings after an outage: a factor on the normal ones, or b or c for the case's second or third; unless given, the normal ones, and b with --secure.").optional()


class OutageHours(Group, panel="Scenarios"):
    """How long outages last."""

    outage_hours = real(None, "HOURS", "How many hours a year each outage lasts; unless given, scenarios count equally.").optional()


class Profiled(Group, panel="Scenarios"):
    """A study's body finds the `Profile` here, as it was read for the case."""

    profile = unchecked(checks.ProfileLike, "FILE", "A CSV or xlsx table of loads and available generation, with a row for each hour or period.")


class Year(Profiled, panel="Scenarios"):
    """An OPF in each row of a profile."""

    periods = Option(int | str, 24, checks.periods, "N|all", "How many weighted rows of the profile stand for the rest while sites and sizes are chosen.")
    keep_minimum = switch("Keep generators' minimum output in a profile's rows, where they may otherwise run down to zero.")


class Controls(Group):
    """The grid's own tap changers and switched shunts."""

    controls = Option(checks.Names, (), checks.controls, "KINDS", "Let the grid's own taps or shunts move, or both: taps,shunts. They step in a power flow, and are continuous in an OPF.")


class Dispatch(Group):
    """What the OPF may not move."""

    fixed_dispatch = switch("Hold generators' P and voltages as in the power flow, so that only devices move.")
    fixed_power = switch("Hold generators' P as in the power flow, and leave their voltages free.")

    @property
    def dispatch(self) -> Literal["free", "fixed-power", "fixed-dispatch"]:
        """The two switches as one word."""
        return "fixed-dispatch" if self.fixed_dispatch else "fixed-power" if self.fixed_power else "free"

    def _check(self) -> None:
        if self.fixed_dispatch and self.fixed_power:
            raise checks.refusal(
                "Choose fixed_dispatch, which holds the generators' P and voltages, "
                "or fixed_power, which holds only their P; not both."
            )


class Security(Group, panel="Security"):
    """One dispatch that survives every outage."""

    secure = switch("Find one dispatch that survives each outage: all of them, unless --outage names some.")
    redispatch = Option(float, 0, _share, "FRACTION", "How far a generator's P may move after an outage, as a share of its Pmax.")
    lost_load = real(1000, "PRICE", "What each MW of load that is shed adds to the value.")


class Ratings(Group, panel="Devices"):
    """Of new devices. Each kind's record says which it takes."""

    series_max = real(None, "PU", "A UPFC's or an SSSC's largest series voltage, in pu; 0.1 unless given.", 0).optional()
    shunt_max = real(None, "PU", "A UPFC's largest shunt current, in pu; 0.2 unless given.", 0).optional()
    compensation = Option(Interval, None, checks.around_zero, "LOW:HIGH", "A TCSC's range, as a share of its line's reactance; -0.7:0.2 unless given.").optional()
    susceptance = Option(Interval, None, checks.around_zero, "LOW:HIGH", "An SVC's range in pu; -0.5:0.5 unless given.").optional()
    current = real(None, "PU", "A STATCOM's largest current, in pu; 0.5 unless given.", 0).optional()
    shift = real(None, "DEGREES", "A phase shifter's largest shift either way, in degrees; 10 unless given.", 0).optional()
    rating = real(None, "MVA", "A link's rating in MVA; 100 unless given.", 0).optional()
    loss_percent = Option(Numbers, None, lambda name, given: checks.numbers(name, given, 3), "A,B,C", "A converter's constant, linear and quadratic losses at rated current; 0.3,0.3,0.4 unless given.").optional()


class Investment(Group, panel="Total cost"):
    """What new devices cost."""

    price = Option(Numbers, None, checks.price_curve, "PRICE", "$/kVA, or a,b,c of a curve in the size. A link, a STATCOM, an SSSC and a phase shifter have no default.").optional()
    years = real(10, "N", "The years of the annuity that pays the price.")
    interest = Option(float, 0.08, lambda name, given: checks.fraction(name, given, 0.08), "FRACTION", "The annuity's yearly interest.")


class Solver(Group, panel="Solver"):
    """Which Ipopt solves the OPF."""

    solver = text("casadi", "SOLVER", "casadi, idaes, ipopt, or an executable's path.")
    verbose = switch("Show the solver's log, on standard error.")


class OptimalFlow(Dispatch, Controls, Scenarios, OutageHours, Year, Security, Ratings, Investment, Solver):
    """All that an OPF with new devices needs, but for their kind and the objective."""


class Dynamics(Group, panel="Dynamics"):
    """The machines' and the loads' models."""

    dyr = unchecked(OptionalPath, "FILE", "A DYR file, whose models replace the case's own; a RAW file's namesake unless given.")
    loads = unchecked(checks.Names, "KIND", "What a load keeps constant: power, current or impedance, or one for P and one for Q; the case's unless given, else impedance.")
    skip_unknown = switch("Carry on without the dynamic models that are unknown.")


def rules_option(default: str) -> Option[str]:
    """A comparison of searches has another default than a design."""
    return Option(str, default, lambda name, given: checks.choice(name, str(given), ("practice", "none")), "RULES", "practice keeps the limits on phase, noise and margins; none is the bare problem.")


class Practice(Group, panel="Rules of practice"):
    """The limits that a controller must keep to be put in service."""

    phase_error = real(30, "DEGREES", "How far a stabiliser's torque may lead or lag the speed, from 0.2 to 1 Hz.")
    noise_gain = real(500, "GAIN", "A stabiliser's largest gain at high frequency.")
    gain_margin = real(3, "FACTOR", "The grid must stay stable with any one loop's gain raised up to this factor.", 1)
    delay_margin = real(0.05, "SECONDS", "The delay that any one loop must tolerate, in seconds.", 0)


class Tuning(Practice, panel="Tuning"):
    """What damping controllers aim for, and within which ranges."""

    rules = rules_option("practice")
    band = Option(Interval, None, interval, "LOW:HIGH", "Raise the damping of the modes in this range of Hz, and spare the others.").optional()
    target = Option(float, None, lambda name, given: checks.fraction(name, given, 0.1, above=True), "DAMPING", "Reach this damping with the least gain, instead of maximising.").optional()
    gain = Option(Interval, None, interval, "LOW:HIGH", "The gain's range; unless given, it depends on the loop.").optional()
    time_constant = Option(Interval, "0.01:2", interval, "LOW:HIGH", "The range of the lead-lag stages' T1 to T4, in seconds.")
    ratio = real(20, "FACTOR", "A stage's largest lead over lag, or lag over lead.", 1)
    washout = real(10, "SECONDS", "The washout's time constant in seconds, which is not searched.")
    limit = real(0.1, "PU", "The limit on a controller's output in pu, which is not searched.")
    fault = text(None, "BUS", "The bus of the fault that checks the design; by the weakest mode unless given.", str | int).optional()
    trip = several("SITE", "Open this branch or generator to clear the fault, for the design's critical clearing time.", repeats=True)

    def _check(self) -> None:
        if self.gain == (0, 0) or self.time_constant[0] <= 0:
            raise checks.refusal("Time constants must be above 0, and the gain cannot be held at 0.")


class Damping(Tuning, Dynamics, Scenarios):
    """All that tuning needs, but for the loops."""


class Workers(Group, panel="Search"):
    """Who shares the work."""

    workers = Option(int | str, "auto", checks.workers, "N", "How many processes evaluate candidates, or a profile's rows.")
    scheduler = Option(str, None, checks.address, "ADDRESS", "Evaluate on the Dask cluster at this address instead.").optional()


class Search(Workers, panel="Search"):
    """How any algorithm searches."""

    budget = whole(None, "EVALUATIONS", "Stop after this many evaluations; by the problem unless given.", 1).optional()
    seed = whole(0, "N", "The same seed gives the same result.", 0)
    population = unchecked(int | None, "N", "The size of the GA's population or the PSO's swarm.")
    neighbourhood = unchecked(str | None, "KIND", "Whose best a particle follows: global, ring, or for gains widening.")
    setting = Option(Settings, (), checks.settings, "NAME=VALUE", "Another setting of the GA or the PSO, as in elite=2.", repeats=True)

    @property
    def settings(self) -> dict[str, object]:
        """The algorithms' settings by name; `ga.elite` is for that search alone."""
        return {name: getattr(self, name) for name in self.given("population", "neighbourhood")} | self.setting

    def _check(self) -> None:
        for name in self.given("population", "neighbourhood"):
            if name in self.setting:
                raise checks.refusal(f"setting: {name} is given twice.")


class Output(Group, panel="Output"):
    """Where a result is saved."""

    out = unchecked(OptionalPath, "DIR", "Save the result, its report and tables, and the resulting case in this folder.")
    overwrite = switch("Replace another study that the folder holds.")


class Printing(Group, panel="Output"):
    """Every command takes these, and the command line acts on them itself."""

    json = switch("Write one JSON object, and nothing else, to standard output.")
    quiet = switch("Give the answer and warnings without tables or progress.")
# fmt: on
