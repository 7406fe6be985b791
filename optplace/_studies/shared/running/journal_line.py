"""One outcome as one line: a checksum, then a JSON list, with arrays as base64 of their bytes."""

import json
from base64 import b64decode, b64encode
from hashlib import blake2b
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from optplace.algorithms.problem import Candidate, Gradients, Outcome


class Entry(NamedTuple):
    """`whole` is false if the outcome had arrays that were not kept."""

    key: str
    outcome: Outcome
    whole: bool


def key_of(candidate: Candidate) -> str:
    """Tells a candidate from any other, in fewer bytes than its genes take."""
    numbers = [candidate.sloped, *candidate.sites, *(g for row in candidate.genes for g in row)]
    return blake2b(np.array(numbers, "<f8").tobytes(), digest_size=6).hexdigest()


def encode(entry: Entry) -> bytes:
    """The line. An outcome's `detail` is never kept."""
    key, outcome, whole = entry
    row: list[Any] = [key, outcome.value, int(outcome.unsolved), outcome.violation, outcome.shown]
    arrays = [outcome.estimated_benefit, *(outcome.slopes or ())]
    if not whole:
        row.append("omitted")
    elif any(array is not None for array in arrays):
        row += [None if array is None else _packed(array) for array in arrays]
    if outcome.figures:
        row.append({"figures": outcome.figures})
    text = json.dumps(row, separators=(",", ":"), default=float).encode()
    return b"%08x %s\n" % (crc32(text), text)


def decode(line: bytes) -> Entry | None:
    """The entry, or None for a line that is torn or damaged."""
    text = line[9:].rstrip(b"\r\n")
    if not line.endswith(b"\n") or line[:9] != b"%08x " % crc32(text):
        return None
    try:
        key, value, unsolved, violation, shown, *arrays = json.loads(text)
        figures = tuple(arrays.pop()["figures"]) if arrays and type(arrays[-1]) is dict else ()
        whole = arrays != ["omitted"]
        benefit, rows = (arrays[0], arrays[1:]) if whole and arrays else (None, [])
        slopes = Gradients(*map(_unpacked, rows)) if rows else None
        benefit = _unpacked(benefit) if benefit else None
    except (ValueError, TypeError, KeyError):
        return None
    outcome = Outcome(value, unsolved, benefit, None, violation, shown, slopes, figures)
    return Entry(key, outcome, whole)


def _packed(array: NDArray[np.float64]) -> list[Any]:
    return [array.shape, b64encode(array.astype("<f8").tobytes()).decode()]


def _unpacked(packed: list[Any]) -> NDArray[np.float64]:
    shape, text = packed
    return np.frombuffer(b64decode(text), "<f8").astype(np.float64).reshape(shape)
