"""The house style of figures. It holds while one is drawn, and changes nothing of the caller's."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib import rc_context, style
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import LogFormatter, LogFormatterMathtext

# Okabe and Ito's colours, which colour-blind readers tell apart.
BLUE, VERMILION, GREEN, ORANGE = "#0072b2", "#d55e00", "#009e73", "#e69f00"
PURPLE, SKY, BLACK, YELLOW = "#cc79a7", "#56b4e9", "#000000", "#f0e442"
INK, GREY, PALE_GREY = "#3d434b", "#8a8f98", "#b9bec6"

# Journals refuse Type 3 fonts. Text is encoded as it is drawn, and its font embedded on saving.
_FONT_TYPES: dict[Any, Any] = {"pdf.fonttype": 42, "ps.fonttype": 42}
_SETTINGS: dict[Any, Any] = _FONT_TYPES | {
    "axes.prop_cycle": cycler(color=[BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK, YELLOW]),
    "axes.axisbelow": True,
    "axes.edgecolor": "#555b63",
    "axes.formatter.limits": (-5, 9),  # a cost in millions is written out
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "font.size": 9,
    "grid.color": "#e6e8eb",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "optplace",
    "text.parse_math": False,  # a name may hold dollar signs
}


@contextmanager
def house_style() -> Iterator[None]:
    """The settings under which figures are filled and drawn."""
    with style.context(["default", _SETTINGS]), warnings.catch_warnings():
        # An SVG holds the text itself, and its viewer finds a font.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


def legend_above(axes: Axes) -> None:
    """A legend in one row over the axes, where it hides nothing."""
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=4, borderaxespad=0)


class _PlainLog(LogFormatter):
    """Labels a logarithmic axis without mathematical markup."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return super().__call__(x, pos) and self.fix_minus(f"{x:g}")


class StyledFigure(Figure):
    """Keeps the house style whenever it is drawn, for its ticks are made only then."""

    def draw(self, renderer: RendererBase) -> None:
        for axis in (axis for axes in self.axes for axis in (axes.xaxis, axes.yaxis)):
            if isinstance(axis.get_major_formatter(), LogFormatterMathtext):
                axis.set_major_formatter(_PlainLog())
            if isinstance(axis.get_minor_formatter(), LogFormatterMathtext):
                axis.set_minor_formatter(_PlainLog())
        with house_style():
            super().draw(renderer)

    def get_tightbbox(self, *args: Any, **kwargs: Any) -> Any:
        with house_style():
            return super().get_tightbbox(*args, **kwargs)

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        with rc_context(_FONT_TYPES):
            super().savefig(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        """A notebook shows this if pyplot has not been loaded."""
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=110)
        return image.getvalue()
