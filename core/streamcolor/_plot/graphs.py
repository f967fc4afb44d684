"""A small graph in its colors."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from streamcolor._errors import InputError
from streamcolor._input import open_input
from streamcolor._input.feed import Reading
from streamcolor._kernel import Array
from streamcolor._labels import Labels, ObjectLabels, quote
from streamcolor._output import read_coloring
from streamcolor._plot.canvas import INK, RED, palette
from streamcolor._plot.layout import lay_out
from streamcolor._source import Source

MAX_VERTICES, MAX_EDGES = 1000, 20_000
_MOST_NAMED, _MOST_NAMED_BELOW = 99, 40
_MOST_IN_LEGEND = 24


class Colored(NamedTuple):
    labels: Labels
    edges: Array
    colors: Array

    @property
    def clashes(self) -> Array:
        """Which edges join two vertices of one color."""
        one, other = self.colors[self.edges].T
        clashes: Array = (one == other) & (one >= 0)
        return clashes


def read_colored(source: Any, coloring: Any, reading: Reading) -> Colored:
    """Read no more of a graph than it takes to see that it is too large."""
    opened = open_input(source, reading)
    name = opened.name or "the input"
    labels: Labels
    if isinstance(opened, Source):
        _check_size(name, opened.num_vertices, MAX_VERTICES, "vertices")
        parts = map(opened.edges, range(opened.num_parts))
        edges = _distinct_edges(name, (batch for part in parts for batch in part))
        labels = ObjectLabels(list(opened.labels or range(opened.num_vertices)))
    else:
        edges = _distinct_edges(name, opened.read())
        labels = opened.finish()
        _check_size(name, len(labels), MAX_VERTICES, "vertices")
        opened.renumber(edges.reshape(-1))
    colors, unknown = read_coloring(coloring, labels, "coloring")
    graph = Colored(labels, edges, colors)
    if unknown:
        reading.notice(f"the coloring also colors what is not in the graph, such as {unknown[0]}.")
    if (colors < 0).any():
        reading.notice(f"vertices with no color, drawn hollow: {(colors < 0).sum():,}.")
    if graph.clashes.any():
        ends = " and ".join(map(quote, labels.take(np.sort(edges[graph.clashes][0]))))
        reading.notice(f"the coloring is improper: {ends} share a color. Such edges are red.")
    return graph


def _check_size(name: str, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            f"{name}: this graph is too large to draw, with more than {limit:,} {what}. To draw "
            "its run instead, color it with --report run.json, and plot that."
        )


def _distinct_edges(name: str, batches: Iterable[Any]) -> Array:
    keys = np.empty(0, np.uint64)
    for batch in batches:
        ends = np.sort(np.asarray(batch, np.uint32).reshape(-1, 2), axis=1)
        keys = np.union1d(keys, ends[ends[:, 0] != ends[:, 1]].view(np.uint64))
        _check_size(name, len(keys), MAX_EDGES, "edges")
    return keys.view(np.uint32).reshape(-1, 2)


def draw_graph(figure: Figure, graph: Colored) -> None:
    labels, edges, colors = graph
    count, clashes = len(labels), graph.clashes
    places = lay_out(count, edges)
    used, sizes = np.unique(colors[colors >= 0], return_counts=True)
    shown = dict(zip(used.tolist(), palette(len(used)), strict=True))
    figure.set_size_inches(8.5, 7)
    axes = figure.add_subplot()
    strength = float(np.clip(3 * count / (2 * len(edges) + 1), 0.06, 0.6))
    proper, improper = list(places[edges[~clashes]]), list(places[edges[clashes]])
    axes.add_collection(LineCollection(proper, color="#5b6270", alpha=strength, lw=0.4 + strength))
    axes.add_collection(LineCollection(improper, color=RED, lw=2))
    area = float(np.clip(14_000 / max(count, 1), 22, 420))
    fills = [shown.get(color, "white") for color in colors.tolist()]
    x, y = places.T
    axes.scatter(x, y, s=area, facecolors=fills, edgecolors=INK, linewidths=0.5, zorder=3)
    names = [_short(label) for label in labels]
    inside = max(map(len, names), default=0) <= 2
    if count <= (_MOST_NAMED if inside else _MOST_NAMED_BELOW):
        for name, place in zip(names, places.tolist(), strict=True):
            below = (0, 0 if inside else -np.sqrt(area) / 2 - 6)
            axes.annotate(
                name, place, below, textcoords="offset points", ha="center", va="center", size=8
            )
    if 0 < len(used) <= _MOST_IN_LEGEND:
        dots = [Line2D([], [], marker="o", linestyle="", color=fill) for fill in shown.values()]
        entries = [f"{color} ({size})" for color, size in zip(used, sizes, strict=True)]
        figure.legend(dots, entries, title="color (vertices)", loc="outside right center")
    axes.set_aspect("equal", "datalim")
    axes.set_axis_off()
    faults = f", improper edges {clashes.sum():,}" if clashes.any() else ""
    title = f"vertices {count:,}, edges {len(edges):,}, colors {len(used):,}{faults}"
    figure.suptitle(title, fontweight="bold")


def _short(label: object) -> str:
    text = "".join(letter if letter.isprintable() else "?" for letter in str(label)[:21])
    return text if len(text) <= 20 else f"{text[:19]}…"
