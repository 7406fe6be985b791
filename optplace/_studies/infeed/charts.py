"""The figures of `infeed`."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from optplace._report.report import Chart
from optplace._report.style import BLACK, BLUE, VERMILION
from optplace.formulations.infeed import curves
from optplace.formulations.infeed.limits import modes_of
from optplace.formulations.infeed.model import Links, Point

_CRITERIA = {"standard": (BLUE, "--", "s"), "modal": (VERMILION, "-", "o")}
Limits = dict[str, list[Point | None]]


def charts(
    links: Links,
    rated: Point,
    limits: Limits,
    critical_escr: float | None,
    response: dict[str, Any] | None,
) -> list[Chart]:
    """The planes are those of the two links that take most part in the weakest mode."""
    found = [_power_curves(links, rated, limits)]
    if len(links) > 1:
        first, second = sorted(np.argsort(-modes_of(rated)[1][0], kind="stable")[:2].tolist())
        found.append(_boundaries(links, rated, critical_escr, (first, second)))
        found.append(_surface(links, rated, limits, (first, second)))
    return found + ([_response(response)] if response else [])


def _power_curves(links: Links, rated: Point, limits: Limits) -> Chart:
    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        for i in range(len(links)):
            points = curves.power_curve(links, rated, i)
            currents, powers = [p.currents[i] for p in points], [p.powers[i] for p in points]
            axes.plot(currents, powers, label=f"Link {i + 1}")
        for name, (_, _, marker) in _CRITERIA.items():
            peaks = [(p.currents[i], p.powers[i]) for i, p in enumerate(limits[name]) if p]
            x, y = np.reshape(peaks, (-1, 2)).T
            axes.plot(x, y, marker, color=BLACK, fillstyle="none", label=f"{name.title()} limit")
        axes.plot(1, 1, "*", color=BLACK, label="Operating point")
        axes.set(xlabel="Current (pu)", ylabel="Power (pu)", xlim=(0, None), ylim=(0, None))
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))

    caption = "Each link's power on its own base, with the other links at rated current."
    return Chart("power-curves", "Maximum power curves", caption, draw)


def _boundaries(
    links: Links, rated: Point, critical_escr: float | None, pair: curves.Pair
) -> Chart:
    def draw(figure: Figure) -> None:
        strongest = max(3 * (critical_escr or 1), 1.25 * links.escr[list(pair)].max())
        loaded = curves.current_boundaries(links, rated, pair)
        planes = {
            "currents": ("Current {} (pu)", loaded),
            "powers": ("Power {} (pu)", loaded),
            "escr": ("ESCR {}", curves.escr_boundaries(links, rated, pair, strongest)),
        }
        panels = figure.subplots(1, 3)
        for axes, (key, (label, boundaries)) in zip(panels, planes.items(), strict=True):
            for name, (colour, line, _) in _CRITERIA.items():
                x, y = ([getattr(point, key)[i] for point in boundaries[name]] for i in pair)
                axes.plot(x, y, line, color=colour, label=f"{name.title()} boundary")
            axes.plot(*getattr(rated, key)[list(pair)], "*", color=BLACK, label="Operating point")
            axes.set(xlabel=label.format(pair[0] + 1), ylabel=label.format(pair[1] + 1))
            top = strongest if key == "escr" else None
            axes.set(xlim=(0, top), ylim=(0, top))
        panels[1].legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3).set_in_layout(False)
        panels[1].set_title(" ", pad=16)

    caption = (
        "Smaller currents and larger ESCRs are stable. Power falls again past the modal boundary, "
        "so in the plane of powers an unstable point lies inside it too: judge by the currents. "
        "A boundary is missing where another link is unstable throughout."
    )
    return Chart("boundaries", "Stability boundaries", caption, draw, (7.0, 2.9))


def _surface(links: Links, rated: Point, limits: Limits, pair: curves.Pair) -> Chart:
    def draw(figure: Figure) -> None:
        peaks = [p.currents[i] for i in pair if (p := limits["standard"][i])]
        most = 1.2 * max([1.0, *peaks])
        currents, powers = curves.power_surface(links, rated, pair, most)
        x, y = np.meshgrid(currents, currents, indexing="ij")
        for side, link in enumerate(pair):
            axes: Any = figure.add_subplot(1, 2, side + 1, projection="3d", computed_zorder=False)
            axes.plot_surface(x, y, powers[..., side], cmap="viridis", linewidth=0, alpha=0.9)
            axes.plot([1], [1], [1], "*", color=BLACK, zorder=10)
            axes.set(xlabel=f"Current {pair[0] + 1} (pu)", ylabel=f"Current {pair[1] + 1} (pu)")
            axes.set_title(f"Power {link + 1} (pu)")
            axes.locator_params(nbins=4)
            axes.view_init(28, -125)
            axes.set_box_aspect(None, zoom=0.85)

    caption = "The star is the operating point. A surface ends where the network has no solution."
    return Chart("power-surface", "Power over two currents", caption, draw, (7.0, 3.6))


def _response(response: dict[str, Any]) -> Chart:
    def draw(figure: Figure) -> None:
        panels = figure.subplots(3, 1, sharex=True)
        for axes, name in zip(panels, ("powers", "currents", "voltages"), strict=True):
            for i, control in enumerate(response["control"]):
                label = f"Link {i + 1}, {control} control"
                axes.plot(response["time"], response[name][i], label=label)
            axes.set_ylabel(f"{name[:-1].title()} (pu)")
        panels[0].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0)
        panels[-1].set_xlabel("Time (s)")

    caption = f"The power orders step at time 0. Outcome: {response['outcome']}."
    return Chart("response", "Response to the step", caption, draw, (7.0, 5.0))
