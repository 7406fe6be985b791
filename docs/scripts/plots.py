"""Draws docs/plots/ from the commands that the manual quotes.

    python docs/scripts/plots.py [PAGE ...]

A page shows a chart by a picture in `plots/` whose name ends with the chart's, as
`plots/hvdc-network.svg` ends with `network`. It is drawn from the last result before it that has
such a chart. If its name starts with a case's, as `ieee30-network.svg` does, it is drawn from the
page's first result on that case instead.
"""

import re
import sys
from pathlib import Path
from xml.etree.ElementTree import fromstring

from blocks import PAGES, ROOT, Outcome, run_page
from optplace._report.figures import as_svg
from optplace._report.result import Result

FOLDER = ROOT / "docs" / "plots"
_PLOT = re.compile(r'(?:\]\(|src=")(?:docs/)?plots/([\w-]+)\.svg')


def shown(page: Path) -> dict[str, int]:
    """The names of a page's plots, and the offset of each."""
    return {match[1]: match.start() for match in _PLOT.finditer(page.read_text(encoding="utf-8"))}


def drawn(page: Path, outcome: Outcome) -> dict[Path, str]:
    """The files of a page's plots, and what each should hold."""
    files = {}
    for name, offset in shown(page).items():
        before = [result for start, result in outcome.results if start < offset]
        named = [result for _, result in outcome.results if _names_the_case(name, result)]
        for result in named or reversed(before):
            if charts := [c for c in result._charts() if f"-{name}".endswith(f"-{c.name}")]:
                chart = max(charts, key=lambda chart: len(chart.name))
                files[FOLDER / f"{name}.svg"] = _small(as_svg(chart))
                break
        else:
            raise LookupError(f"No command of {page.name} gives a chart for {name}.svg.")
    return files


def _names_the_case(name: str, result: Result) -> bool:
    case = result._study and result._study.case
    return case is not None and name.startswith(f"{case.name}-")


def labels(svg: str) -> set[str]:
    """A plot's words. Bare numbers are left out, since matplotlib chooses the ticks."""
    texts = fromstring(svg).iterfind(".//{*}text")
    words = (" ".join("".join(text.itertext()).split()) for text in texts)
    return {text for text in words if not re.fullmatch(r"[-+\N{MINUS SIGN}\d.,e% ]*", text)}


def _small(svg: str) -> str:
    """The same picture to a tenth of a point, without indents."""

    def rounded(attribute: re.Match[str]) -> str:
        text = re.sub(r"\d+\.\d+", lambda number: f"{float(number[0]):.1f}", attribute[0])
        return " " + " ".join(text.split())

    svg = re.sub(r"(?s)<metadata>.*?</metadata>", "", svg[svg.index("<svg") :])
    return re.sub(r">\s+<", ">\n<", re.sub(r' [dxy]="[^"]*"', rounded, svg))


def main(names: list[str]) -> int:
    """Redraw the plots of these pages, or of all. Fails if a page misquotes an answer."""
    misquoted = []
    for page in [Path(name).resolve() for name in names] or filter(shown, PAGES):
        outcome = run_page(page)
        misquoted += [f"{page.name}: {text}\n" for text in outcome.misquoted]
        for path, svg in drawn(page, outcome).items():
            path.write_text(svg, encoding="utf-8")
    sys.stderr.writelines(misquoted)
    return bool(misquoted)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
