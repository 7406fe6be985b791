"""A RAW file's first line, and which version the file is."""

import re

from optplace.cases.errors import InputError
from optplace.cases.psse.layout import HEADER, VERSIONS
from optplace.cases.psse.rows import Row, words_of
from optplace.cases.psse.words import number, split

# Before version 31, only the comment names the version.
_IN_COMMENT = re.compile(r"(?:PSS[^\d,]{0,6}E[- ]{0,3}|RAWD?)(\d\d)(?!\d)", re.IGNORECASE)
_KNOWN = f"{VERSIONS[0]} to {VERSIONS[-1]}"


def read_header(line: int, text: str) -> Row:
    """The header. Its REV is 0 if nothing on the line names a version."""
    header = Row(line).fill("header", HEADER, line, words_of(line, text))
    if not header["REV"] and (named := _IN_COMMENT.search(text.partition("/")[2])):
        header["REV"] = int(named[1])
    if header["REV"] and header["REV"] not in VERSIONS:
        raise header.fault(f"this RAW file is version {header['REV']}; save it as one of {_KNOWN}.")
    header.positive("SBASE")
    return header


def is_current(header: Row, field: str) -> bool:
    """Whether XFRRAT or NXFRAT makes ratings currents, given as their MVA at base voltage."""
    return (number(header[field]) or 0) > 0


def bus_in_title(text: str) -> int | None:
    """The number of the bus whose record a title line looks like."""
    try:
        words = split(text)[0]
    except InputError:
        return None
    if len(words) < 3 or not words[0].isdecimal() or number(words[2]) is None:
        return None
    named = words[1].startswith(("'", '"')) or not words[1]
    return int(words[0][:12]) if named else None


def version_of(header: Row, first_bus: list[str]) -> int:
    """The stated version, if the first bus agrees. With none stated, 30 if the bus has its form."""
    decimals = "".join("." if "." in word else "0" for word in first_bus[4:9])
    old, new = decimals.endswith("00.") and len(decimals) == 5, decimals.startswith("000.")
    stated: int = header["REV"]
    if not stated and not old:
        raise unknown_version(header)
    if stated and (new if stated <= 30 else decimals == "..00."):
        form = "31 or later" if new else "30 or earlier"
        raise header.fault(f"this says version {stated}, but the buses are in the form of {form}.")
    return stated or 30


def unknown_version(header: Row) -> InputError:
    """The error for a file whose version cannot be told."""
    return header.fault(
        f"this RAW file states no version, and its records do not tell it. Give the version "
        f"({_KNOWN}) as the third value, as in: 0, 100.0, 33"
    )
