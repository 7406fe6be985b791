"""How much can these HVDC inverters deliver?"""
# mypy: disable-error-code="empty-body"

import math
import re
from collections.abc import Sequence

import numpy as np

from optplace._options.checks import Names, Numbers, OptionalPath, choice, names, number
from optplace._options.commands import InfeedOptions
from optplace._studies.infeed.result import InfeedResult
from optplace._studies.shared.running.study import study
from optplace._studies.shared.watch import report_stage
from optplace.cases.errors import InputError
from optplace.formulations.errors import NoSolution
from optplace.formulations.infeed.limits import critical_escr, limits
from optplace.formulations.infeed.model import Array, Inverter, Links
from optplace.formulations.infeed.response import respond

_LEAST_STEP, _DEEPEST_STEP = 1e-6, -0.9
_MOST_OVERLAP_DEG = 60


def _infeed(options: InfeedOptions) -> InfeedResult:
    count = len(names(options.escr))
    if not count:
        raise InputError("escr: give each link's effective short-circuit ratio, as in --escr 1,2.")
    inverter = _inverter(options.gamma, options.dx)
    ratings = _each("rating", options.rating, count, 1.0)
    links = Links(
        inverter,
        _each("escr", options.escr, count, math.nan),
        ratings / ratings[0],
        _each("capacitors", options.capacitors, count, inverter.rated_q, above=False),
        _ties(options.tie, count),
    )
    controls = [choice("control", name, ("power", "current")) for name in names(options.control)]
    _check_count("control", controls, count)
    controls = controls or ["power"] * count
    steps = _steps(options.step, controls)
    if (rated := links.rated) is None:
        raise NoSolution("The grid is too weak to carry the rated currents; raise escr.")

    report_stage("Finding the power limits")
    warnings, response, found = [], None, limits(links, rated)
    if ratings[0] != 1:
        warnings.append(f"The first link is the base: ratings are divided by {ratings[0]:g}.")
    if steps.any():
        holds_power = [name == "power" for name in controls]
        report_stage("Simulating the step")
        response = respond(links, rated, holds_power, steps, options.time_constant, options.until)
    elif names(options.control) or options.until is not None:
        warnings.append("control and until have no effect without a step.")
    warnings += [
        f"The overlap angle at link {link + 1}'s {criterion} limit is above "
        f"{_MOST_OVERLAP_DEG} degrees, where the converter's equations no longer hold."
        for criterion, points in found.items()
        for link, point in enumerate(points)
        if point
        and math.degrees(inverter(point.voltages[link], point.currents[link])[2])
        > _MOST_OVERLAP_DEG
    ]
    return InfeedResult(
        warnings=warnings,
        critical_escr=critical_escr(inverter),
        _links=links,
        _rated=rated,
        _limits=found,
        _controls=controls,
        _response=response,
    )


@study(_infeed)
def infeed(
    *,
    escr: Numbers | None = None,
    rating: Numbers | None = None,
    tie: Names = (),
    gamma: float = 18,
    dx: float = 0.075,
    capacitors: Numbers | None = None,
    control: Names = None,
    step: Names = (),
    time_constant: float = 0.1,
    until: float | None = None,
    out: OptionalPath = None,
    overwrite: bool = False,
) -> InfeedResult:
    """Find the power limits of line-commutated inverters that feed a weak grid together.

    The result judges them by the `standard` and the `modal` criterion. Links count from 1.

    >>> result = infeed(escr=[1, 3], tie="1-2=0.6")
    >>> result.modal.stable, round(result.modal.current_limits[0], 4)
    (True, 1.1095)
    """


def _inverter(gamma_deg: float, drop: float) -> Inverter:
    if gamma_deg >= 90:
        raise InputError(f"gamma: expected an angle below 90 degrees; got {gamma_deg:g}.")
    if drop >= (most := math.cos(math.radians(gamma_deg)) / 2):
        raise InputError(
            f"dx: expected less than cos(gamma)/2 = {most:.4f} pu, or even an infinite bus "
            f"leaves rated current past the largest power; got {drop:g}."
        )
    return Inverter(math.radians(gamma_deg), drop)


def _check_count(option: str, values: Sequence[object], count: int) -> None:
    if values and len(values) != count:
        raise InputError(
            f"{option}: expected one for each link, and escr gives {count}; got {len(values)}."
        )


def _each(option: str, given: object, count: int, default: float, *, above: bool = True) -> Array:
    values = [number(option, text, 0, above=above) for text in names(given)]
    _check_count(option, values, count)
    return np.array(values or [default] * count)


def _link(option: str, text: str, count: int) -> int:
    if not 1 <= int(text) <= count:
        raise InputError(f"{option}: there is no link {text}; escr gives {count}, counted from 1.")
    return int(text) - 1


def _ties(given: Names, count: int) -> dict[tuple[int, int], float]:
    ties: dict[tuple[int, int], float] = {}
    for text in names(given):
        if not (match := re.fullmatch(r"(\d{1,9})\s*-\s*(\d{1,9})\s*=(.*)", text)):
            raise InputError(f"tie: expected two links and a reactance, as 1-2=0.6; got {text!r}.")
        low, high = sorted(_link("tie", end, count) for end in match.group(1, 2))
        if low == high:
            raise InputError(f"tie: {text!r} joins a link to itself.")
        if (low, high) in ties:
            raise InputError(
                f"tie: {low + 1}-{high + 1} is given twice; give parallel ties as one reactance."
            )
        ties[low, high] = number(f"tie {low + 1}-{high + 1}", match[3], 0, above=True)
    return ties


def _steps(given: Names, controls: list[str]) -> Array:
    steps = np.zeros(len(controls))
    for text in names(given):
        if not (match := re.fullmatch(r"(\d{1,9})\s*=(.*)", text)):
            raise InputError(f"step: expected a link and an amount, as 1=0.0005; got {text!r}.")
        link = _link("step", match[1], len(controls))
        if steps[link]:
            raise InputError(f"step: link {link + 1} is given twice.")
        if controls[link] != "power":
            raise InputError(f"step: link {link + 1} is under current control, so has no order.")
        steps[link] = number("step", match[2], _DEEPEST_STEP)
        if abs(steps[link]) < _LEAST_STEP:
            raise InputError(f"step: expected at least {_LEAST_STEP:g} pu in size; got {text!r}.")
    return steps
