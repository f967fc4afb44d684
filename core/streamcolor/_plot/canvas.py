"""The look that all pictures share, and saving them. No window is ever opened."""

import colorsys
import warnings
from collections.abc import Callable
from typing import IO, Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from streamcolor._base.storage.files import Writer

INK, PALE, BLUE, ORANGE, RED = "#23272f", "#c5cad3", "#2b6cb0", "#dd7a1c", "#d7191c"
PLAIN_NUMBERS = FuncFormatter(lambda value, _: f"{value:,.10g}")
_FIRST_COLORS = (
    "#4e79a7 #f28e2b #59a14f #e15759 #edc948 #b07aa1 #76d7d0 #9c755f #ff9dc6 #b6d957 "
    "#a0cbe8 #6a4fc9"
)
_STYLE: dict[Any, Any] = {
    "axes.edgecolor": "#8a919e",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.formatter.useoffset": False,
    "figure.constrained_layout.use": True,
    "figure.constrained_layout.h_pad": 0.1,
    "figure.constrained_layout.w_pad": 0.12,
    "figure.titlesize": 12,
    "font.size": 9.5,
    "legend.frameon": False,
    # The same picture is then the same file.
    "svg.hashsalt": "streamcolor",
    "text.color": INK,
    # A label between dollar signs is no formula.
    "text.parse_math": False,
    "text.usetex": False,
}


def palette(count: int) -> list[Any]:
    """Colors to show classes in. Past a dozen, each hue is far from those just before it."""
    first = _FIRST_COLORS.split()
    more = [
        colorsys.hls_to_rgb(index * 0.381966 % 1, (0.45, 0.62, 0.78)[index % 3], 0.6)
        for index in range(len(first), count)
    ]
    return [*first, *more][:count]


def picture_writer(draw: Callable[[Figure], None], format: str) -> Writer:
    def write(stream: IO[bytes]) -> None:
        with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
            # A label in a script that the font lacks is drawn as boxes, which says as much.
            warnings.filterwarnings("ignore", message=".*(Glyph .* missing|does not support).*")
            figure = Figure(figsize=(10, 4.2), dpi=130)
            draw(figure)
            figure.savefig(stream, format=format, metadata={"Date": None})

    return write
