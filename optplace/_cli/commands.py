"""Every command and option. A new option is one line here and a keyword of its function."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Option(NamedTuple):
    """`kind` is str, int, float, bool (a switch), bool | None (one that is on) or list[str] (an option that repeats)."""

    kind: Any
    metavar: str
    help: str
    panel: str


class Command(NamedTuple):
    """`options` names the keywords of `optplace.<function>`; upper case marks an argument."""

    function: str
    help: str
    options: str
    own: Mapping[str, Option] = {}  # the options whose names mean something else here

    def option(self, name: str) -> Option:
        """One of this command's arguments or options."""
        return self.own.get(name) or OPTIONS[name]

    @property
    def arguments(self) -> list[str]:
        """The positional arguments, in order."""
        return [name.lower() for name in self.options.split() if name.isupper()]

    @property
    def keywords(self) -> list[str]:
        """The options that go to the function."""
        return [name for name in self.options.split() if not name.isupper()]


# Defaults belong to the functions. The help repeats them, and a test holds the two equal.
# fmt: off
OPTIONS = {
    "case": Option(str, "CASE", "A built-in name, pglib:NAME, or a .m, .mat, .raw or .toml file.", "Arguments"),
    "q_limits": Option(bool | None, "", "Keep generators within their reactive limits; on unless turned off.", "Study"),
    "tolerance": Option(float, "PU", "The largest mismatch left (default: 1e-08).", "Study"),
    "index": Option(str, "NAME", "loss, controllability, observability, residue or singular-value (default: loss).", "Study"),
    "input": Option(str, "NAME", "Only this input of the device, such as a UPFC's quadrature, in-phase or shunt.", "Tuning"),
    "signal": Option(str, "NAME", "Only these kinds of local signal, such as current.", "Tuning"),
    "mode": Option(float, "HZ", "Rank for the mode nearest this frequency, not the least damped.", "Study"),
    "band": Option(str, "LOW:HIGH", "Raise the damping of the modes in this range of Hz, and spare the others.", "Tuning"),
    "pss": Option(str, "SITES", "Tune a stabiliser on each of these generators, or on all.", "Loops"),
    "upfc": Option(list[str], "SITE", "Tune a UPFC's quadrature voltage, fed by its line's power. Repeat for more.", "Loops"),
    "loop": Option(list[str], "INPUT[=SIGNAL]", "Tune this loop, as in reactance@7-8=speed@2. Repeat for more.", "Loops"),
    "remote": Option(str, "SIGNALS", "Offer these signals at every site too; all is every machine's speed.", "Tuning"),
    "target": Option(float, "DAMPING", "Reach this damping with the least gain, instead of maximising.", "Tuning"),
    "gain": Option(str, "LOW:HIGH", "The gain's range; unless given, it depends on the loop.", "Tuning"),
    "time_constant": Option(str, "LOW:HIGH", "The range of T1 to T4 in seconds (default: 0.01:2).", "Tuning"),
    "ratio": Option(float, "FACTOR", "A stage's largest lead over lag, or lag over lead (default: 20).", "Tuning"),
    "washout": Option(float, "SECONDS", "The washout's time constant (default: 10).", "Tuning"),
    "limit": Option(float, "PU", "The limit on a controller's output (default: 0.1).", "Tuning"),
    "fault": Option(str, "BUS", "Where the fault that checks the design is; by the weakest mode unless given.", "Tuning"),
    "trip": Option(list[str], "SITE", "Open this branch: at the start, or to clear the fault. Repeat for more.", "Disturbance"),
    "step": Option(list[str], "INPUT=AMOUNT", "A step in an input, as in vref@2=0.02. Repeat for more.", "Disturbance"),
    "start": Option(float, "SECONDS", "When the disturbance starts (default: 1.0).", "Disturbance"),
    "clear": Option(float, "SECONDS", "When the fault clears; 0.1 s after the start unless given.", "Disturbance"),
    "fault_reactance": Option(float, "PU", "The fault's reactance (default: 0.0001).", "Disturbance"),
    "until": Option(float, "SECONDS", "When the run ends (default: 10.0).", "Study"),
    "signals": Option(str, "SIGNALS", "What to record, as in voltage@7,power@7-8; speeds and angles unless given.", "Study"),
    "time_step": Option(float, "SECONDS", "The time between recorded points (default: 0.01).", "Study"),
    "low_voltage": Option(float, "PU", "Below this, loads turn to impedance (default: 0.7).", "Dynamics"),
    "dyr": Option(str, "FILE", "The dynamic models; a RAW file's namesake unless given.", "Dynamics"),
    "loads": Option(str, "KIND", "power, current or impedance, or one for P and one for Q; the case's unless given, else impedance.", "Dynamics"),
    "skip_unknown": Option(bool, "", "Carry on without the dynamic models that are unknown.", "Dynamics"),
    "fixed_dispatch": Option(bool, "", "Hold generators' P and voltages, so that only devices move.", "Study"),
    "fixed_power": Option(bool, "", "Hold generators' P, and leave their voltages free.", "Study"),
    "scale": Option(str, "FACTORS", "Multiply loads and scheduled generation by each of these, as in 0.8,1,1.2. A repeat, or 0.8=3, weighs more in a mean.", "Scenarios"),
    "outage": Option(list[str], "SITE", "Also study the case without this branch, or all. Repeat for more.", "Scenarios"),
    "study": Option(str, "STUDY.toml", "A study file that --out wrote, or its folder.", "Arguments"),
    "objective": Option(str, "NAME", "cost, total-cost, loadability, congestion, losses or damping; cost unless given, and damping for pss.", "Study"),
    "device": Option(str, "KIND", "upfc, hvdc, b2b, tcsc, svc or pss (default: upfc).", "Devices"),
    "at": Option(list[str], "SITE", "Put a device here; 7-8 is line 7-8 at bus 7's end. Repeat for more.", "Devices"),
    "count": Option(int, "N", "How many devices to place (default: 1).", "Devices"),
    "candidates": Option(str, "SITES", "Try only these sites, as in 2-1,3-1.", "Devices"),
    "series_max": Option(float, "PU", "A UPFC's largest series voltage; 0.1 unless given.", "Devices"),
    "shunt_max": Option(float, "PU", "A UPFC's largest shunt current; 0.2 unless given.", "Devices"),
    "compensation": Option(str, "LOW:HIGH", "A TCSC's range, as a share of its line's reactance; -0.7:0.2 unless given.", "Devices"),
    "susceptance": Option(str, "LOW:HIGH", "An SVC's range in pu; -0.5:0.5 unless given.", "Devices"),
    "rating": Option(float, "MVA", "A link's rating; 100 unless given.", "Devices"),
    "loss_percent": Option(str, "A,B,C", "A converter's constant, linear and quadratic losses; 0.3,0.3,0.4 unless given.", "Devices"),
    "price": Option(str, "PRICE", "$/kVA, or a,b,c of a curve in the size. A link has no default.", "Total cost"),
    "years": Option(float, "N", "The length of the annuity (default: 10).", "Total cost"),
    "interest": Option(float, "FRACTION", "Its yearly interest (default: 0.08).", "Total cost"),
    "algorithms": Option(str, "NAMES", "Two or more of ga, pso, pso-ring, random, guided and hybrid (default: ga,pso).", "Comparison"),
    "runs": Option(int, "N", "Independent runs of each algorithm (default: 20).", "Comparison"),
    "optimum": Option(float, "VALUE", "The best value that exists, if you know it.", "Comparison"),
    "within": Option(float, "AMOUNT", "A run this close to the optimum has reached it.", "Comparison"),
    "algorithm": Option(str, "NAME", "auto, guided, exhaustive, hybrid, ga, pso, pso-ring or random (default: auto).", "Search"),
    "budget": Option(int, "EVALUATIONS", "Stop after this many evaluations.", "Search"),
    "seed": Option(int, "N", "The same seed gives the same result (default: 0).", "Search"),
    "population": Option(int, "N", "The size of the GA's population or the PSO's swarm.", "Search"),
    "neighbourhood": Option(str, "KIND", "Whose best a particle follows: global, ring, or for gains widening.", "Search"),
    "setting": Option(list[str], "NAME=VALUE", "Another setting of the GA or the PSO, as in elite=2. Repeat for more.", "Search"),
    "workers": Option(str, "N", "Processes that evaluate candidates; auto unless given, or set in a study file.", "Search"),
    "scheduler": Option(str, "ADDRESS", "Evaluate on this Dask cluster instead.", "Search"),
    "buses": Option(str, "BUSES", "Let only these buses' loads grow.", "Study"),
    "save_at": Option(float, "SCALE", "Make the equilibrium at this load factor the saved case.", "Study"),
    "lowest_voltage": Option(float, "PU", "Follow the lower branch down to this (default: 0.3).", "Study"),
    "xi": Option(float, "SECONDS", "The time constant that the network's equations get, for each point's unreduced eigenvalues (default: 0.001).", "Study"),
    "escr": Option(str, "RATIOS", "Each link's effective short-circuit ratio, as in 1,2.", "Links"),
    "tie": Option(list[str], "I-J=X", "A reactance between two links' buses, as in 1-2=0.6. Repeat for more.", "Links"),
    "gamma": Option(float, "DEGREES", "The extinction angle (default: 18).", "Links"),
    "dx": Option(float, "PU", "The commutating reactance's drop (default: 0.075).", "Links"),
    "capacitors": Option(str, "PU", "Each link's capacitor bank; its rated Q unless given.", "Links"),
    "control": Option(str, "MODES", "power or current, for each link; all power unless given.", "Links"),
    "solver": Option(str, "SOLVER", "casadi, idaes, ipopt, or an executable's path (default: casadi).", "Solver"),
    "verbose": Option(bool, "", "Show the solver's log, on standard error.", "Solver"),
    "out": Option(str, "DIR", "Save the result, its report and tables, and the resulting case in this folder.", "Output"),
    "overwrite": Option(bool, "", "Replace another study that the folder holds.", "Output"),
    "json": Option(bool, "", "Write one JSON object, and nothing else, to standard output.", "Output"),
    "quiet": Option(bool, "", "Give the answer and warnings without tables or a progress bar.", "Output"),
}

_DISPATCH = "objective fixed_dispatch fixed_power scale outage device"
_RATINGS = "series_max shunt_max compensation susceptance rating loss_percent price years interest"
_MODELS = "dyr loads skip_unknown"
_DYNAMICS = f"{_MODELS} scale outage"
_TUNING = "band target gain time_constant ratio washout limit fault"
_SEARCH = "budget seed population neighbourhood setting workers scheduler"
_PLACE = f"{_DISPATCH} count candidates {_RATINGS} input signal remote {_TUNING} {_MODELS}"
_TUNE = f"pss upfc loop {_TUNING} {_DYNAMICS}"
_COMPARE = "algorithms runs optimum within"

_OPF = {
    "objective": Option(str, "NAME", "cost, total-cost, loadability, congestion or losses (default: cost).", "Study"),
    "device": Option(str, "KIND", "upfc, hvdc, b2b, tcsc or svc (default: upfc).", "Devices"),
}
_RANK = {
    "device": Option(str, "KIND", "upfc, tcsc or svc; for an oscillation, also pss or hvdc (default: upfc).", "Devices"),
    "input": OPTIONS["input"]._replace(panel="Devices"),
    "signal": Option(str, "KINDS", "power, current, voltage or frequency; for pss, speed, accelerating or frequency. The first unless given.", "Devices"),
}
_MODES = {"band": Option(str, "LOW:HIGH", "List only the modes in this range of Hz. Stability is still judged by all.", "Study")}
_GAINS = {"algorithm": Option(str, "NAME", "auto, hybrid, ga, pso, pso-ring or random (default: auto).", "Search")}
_SIMULATE = {"fault": Option(str, "BUS", "A three-phase fault at this bus.", "Disturbance")}
_BIFURCATE = {"loads": Option(str, "KIND", "power, current or impedance, or one for P and one for Q; power unless given.", "Dynamics")}
_INFEED = {
    "rating": Option(str, "RATINGS", "Each link's rating over the first's; all 1 unless given.", "Links"),
    "step": Option(list[str], "LINK=PU", "A step in a link's power order, as in 1=0.0005. Repeat for more.", "Disturbance"),
    "time_constant": Option(float, "SECONDS", "That of a link's power control (default: 0.1).", "Disturbance"),
    "until": Option(float, "SECONDS", "When the run ends; once the outcome shows, unless given.", "Disturbance"),
}

COMMANDS = {
    "cases": Command("list_cases", "Which cases are built in?", ""),
    "flow": Command("flow", "What is the power flow?", "CASE q_limits tolerance scale outage out overwrite"),
    "opf": Command("opf", "What is the best dispatch, with these devices?", f"CASE {_DISPATCH} at {_RATINGS} solver verbose out overwrite", _OPF),
    "place": Command("place", "Where should devices go?", f"CASE {_PLACE} algorithm {_SEARCH} solver verbose out overwrite"),
    "rank": Command("rank", "Which sites, inputs or signals look promising?", f"CASE index device input signal mode candidates {_DYNAMICS} out overwrite", _RANK),
    "modes": Command("modes", "Which oscillations are there, and who takes part?", f"CASE band {_DYNAMICS} out overwrite", _MODES),
    "tune": Command("tune", "Which gains damp them?", f"CASE {_TUNE} algorithm {_SEARCH} out overwrite", _GAINS),
    "simulate": Command("simulate", "What happens after a disturbance?", f"CASE fault trip step start clear fault_reactance until signals time_step low_voltage {_DYNAMICS} out overwrite", _SIMULATE),
    "compare place": Command("compare", "Which search finds better sites?", f"CASE {_COMPARE} {_PLACE} {_SEARCH} solver verbose out overwrite"),
    "compare tune": Command("compare", "Which search finds better gains?", f"CASE {_COMPARE} {_TUNE} {_SEARCH} out overwrite"),
    "bifurcate": Command("bifurcate", "At which load is stability lost, and how?", f"CASE buses save_at lowest_voltage xi {_MODELS} out overwrite", _BIFURCATE),
    "infeed": Command("infeed", "How much can these HVDC inverters deliver?", "escr rating tie gamma dx capacitors control step time_constant until out overwrite", _INFEED),
    "run": Command("run", "The same study again, or its remainder.", "STUDY workers scheduler out overwrite"),
}
# fmt: on

# Every command takes these, and the command line acts on them itself.
PRINTING = ["json", "quiet"]


def command_name(words: list[str]) -> str | None:
    """The command of one or two words that `words` start with."""
    return next((name for name in COMMANDS if name.split() == words[: len(name.split())]), None)


def flag(name: str) -> str:
    """A keyword as it is typed."""
    word = name.replace("_", "-")
    return f"--{word}/--no-{word}" if OPTIONS[name].kind == bool | None else f"--{word}"
