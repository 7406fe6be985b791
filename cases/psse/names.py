"""Extended bus names: a name and a base voltage in quotes, which stand for the bus's number."""

import math
from collections import defaultdict
from collections.abc import Iterable

from optplace.cases.psse.layout import Fields
from optplace.cases.psse.rows import Row
from optplace.cases.psse.words import number, unquoted

_TERMINALS = {"I", "J", "K", "IP1", "IP2", "IBUS1", "IBUS2"}
_CONTROLLED = {"IREG", "REMOT", "REMOT1", "REMOT2", "SWREM", "ISW"}  # may be gone from the file
_CONTROLLED |= {"CONT1", "CONT2", "CONT3"}
_NUMBERED_BY_I = ("bus", "area", "zone", "owner", "impedance correction")
_NO_BUS = 10**9


class BusNames:
    """The buses by name, in any letter case."""

    def __init__(self, buses: Iterable[Row]) -> None:
        self._named: dict[str, list[Row]] = defaultdict(list)
        for bus in buses:
            self._named[bus["NAME"].upper()].append(bus)

    def numbered(self, section: str, fields: Fields, line: int, words: list[str]) -> list[str]:
        """A line's words, with a number for each extended name."""
        words = list(words)
        for at, (field, word) in enumerate(zip(fields, words, strict=False)):
            is_terminal = field in _TERMINALS and section not in _NUMBERED_BY_I
            if not (is_terminal or field in _CONTROLLED) or not word.startswith(("'", '"')):
                continue
            if not (text := unquoted(word)) or text.removeprefix("-").isdigit():
                continue
            found = self._find(text) or self._find(text.removeprefix("-"))  # a metered end
            if len(found) > 1:
                both = " and ".join(map(str, found[:2]))
                raise Row(line).fault(f"{field}: buses {both} are both {text!r}. Give a number.")
            if not found and is_terminal:
                raise Row(line).fault(f"{field}: no bus has the name and base kV {text[:24]!r}.")
            words[at] = str(found[0] if found else _NO_BUS)
        return words

    def _find(self, text: str) -> list[int]:
        """A name of full length runs into its voltage, so every split is tried."""
        return [
            bus["I"]
            for split in range(len(text))
            if text[split] != " " and (kv := number(text[split:])) is not None
            for bus in self._named.get(text[:split].strip().upper(), ())
            if math.isclose(kv, bus["BASKV"], rel_tol=1e-3)
        ]
