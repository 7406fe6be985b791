"""A report as a page, and in a notebook."""

import platform
from functools import cache
from importlib import metadata

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from optplace._report.figures import as_svg, inline
from optplace._report.page_table import page_table
from optplace._report.plain import plain
from optplace._report.report import Report

_LIBRARIES = ("numpy", "scipy", "casadi", "pyomo", "deap", "pyswarms", "matplotlib")
_TEMPLATES = Environment(
    loader=PackageLoader("optplace._report"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)


def report_files(report: Report) -> dict[str, str]:
    """report.html and an SVG file for each figure, by name."""
    drawn = [(chart, as_svg(chart)) for chart in report.charts]
    figures = [(chart, Markup(inline(svg))) for chart, svg in drawn if not chart.is_flat]
    page = _render("report.html", report, figures=figures, versions=_versions(), saved=True)
    return {"report.html": page} | {f"{chart.name}.svg": svg for chart, svg in drawn}


def notebook_html(report: Report) -> str:
    """The answer and the tables, with styles that reach nothing else in the notebook."""
    return _render("result.html", report, figures=[], saved=False)


def _render(template: str, report: Report, **content: object) -> str:
    leading = {table.name for table in report.design}
    tables = [table for table in report.tables if table.rows and table.name not in leading]
    content |= {
        "design": [page_table(table, leads=True) for table in report.design],
        "tables": [page_table(table) for table in tables if table.excerpt != 0],
        "files_only": [table for table in tables if table.excerpt == 0],
    }
    return plain(_TEMPLATES.get_template(template).render(report._asdict() | content))


@cache
def _versions() -> dict[str, str]:
    own = {"optplace": metadata.version("optplace"), "Python": platform.python_version()}
    return own | {name: metadata.version(name) for name in _LIBRARIES}
