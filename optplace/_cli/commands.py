"""Every command and option. A new one is one line here and a keyword of its function."""

from typing import Any, NamedTuple


class Option(NamedTuple):
    """`kind` is str, int, float, bool (a switch) or list[str] (an option that repeats)."""

    kind: Any
    metavar: str
    help: str
    panel: str


class Command(NamedTuple):
    """`options` names the keywords of `optplace.<function>`; upper case marks an argument."""

    function: str
    help: str
    options: str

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
    "case": Option(str, "CASE", "A built-in name, pglib:NAME, or a .m or .toml file.", "Arguments"),
    "objective": Option(str, "NAME", "cost, loadability, congestion or losses (default: cost).", "Study"),
    "device": Option(str, "KIND", "The kind of device (default: upfc).", "Devices"),
    "at": Option(list[str], "SITE", "Put a device here; 7-8 is line 7-8 at bus 7's end. Repeat for more.", "Devices"),
    "count": Option(int, "N", "How many devices to place (default: 1).", "Devices"),
    "candidates": Option(str, "SITES", "Try only these sites, as in 2-1,3-1.", "Devices"),
    "series_max": Option(float, "PU", "A UPFC's largest series voltage (default: 0.1).", "Devices"),
    "shunt_max": Option(float, "PU", "A UPFC's shunt rating (default: 0.2).", "Devices"),
    "algorithm": Option(str, "NAME", "auto, guided, exhaustive, ga or pso (default: auto).", "Search"),
    "budget": Option(int, "EVALUATIONS", "Stop after this many evaluations.", "Search"),
    "seed": Option(int, "N", "The same seed gives the same result (default: 0).", "Search"),
    "solver": Option(str, "SOLVER", "casadi, idaes, ipopt, or an executable's path (default: casadi).", "Solver"),
    "verbose": Option(bool, "", "Show the solver's log, on standard error.", "Solver"),
    "json": Option(bool, "", "Write one JSON object, and nothing else, to standard output.", "Output"),
    "quiet": Option(bool, "", "Give the answer and warnings without tables or a progress bar.", "Output"),
}

COMMANDS = {
    "cases": Command("list_cases", "Which cases are built in?", ""),
    "opf": Command("opf", "What is the best dispatch, with these devices?", "CASE objective device at series_max shunt_max solver verbose"),
    "place": Command("place", "Where should devices go?", "CASE objective device count candidates series_max shunt_max algorithm budget seed solver verbose"),
}
# fmt: on

# Every command takes these, and the command line acts on them itself.
PRINTING = ["json", "quiet"]


def flag(name: str) -> str:
    """A keyword as it is typed."""
    return "--" + name.replace("_", "-")
