"""The table that `compare` writes: each figure against n or Δ, beside its bound."""

import csv
import io
import json
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter

from streamcolor._base.errors import InputError
from streamcolor._plot.canvas import INK, PALE, PLAIN_NUMBERS, palette

Table = list[dict[str, Any]]
_PANELS = {
    "Colors": ("colors", "color_bound"),
    "Passes": ("passes", "pass_bound"),
    "Stored edges": ("stored_edges", "stored_edges_bound"),
    "Measured bytes, beside the least that it asks for": ("peak_bytes", "memory_needed"),
}
_SIZES = {"max_degree": "largest degree, Δ", "vertices": "vertices, n"}
_NUMBERS = [*_SIZES, *(key for keys in _PANELS.values() for key in keys)]


def parse_table(text: bytes, name: str) -> Table | None:
    """The rows of the runs that did not fail, or None if this is no table of `compare`."""
    try:
        decoded = text.decode("utf-8-sig")
        is_json = decoded.lstrip().startswith("[")
        rows = json.loads(decoded) if is_json else list(csv.DictReader(io.StringIO(decoded)))
    except (ValueError, RecursionError, csv.Error):
        return None
    if not rows or not all(isinstance(row, dict) and "algorithm" in row for row in rows):
        return None
    try:
        table = [
            {"label": _label(row)}
            | {key: None if row.get(key) in (None, "") else float(row[key]) for key in _NUMBERS}
            for row in rows
            if not row.get("error")
        ]
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name}: this table is damaged ({error}).") from error
    if not (table := [row for row in table if all(row[key] for key in (*_SIZES, "colors"))]):
        raise InputError(f"{name}: this table has no finished run on a graph with edges.")
    return table


def _label(row: dict[str, Any]) -> str:
    own = row.get("options") or ""
    words = [f"{k}={v}" for k, v in own.items()] if isinstance(own, dict) else str(own).split()
    return " ".join([str(row["algorithm"]), *(w for w in words if not w.startswith("seed="))])


def draw_table(figure: Figure, table: Table, against: str | None) -> None:
    """`against` is a key of `_SIZES`. By default it is the one that varies by the larger factor."""

    def spread(key: str) -> float:
        return float(max(row[key] for row in table) / min(row[key] for row in table))

    against = against or max(_SIZES, key=spread)
    labels = list(dict.fromkeys(row["label"] for row in table))
    colors = dict(zip(labels, palette(len(labels)), strict=True))
    figure.set_size_inches(10, 8.4)
    for axes, (title, keys) in zip(figure.subplots(2, 2).flat, _PANELS.items(), strict=True):
        axes.set(title=title, xlabel=_SIZES[against])
        for label, color in colors.items():
            own = sorted((row for row in table if row["label"] == label), key=lambda r: r[against])
            for key, style in zip(keys, ("o-", "_--"), strict=True):
                if points := [(row[against], row[key]) for row in own if (row[key] or 0) > 0]:
                    axes.plot(*zip(*points, strict=True), style, color=color, linewidth=1.2)
        log_scales(axes)
    handles = [Line2D([], [], color=color, marker="o") for color in colors.values()]
    handles.append(Line2D([], [], color=INK, linestyle="--"))
    figure.legend(handles, [*labels, "declared bound"], loc="outside lower center", ncols=4)


def log_scales(axes: Axes) -> None:
    """Make both axes logarithmic, with plain numbers that suit a narrow range too."""
    if not axes.lines:
        axes.set(xlim=(1, 10), ylim=(1, 10))
    axes.set(xscale="log", yscale="log")
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
        axis.set_major_formatter(PLAIN_NUMBERS)
        axis.set_minor_formatter(NullFormatter())
    axes.grid(color=PALE, linewidth=0.5)
