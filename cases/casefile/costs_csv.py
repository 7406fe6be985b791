"""Reads generators' costs from a CSV file, one generator to a row."""

import re
import unicodedata
from pathlib import Path
from typing import Any

from optplace.cases.casefile.costs import Offer
from optplace.cases.casefile.csv_file import Row, decimal_mark, number, read_sheet
from optplace.cases.errors import InputError, first_few, located, unknown
from optplace.cases.text import read_text

# Each column, and the unit of its numbers. `mw` and `cost` are numbered, a pair to each point.
_UNITS = {
    "site": "",
    "id": "",
    "note": "",
    "constant": "$/h",
    "linear": "$/MWh",
    "quadratic": "$/MW2h",
    "cubic": "$/MW3h",
    "pmin_mw": "MW",
    "pmax_mw": "MW",
    "mw": "MW",
    "cost": "$/h",
}
_TERMS = ("constant", "linear", "quadratic", "cubic")
_SYNONYMS = {
    **dict.fromkeys(("generator", "gen", "bus", "busnumber"), "site"),
    **dict.fromkeys(("unit", "genid"), "id"),
    **dict.fromkeys(("name", "notes", "remarks", "comment", "comments", "fuel"), "note"),
    **{f"c{n}": term for n, term in enumerate(_TERMS)},
    **{f"{end}{unit}": f"{end}_mw" for end in ("pmin", "pmax") for unit in ("", "mw")},
}
_PLAIN = [name for name in _UNITS if name not in ("mw", "cost")]
_POINT = re.compile(r"(mw|cost)([1-9][0-9]?)")
_WHOLE = re.compile(r"^(\d+)[.,]00?$")  # as a column of numbers is often written
_HEADING = re.compile(r"([^(\[$€£¥]*)(.*)", re.DOTALL)
_MONEY = re.compile(r"^(?:us\$|usd|eur|gbp|chf|jpy|cny|inr|rs|aud|cad|brl|[$€£¥₹])")


def read_offers(path: Path) -> tuple[list[tuple[str, Offer]], list[str]]:
    """Each row's offer with its place in the file, and the warnings that are due."""
    content = read_text(path).content
    with located(path):
        header, rows, separator = read_sheet(
            content, lambda heading: bool(_column(heading)), "site,quadratic,linear,constant"
        )
        columns, warnings = _columns(header), _currency_warnings(header, path)
        if not rows:
            raise InputError("no generator stands below the header.")
        figures = [index for index, column in enumerate(columns) if _UNITS.get(column) != ""]
        mark = decimal_mark((row.cells[i] for row in rows for i in figures), separator)
        offers = {row.line: _offer(row, columns, mark) for row in rows}
        warnings += _blank_warnings(offers, path)
        return [(f"{path}, line {line}", offer) for line, offer in offers.items()], warnings


def _parts(heading: str) -> tuple[str, str]:
    """A heading's name and unit, without the marks that change the meaning of neither."""
    parts = _HEADING.match(unicodedata.normalize("NFKC", heading).lower())
    assert parts
    unit = re.sub(r"hr|hour", "h", parts[2].replace("per", "/"))
    return re.sub(r"[\s_.#-]", "", parts[1]), re.sub(r"[\s()\[\]^*·⋅.-]", "", unit)


def _column(heading: str) -> str | None:
    name = _parts(heading)[0]
    return name if name in _PLAIN or _POINT.fullmatch(name) else _SYNONYMS.get(name)


def _columns(header: Row) -> list[str]:
    columns: list[str] = []
    for heading in header.cells:
        (name, unit), column = _parts(heading), _column(heading)
        if column is None:
            error = unknown("column", name or heading, [*_PLAIN, "mw1", "cost1", "mw2", "cost2"])
            raise InputError(f"line {header.line}: {error}")
        if column in columns and column != "note":
            raise InputError(f"line {header.line}: two columns give {column}.")
        expected = _UNITS[column.rstrip("0123456789")]
        # $/MW2h, $/MW2/h and $/h/MW2 are one unit.
        spelt = re.sub(r"^\$/h/(mw\d?)$", r"$/\1h", _MONEY.sub("$", unit))
        if unit and expected and re.sub(r"(mw\d?)/h", r"\1h", spelt) != expected.lower():
            raise InputError(f"line {header.line}: {heading!r}: expected figures in {expected}.")
        columns.append(column)
    if "site" not in columns:
        raise InputError(f"line {header.line}: expected a column `site`, as in 7 or 7:2.")
    return columns


def _currency_warnings(header: Row, path: Path) -> list[str]:
    found = {money[0] for cell in header.cells if (money := _MONEY.match(_parts(cell)[1]))}
    same = {"usd": "$", "us$": "$", "eur": "€", "gbp": "£"}
    currencies = sorted({same.get(each, each).upper() for each in found})
    if len(currencies) > 1:
        raise InputError(f"line {header.line}: costs are in both {' and '.join(currencies)}.")
    return [
        f"The costs in {path.name} are in {each}; they are not converted, and are shown as $."
        for each in currencies
        if each != "$"
    ]


def _blank_warnings(offers: dict[int, Offer], path: Path) -> list[str]:
    """An empty coefficient is 0, which may be an oversight where other rows fill its column."""
    priced = {
        f"line {line} (generator {offer.site})": offer
        for line, offer in offers.items()
        if any(getattr(offer, term) is not None for term in _TERMS)
    }
    warnings = []
    for term in _TERMS:
        blank = [place for place, offer in priced.items() if getattr(offer, term) is None]
        if 0 < len(blank) < len(priced):
            warnings.append(
                f"In {path.name}, the {term} cost is empty on {first_few(blank, 5)} and counts as "
                "0, though other rows give one. Write 0 if that is meant."
            )
    return warnings


def _offer(row: Row, columns: list[str], mark: str | None) -> Offer:
    cells = {column: cell for column, cell in zip(columns, row.cells, strict=True) if cell}
    site, label = (_WHOLE.sub(r"\1", cells.pop(key, "").strip("' ")) for key in ("site", "id"))
    cells.pop("note", None)
    values: dict[str, Any] = {}
    with located(f"line {row.line}"):
        for column, cell in cells.items():
            with located(column):
                values[column] = number(cell, mark)
        numbers = sorted({int(point[2]) for key in values if (point := _POINT.fullmatch(key))})
        try:
            points = tuple((values.pop(f"mw{n}"), values.pop(f"cost{n}")) for n in numbers)
        except KeyError as error:
            raise InputError(f"{error.args[0]} is missing.") from None
        return Offer(site=f"{site}:{label}" if label else site, points=points, **values)
