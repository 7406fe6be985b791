"""The sections and fields of each RAW version, under the names that PSS/E's manual gives them."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import chain, repeat
from typing import Any, NamedTuple

# A field has its default, or a type if it must be given, or None if the default depends on others.
Fields = Mapping[str, Any]
VERSIONS = range(29, 37)  # late 34 adds node numbers at the ends of records; 35 moves them inside
PAIRS = {1: "1-2", 2: "2-3", 3: "3-1"}  # each winding, and the impedance that begins at it


class Section(NamedTuple):
    """A record's first line, and the further lines that it announces."""

    first: Fields
    further: Callable[[Fields], Iterable[Fields]] = lambda _: ()


def _each(names: str, default: object) -> dict[str, Any]:
    return dict.fromkeys(names.split(), default)


def _unused(names: str, present: bool = True) -> dict[str, Any]:
    return _each(names if present else "", "")


def _numbered(fields: Fields, n: int) -> Fields:
    return {f"{name}{n}": default for name, default in fields.items()}


HEADER: Fields = {"IC": 0, "SBASE": 100.0, "REV": 0, **_unused("XFRRAT NXFRAT"), "BASFRQ": 60.0}
_ENDS: dict[str, Any] = {"I": int, "J": int, "CKT": "1"}
_OWNERS = _unused("O1 F1 O2 F2 O3 F3 O4 F4")
_BRIDGES = (
    {"IP": int, "NB": int, "ANMX": float, "ANMN": float, "RC": float, "XC": float}
    | {"EBAS": float, "TR": 1.0, "TAP": 1.0, "TMX": 1.5, "TMN": 0.51}
    | _unused("STP IC")
)
_VSC = (
    {"IBUS": int, "TYPE": int, "MODE": 1, "DCSET": float, "ACSET": 1.0}
    | _each("ALOSS BLOSS MINLOSS SMAX IMAX", 0.0)
    | {"PWF": "", "MAXQ": 9999.0, "MINQ": -9999.0, "REMOT": 0}
)
_FACTS = (
    {"NAME": "", "I": int, "J": 0, "MODE": 1, "PDES": 0.0, "QDES": 0.0, "VSET": 1.0, "SHMX": 9999.0}
    | _unused("TRMX VTMN VTMX VSMX IMX LINX RMPCT OWNER")
    | {"SET1": 0.0, "SET2": 0.0, "VSREF": "", "REMOT": 0}
)


def sections(version: int) -> dict[str, Section]:
    """A version's sections, in the file's order."""
    shunts = Section(switched_shunt(version))
    listed = (
        ("bus", Section(_bus(version)), True),
        ("load", Section(_load(version)), True),
        (
            "fixed shunt",
            Section({"I": int, "ID": "1", "STATUS": 1, "GL": 0.0, "BL": 0.0}),
            version > 30,
        ),
        ("voltage droop control", Section({"NAME": "", "STATUS": 1}), version > 35),
        ("generator", Section(_generator(version)), True),
        ("switch rating set", Section(_unused("NAME DESC") | _ratings(version)), version > 35),
        ("branch", Section(_branch(version)), True),
        ("switch", Section(_switch(version)), version > 33),
        ("transformer", _transformer(version), True),
        ("area", Section({"I": int, "ISW": 0}), True),
        ("two-terminal DC line", _two_terminals(version), True),
        ("VSC DC line", _pair({"NAME": "", "MDC": 1, "RDC": 0.0}, _VSC), True),
        ("switched shunt", shunts, version <= 30),
        ("impedance correction", Section({"I": int}), True),
        (
            "multi-terminal DC line",
            Section({"NAME": ""} | _each("NCONV NDCBS NDCLN MDC", 0), _multi_terminal_lines),
            True,
        ),
        ("multi-section line", Section({"I": int, "J": int}), True),
        ("zone", Section({"I": int}), True),
        ("inter-area transfer", Section({"ARFROM": int, "ARTO": int}), True),
        ("owner", Section({"I": int}), True),
        ("FACTS device", Section(_FACTS), True),
        ("switched shunt", shunts, version > 30),
        ("GNE device", Section({"NAME": ""}), version > 31),
        ("induction machine", Section({"I": int, "ID": "1", "STAT": 1}), version > 32),
        ("load type", Section({"NAME": ""}), version > 35),
        ("interface", Section({"NAME": ""}), version > 35),
        ("interface element", Section({"NAME": ""}), version > 35),
    )
    return {name: section for name, section, present in listed if present}


def switched_shunt(version: int) -> Fields:
    """A switched shunt's fields, which changed with nearly every version."""
    return (
        {"I": int}
        | _unused("ID", version > 34)
        | {"MODSW": 1}
        | ({"ADJM": 0, "STAT": 1} if version > 31 else {})
        | {"VSWHI": 1.0, "VSWLO": 1.0, "SWREM": 0}
        | _unused("NREG", version > 34)
        | _unused("RMPCT", version > 29)
        | {"RMIDNT": "", "BINIT": 0.0}
        | {f"{name}{n}": "" for n in range(1, 9) for name in ("SNB" if version > 34 else "NB")}
    )


def _bus(version: int) -> Fields:
    first = {"I": int, "NAME": "", "BASKV": 0.0, "IDE": 1}
    if version <= 30:
        return first | {"GL": 0.0, "BL": 0.0, "AREA": 1, "ZONE": 1, "VM": 1.0, "VA": 0.0}
    return first | _each("AREA ZONE OWNER", 1) | {"VM": 1.0, "VA": 0.0, "NVHI": 1.1, "NVLO": 0.9}


def _load(version: int) -> Fields:
    own = _unused("INTRPT") | {"DGENP": 0.0, "DGENQ": 0.0, "DGENF": 0}
    first = {"I": int, "ID": "1", "STATUS": 1} | _unused("AREA ZONE")
    first |= _each("PL QL IP IQ YP YQ", 0.0)
    return (
        first | ({"OWNER": "", "SCALE": 1} if version > 31 else {}) | (own if version > 33 else {})
    )


def _generator(version: int) -> Fields:
    return (
        {"I": int, "ID": "1", "PG": 0.0, "QG": 0.0, "QT": 9999.0, "QB": -9999.0}
        | {"VS": 1.0, "IREG": 0}
        | ({"NREG": 0} if version > 34 else {})
        | {"MBASE": None, "ZR": 0.0, "ZX": 1.0, "RT": 0.0, "XT": 0.0, "GTAP": 1.0}
        | {"STAT": 1, "RMPCT": 100.0, "PT": 9999.0, "PB": -9999.0}
        | _unused("BASLOD", version > 34)
        | _OWNERS
        | {"WMOD": 0, "WPF": 1.0}
    )


def _ratings(version: int) -> dict[str, Any]:
    others = range(2, 13 if version > 33 else 4)
    return {"RATE": 0.0} | {f"RATE{n}-": "" for n in others}


def _branch(version: int) -> Fields:
    first = _ENDS | {"R": 0.0, "X": float, "B": 0.0} | _unused("NAME", version > 33)
    return first | _ratings(version) | _each("GI BI GJ BJ", 0.0) | {"ST": 1}


def _switch(version: int) -> Fields:
    ratings = _unused("RSETNAM") if version > 35 else _ratings(version)
    return _ENDS | {"X": 1e-4} | ratings | {"ST": 1}


def _transformer(version: int) -> Section:
    winding = (
        {"WINDV": None, "NOMV": 0.0, "ANG": 0.0}
        | _ratings(version)
        | {"COD": 0, "CONT": ""}
        | _unused("NODE", version > 34)
        | _unused("RMA RMI VMA VMI NTP")
        | {"TAB": 0}
    )
    z12, z23, z31 = ({f"R{p}": 0.0, f"X{p}": float, f"SBASE{p}": None} for p in PAIRS.values())
    two = [z12, _numbered(winding, 1), {"WINDV2": None, "NOMV2": 0.0}]
    three = [z12 | z23 | z31 | {"VMSTAR": 1.0, "ANSTAR": 0.0}]
    windings = [_numbered(winding, n) for n in PAIRS]
    return Section(
        {"I": int, "J": int, "K": 0, "CKT": "1", "CW": 1, "CZ": 1, "CM": 1}
        | {"MAG1": 0.0, "MAG2": 0.0, "NMETR": "", "NAME": "", "STAT": 1}
        | (_OWNERS | {"VECGRP": "", "ZCOD": 0} if version > 33 else {}),
        lambda first: chain(three, windings) if first["K"] else two,
    )


def _pair(first: Fields, end: Fields) -> Section:
    return Section(first, lambda _: map(partial(_numbered, end), (1, 2)))


def _two_terminals(version: int) -> Section:
    first = {"NAME": "", "MDC": 0} | _each("RDC SETVL VSCHD", float)
    first |= _each("VCMOD RCOMP DELTI", 0.0)
    return _pair(
        first, _BRIDGES | _unused("ND", version > 34) | _unused("IF IT ID") | {"XCAP": 0.0}
    )


def _multi_terminal_lines(first: Fields) -> Iterable[Fields]:
    return repeat({}, min(max(first["NCONV"] + first["NDCBS"] + first["NDCLN"], 0), 1000))
