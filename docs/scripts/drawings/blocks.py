"""The terms in which a block diagram is described.

A path runs from an input's name through nodes to an output's name. A name in between marks that
point, and a feed that starts at "@name" is wired from there.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

Limits = tuple[str, str]  # the least and the greatest; "" for none


class Feed(NamedTuple):
    """A side path into a node, from above or below."""

    sign: str
    source: str
    nodes: "tuple[Node | str, ...]" = ()
    lane: int = 1  # how far from the main path it runs


@dataclass(frozen=True)
class Node:
    shape: str  # block, fraction, clip or junction
    lines: tuple[str, ...] = ()
    limits: Limits = ("", "")
    sign: str = ""  # of what enters along the path
    up: Feed | None = None
    down: Feed | None = None


Path = tuple[Node | str, ...]


def block(*lines: str, **more: Any) -> Node:
    return Node("block", lines, **more)


def ratio(above: str, below: str, limits: Limits = ("", ""), note: str = "") -> Node:
    """Its limits are without windup."""
    return Node("fraction", (above, below, note) if note else (above, below), limits)


def lag(gain: str, time: str, limits: Limits = ("", ""), note: str = "") -> Node:
    return ratio(gain, f"1 + s·{time}", limits, note)


def lead_lag(lead: str, time: str, limits: Limits = ("", "")) -> Node:
    return lag(f"1 + s·{lead}", time, limits)


def washout(gain: str, time: str) -> Node:
    return lag(f"s·{gain}", time)


def integrator(time: str = "", limits: Limits = ("", "")) -> Node:
    return ratio("1", f"s·{time}" if time else "s", limits)


def pi(kp: str, ki: str, limits: Limits = ("", ""), note: str = "") -> Node:
    return block(f"{kp} + {ki}/s", *filter(None, [note]), limits=limits)


def clip(least: str, most: str) -> Node:
    """A limit on a signal alone, behind which a state may wind up."""
    return Node("clip", limits=(least, most))


def total(sign: str = "+", up: Feed | None = None, down: Feed | None = None) -> Node:
    return Node("junction", ("Σ",), sign=sign, up=up, down=down)


def times(up: Feed | None = None, down: Feed | None = None) -> Node:
    return Node("junction", ("×",), up=up, down=down)


def plus(source: str, *nodes: Node | str, lane: int = 1) -> Feed:
    return Feed("+", source, nodes, lane)


def minus(source: str, *nodes: Node | str, lane: int = 1) -> Feed:
    return Feed("−", source, nodes, lane)


def by(source: str, *nodes: Node | str) -> Feed:
    """A feed without a sign, into a product or a gate."""
    return Feed("", source, nodes)
