"""A result as a page, as figures, and in a notebook."""

import platform
from functools import cache
from importlib import metadata

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.figure import Figure

from optplace._report.figures import as_svg, charts_of, inline, stacked
from optplace._report.plain import plain
from optplace._report.result import Result
from optplace._report.shown_options import shown_options
from optplace.cases.errors import InputError

_OPEN_ROWS = 15  # a longer table is folded
_MOST_ROWS = 200
_LIBRARIES = ("numpy", "scipy", "casadi", "pyomo", "deap", "pyswarms", "matplotlib")


def report_files(result: Result) -> dict[str, str]:
    """report.html and an SVG file for each figure, by name."""
    drawn = [(chart, as_svg(chart)) for chart in charts_of(result)]
    page = _render(
        "report.html",
        result,
        figures=[(chart, Markup(inline(svg))) for chart, svg in drawn],
        options=shown_options(result),
        versions=_versions(),
        saved=True,
    )
    return {"report.html": page} | {f"{chart.name}.svg": svg for chart, svg in drawn}


def notebook_html(result: Result) -> str:
    """The answer and the tables, with styles that reach nothing else in the notebook."""
    return _render("result.html", result, figures=[], saved=False)


def plot(result: Result, name: str | None = None) -> Figure:
    """All of a result's charts in one figure, or the one named."""
    charts = charts_of(result)
    if not charts:
        raise InputError(f"The result of {result.command} has no figure.")
    chosen = [chart for chart in charts if name in (None, chart.name)]
    if not chosen:
        names = ", ".join(chart.name for chart in charts)
        raise InputError(f"name: this result has no figure {name!r}; expected one of {names}.")
    return stacked(chosen)


def _render(template: str, result: Result, **content: object) -> str:
    page = _templates().get_template(template)
    return plain(
        page.render(
            command=result.command,
            answer=result._answer(),
            warnings=result.warnings,
            tables=[table for table in result._tables() if table.rows],
            open_rows=_OPEN_ROWS,
            most_rows=_MOST_ROWS,
            **content,
        )
    )


@cache
def _templates() -> Environment:
    return Environment(
        loader=PackageLoader("optplace._report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


@cache
def _versions() -> dict[str, str]:
    own = {"optplace": metadata.version("optplace"), "Python": platform.python_version()}
    return own | {name: metadata.version(name) for name in _LIBRARIES}
