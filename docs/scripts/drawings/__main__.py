"""Writes each drawing to docs/figures."""

from . import DRAWINGS, FIGURES
from .svg import as_svg

for name, drawing in DRAWINGS.items():
    (FIGURES / f"{name}.svg").write_text(as_svg(drawing.sheet()), encoding="utf-8", newline="\n")
