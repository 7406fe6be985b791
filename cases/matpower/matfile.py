"""Reads the tables of a `.mat` file of level 5, which MATLAB's -v6 and -v7 write.

SciPy's reader trusts the sizes that a file states. This one checks each before it allocates.
"""

import re
import struct
import zlib
from collections.abc import Iterator
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from optplace.cases import limits
from optplace.cases.errors import InputError
from optplace.cases.matpower.table import MOST_VALUES, VERSION_1, Row, Table
from optplace.cases.paths import read_bytes

_HEADER, _DEEPEST = 128, 32
_ARRAY_COST, _ROW_COST = 40, 8  # in values
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _CHAR, _NUMERIC, _OPAQUE, _COMPLEX = 1, 2, 4, range(6, 16), 17, 0x800
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8"}
_NUMBER_TYPES |= {12: "i8", 13: "u8"}
_RESAVE = (
    "Load it, and in MATLAB run save('case.mat', 'mpc', '-v7'), or in Octave save -v7 case.mat mpc."
)
# What Octave's `save` writes unless it is told otherwise, and its other formats.
_OTHER_FORMATS = {
    rb"[#%] (Created by Octave|name: )": "Octave's text format",
    rb"Octave-1-[LB]": "Octave's binary format",
    rb"\x89HDF": "HDF5",
    rb"\x1f\x8b": "gzip's format, as from Octave's save -zip",
}

Element = tuple[int, memoryview]


def parse(path: Path) -> dict[str, Table]:
    """The fields of the file's case, from a struct or from loose variables."""
    data = read_bytes(path)
    for start, name in _OTHER_FORMATS.items():
        if re.match(start, data):
            raise InputError(f"{path}: this file is in {name}, which is not read. {_RESAVE}")
    if data[124:_HEADER] in (b"\0\2IM", b"\2\0MI"):
        raise InputError(f"{path}: MAT files of version 7.3 are not read. {_RESAVE}")
    if data[124:_HEADER] not in (b"\0\1IM", b"\1\0MI"):
        raise InputError(f"{path}: not a MAT file of version 5 to 7. {_RESAVE}")
    try:
        tables = _Reader("<" if data[126:_HEADER] == b"IM" else ">").read(data)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, LookupError, StopIteration, struct.error, zlib.error):
        raise InputError(f"{path}: this MAT file is damaged or cut short.") from None
    cases = [name[:-3] for name in tables if name.endswith(".bus") and name.count(".") == 1]
    if len(cases) > 1 and "mpc." not in cases:
        raise InputError(f"{path}: holds {len(cases)} cases. Save one alone, or name it mpc.")
    if "mpc." not in cases and (not cases or set(VERSION_1[:4]) <= tables.keys()):
        return tables
    prefix = "mpc." if "mpc." in cases else cases[0]
    return {n.removeprefix(prefix): table for n, table in tables.items() if n.startswith(prefix)}


class _Reader:
    def __init__(self, order: str) -> None:
        self._order, self._values_left = order, MOST_VALUES
        self._tables: dict[str, Table] = {}

    def read(self, data: bytes) -> dict[str, Table]:
        room = limits.MOST_FILE_MB * 10**6
        for kind, body in self._elements(memoryview(data)[_HEADER:]):
            if kind == _COMPRESSED:
                inflater = zlib.decompressobj()
                inflated = inflater.decompress(body, room + 1)
                if (room := room - len(inflated)) < 0:
                    raise InputError(f"unpacks to over {limits.MOST_FILE_MB} MB, the limit.")
                if not inflater.eof:
                    raise ValueError
                self._array(next(self._elements(memoryview(inflated))), None, 0)
            else:
                self._array((kind, body), None, 0)
        return self._tables

    def _elements(self, data: memoryview) -> Iterator[Element]:
        at = 0
        while at < len(data):
            kind, size = struct.unpack_from(f"{self._order}II", data, at)
            if kind >> 16:  # up to four bytes share a word with their tag
                kind, size, start, at = kind & 0xFFFF, kind >> 16, at + 4, at + 8
            else:
                start, at = at + 8, at + 8 + size + (0 if kind == _COMPRESSED else -size % 8)
            if start + size > min(at, len(data)):
                raise ValueError
            yield kind, data[start : start + size]

    def _array(self, element: Element, name: str | None, depth: int) -> list[list[Any]]:
        """An array's rows. It is kept under `name`, or its own if that is None."""
        self._spend(_ARRAY_COST)
        if depth > _DEEPEST:
            raise InputError(f"arrays nest more than {_DEEPEST} deep.")
        if element[0] != _MATRIX:
            raise ValueError
        if not element[1]:
            return []
        parts = self._elements(element[1])
        flags = int(self._numbers(next(parts), 6)[0])
        kind = flags & 0xFF
        shape = [1, 1] if kind == _OPAQUE else self._numbers(next(parts), 5)[:_DEEPEST].tolist()
        own_name = bytes(next(parts)[1][:64]).decode("ascii")
        name = own_name if name is None else name
        if min(shape) < 0:
            raise ValueError
        rows: list[list[Any]] = [["an array that is not a table"]]
        if not (count := prod(shape)):
            rows = []
        elif kind == _STRUCT and count == 1:
            self._fields(parts, name, depth)
            return rows
        elif kind in (_CELL, _CHAR, *_NUMERIC) and len(shape) == 2 and not flags & _COMPLEX:
            self._spend(count + _ROW_COST * shape[0])
            rows = self._rows(kind, shape, parts, depth)
        if name:
            self._tables[name] = Table(0, [Row(0, row) for row in rows])
        return rows

    def _fields(self, parts: Iterator[Element], name: str, depth: int) -> None:
        width, names = int(self._numbers(next(parts), 5)[0]), next(parts)[1]
        for at in range(0, len(names), width):
            field = bytes(names[at : at + width][:64]).partition(b"\0")[0].decode("ascii")
            self._array(next(parts), name and f"{name}.{field}", depth + 1)

    def _rows(self, kind: int, shape: list[int], parts: Iterator[Element], depth: int) -> Any:
        if kind == _CELL:
            cells = [self._array(next(parts), "", depth + 1) for _ in range(prod(shape))]
            return [[cell[0][0] if cell else ""] for cell in cells]
        encoding, data = element = next(parts)
        if kind != _CHAR:
            with np.errstate(invalid="ignore"):
                return self._numbers(element).reshape(shape, order="F").astype(float).tolist()
        end = "le" if self._order == "<" else "be"
        codec = {1: "latin-1", 2: "latin-1", 16: "utf-8", 18: f"utf-32-{end}"}
        text = bytes(data).decode(codec.get(encoding, f"utf-16-{end}"), "replace")
        return [[text[row :: shape[0]]] for row in range(shape[0])]

    def _numbers(self, element: Element, expected: int | None = None) -> Any:
        if expected not in (None, element[0]):
            raise ValueError
        return np.frombuffer(element[1], self._order + _NUMBER_TYPES[element[0]])

    def _spend(self, values: int) -> None:
        self._values_left -= values
        if self._values_left < 0:
            raise InputError(f"holds more than {MOST_VALUES:,} values, which is the limit.")
