"""The sections and fields of each RAW version, under the names that PSS/E's manual gives them."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

# A field has its default, or a type if it must be given, or None if the default depends on others.
Fields = Mapping[str, Any]


class Section(NamedTuple):
    """A record's first line, and the further lines that it announces."""

    first: Fields
    further: Callable[[Mapping[str, Any]], list[Fields]] = lambda _: []


def _each(names: str, default: object) -> dict[str, Any]:
    return dict.fromkeys(names.split(), default)


def _unused(names: str) -> dict[str, Any]:
    return _each(names, "")


def _impedance(pair: str) -> dict[str, Any]:
    return {f"R{pair}": 0.0, f"X{pair}": float, f"SBASE{pair}": None}


def _winding(n: int) -> Fields:
    ratio = {"WINDV": None} | _each("NOMV ANG RATA", 0.0) | _unused("RATB RATC")
    control = {"COD": 0} | _unused("CONT RMA RMI VMA VMI NTP") | {"TAB": 0}
    return {f"{name}{n}": default for name, default in (ratio | control).items()}


def _transformer_lines(first: Mapping[str, Any]) -> list[Fields]:
    if not first["K"]:
        return [_impedance("1-2"), _winding(1), {"WINDV2": None, "NOMV2": 0.0}]
    impedances = _impedance("1-2") | _impedance("2-3") | _impedance("3-1")
    return [impedances | {"VMSTAR": 1.0, "ANSTAR": 0.0}, *map(_winding, (1, 2, 3))]


def _multi_terminal_lines(first: Mapping[str, Any]) -> list[Fields]:
    return [{}] * min(first["NCONV"] + first["NDCBS"] + first["NDCLN"], 1000)


HEADER: Fields = {"IC": 0, "SBASE": 100.0, "REV": 0, **_unused("XFRRAT NXFRAT"), "BASFRQ": 60.0}

_VERSION_32 = {
    "bus": Section(
        {"I": int, "NAME": "", "BASKV": 0.0, "IDE": 1, "AREA": 1}
        | _unused("ZONE OWNER")
        | {"VM": 1.0, "VA": 0.0, "NVHI": 1.1, "NVLO": 0.9}
    ),
    "load": Section(
        {"I": int, "ID": "1", "STATUS": 1} | _unused("AREA ZONE") | _each("PL QL IP IQ YP YQ", 0.0)
    ),
    "fixed shunt": Section({"I": int, "ID": "1", "STATUS": 1, "GL": 0.0, "BL": 0.0}),
    "generator": Section(
        {"I": int, "ID": "1", "PG": 0.0, "QG": 0.0, "QT": 9999.0, "QB": -9999.0, "VS": 1.0}
        | {"IREG": 0, "MBASE": None, "ZR": 0.0, "ZX": 1.0, "RT": 0.0, "XT": 0.0, "GTAP": 1.0}
        | {"STAT": 1, "RMPCT": 100.0, "PT": 9999.0, "PB": -9999.0}
        | _unused("O1 F1 O2 F2 O3 F3 O4 F4")
        | {"WMOD": 0, "WPF": 1.0}
    ),
    "branch": Section(
        {"I": int, "J": int, "CKT": "1", "R": 0.0, "X": float, "B": 0.0, "RATEA": 0.0}
        | _unused("RATEB RATEC")
        | _each("GI BI GJ BJ", 0.0)
        | {"ST": 1}
    ),
    "transformer": Section(
        {"I": int, "J": int, "K": 0, "CKT": "1", "CW": 1, "CZ": 1, "CM": 1}
        | {"MAG1": 0.0, "MAG2": 0.0, "NMETR": "", "NAME": "", "STAT": 1},
        _transformer_lines,
    ),
    "area": Section({"I": int, "ISW": 0}),
    "two-terminal DC line": Section({"NAME": "", "MDC": 0}, lambda _: [{}, {}]),
    "VSC DC line": Section({"NAME": "", "MDC": 1}, lambda _: [{}, {}]),
    "impedance correction": Section(
        {"I": int} | {f"{name}{n}": 0.0 for n in range(1, 12) for name in "TF"}
    ),
    "multi-terminal DC line": Section(
        {"NAME": ""} | _each("NCONV NDCBS NDCLN MDC", 0), _multi_terminal_lines
    ),
    "multi-section line": Section({}),
    "zone": Section({}),
    "inter-area transfer": Section({"ARFROM": "", "ARTO": ""}),
    "owner": Section({}),
    "FACTS device": Section({"NAME": "", "I": int, "J": 0, "MODE": 1}),
    "switched shunt": Section(
        {"I": int, "MODSW": 1, "ADJM": "", "STAT": 1}
        | _unused("VSWHI VSWLO SWREM RMPCT RMIDNT")
        | {"BINIT": 0.0}
    ),
    "GNE device": Section({"NAME": ""}),
}

VERSIONS = {
    32: _VERSION_32,
    33: _VERSION_32 | {"induction machine": Section({"I": int, "ID": "1", "STAT": 1})},
}
