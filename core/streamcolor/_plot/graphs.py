"""A small graph in its colors."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from streamcolor._base.edges import distinct_edges
from streamcolor._base.errors import InputError
from streamcolor._base.kernel import Array
from streamcolor._base.progress import Progress
from streamcolor._base.storage.scratch import Scratch
from streamcolor._colorfiles.read import read_coloring
from streamcolor._engine.edge_check import CheckColors
from streamcolor._input.reader import EdgeReader, ReaderWrapper
from streamcolor._interface.source import Source
from streamcolor._labels.edges import EdgeLabels, vertices_of
from streamcolor._labels.sequences import Labels, quote
from streamcolor._plot.canvas import INK, PALE, RED, palette
from streamcolor._plot.layout import in_two_columns, lay_out
from streamcolor._store.opening import open_store
from streamcolor._text.context import ReadContext

MAX_VERTICES, MAX_EDGES = 1000, 20_000
_MOST_NAMED, _MOST_NAMED_BELOW = 99, 40
_MOST_IN_LEGEND = 24


class Colored(NamedTuple):
    """If the labels are edges, those are what has colors, and `edges` are their ends."""

    labels: Labels
    edges: Array
    colors: Array

    @property
    def clashes(self) -> Array:
        """Which edges join two vertices of one color, or share their color and an end."""
        if isinstance(self.labels, EdgeLabels):
            classes = np.unique(self.colors, return_inverse=True)[1]
            meetings = classes[:, None] * len(self.labels.degrees) + self.edges
            _, which, counts = np.unique(meetings.ravel(), return_inverse=True, return_counts=True)
            return (counts[which].reshape(-1, 2) > 1).any(axis=1) & (self.colors >= 0)
        clashes = np.zeros(len(self.edges), np.bool_)
        clashes[CheckColors(self.colors, reads_lists=False).clashing_rows(self.edges)] = True
        return clashes


class _SmallGraph(ReaderWrapper):
    """Stops reading as soon as the graph is known to be too large."""

    def read(self) -> Iterator[Array]:
        edges = np.empty((0, 2), np.uint32)
        for batch in self._reader.read():
            assert isinstance(batch, np.ndarray)
            edges = distinct_edges(np.concatenate([edges, batch]))
            _check_size(self.name, len(edges), MAX_EDGES, "edges")
            yield batch


def _if_small(opened: EdgeReader | Source) -> EdgeReader | Source:
    if isinstance(opened, EdgeReader):
        return _SmallGraph(opened)
    _check_size(opened.name or "the input", opened.num_vertices, MAX_VERTICES, "vertices")
    return opened


def read_colored(source: Any, coloring: Any, context: ReadContext) -> Colored:
    """Read no more of a graph than it takes to see that it is too large."""
    with contextlib.closing(Scratch(None)) as scratch:
        store = open_store(source, context, scratch, Progress(), adapt=_if_small)
        name, labels = store.facts.name, store.facts.labels
        are_edges = isinstance(labels, EdgeLabels)
        _check_size(name, len(vertices_of(labels)), MAX_VERTICES, "vertices")
        if isinstance(labels, EdgeLabels):
            edges = labels.ends
        else:
            batches = [np.array(b) for part in store.parts(True, False, MAX_EDGES) for b in part()]
            edges = distinct_edges(np.concatenate([np.empty((0, 2), np.uint32), *batches]))
    _check_size(name, len(edges), MAX_EDGES, "edges")
    colors, unknown = read_coloring(coloring, labels, "coloring", context)
    graph = Colored(labels, edges, colors)
    if unknown:
        context.notice(f"the coloring also colors what is not in the graph, such as {unknown[0]}.")
    if (colors < 0).any():
        what, look = ("edges", "pale") if are_edges else ("vertices", "hollow")
        context.notice(f"{what} with no color, drawn {look}: {(colors < 0).sum():,}.")
    if graph.clashes.any() and are_edges:
        edge = quote(labels[int(graph.clashes.argmax())])
        context.notice(
            f"the coloring is improper: {edge} meets an edge of its color. Such edges are dashed."
        )
    elif graph.clashes.any():
        ends = " and ".join(map(quote, labels.take(np.sort(edges[graph.clashes][0]))))
        context.notice(f"the coloring is improper: {ends} share a color. Such edges are red.")
    return graph


def _check_size(name: str, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            f"{name}: this graph is too large to draw, with more than {limit:,} {what}. To draw "
            "its run instead, color it with --report run.json, and plot that."
        )


def draw_graph(figure: Figure, graph: Colored) -> None:
    labels, edges, colors = graph
    used, sizes = np.unique(colors[colors >= 0], return_counts=True)
    shown = dict(zip(used.tolist(), palette(len(used)), strict=True))
    figure.set_size_inches(8.5, 7)
    axes = figure.add_subplot()
    if isinstance(labels, EdgeLabels):
        count, what = _draw_colored_edges(axes, graph, labels, shown), "edges"
    else:
        count, what = _draw_colored_vertices(axes, graph, shown), "vertices"
    if 0 < len(used) <= _MOST_IN_LEGEND:
        dots = [Line2D([], [], marker="o", linestyle="", color=fill) for fill in shown.values()]
        entries = [f"{color} ({size})" for color, size in zip(used, sizes, strict=True)]
        figure.legend(dots, entries, title=f"color ({what})", loc="outside right center")
    axes.set_aspect("equal", "datalim")
    axes.set_axis_off()
    faults = f", improper edges {graph.clashes.sum():,}" if graph.clashes.any() else ""
    title = f"vertices {count:,}, edges {len(edges):,}, colors {len(used):,}{faults}"
    figure.suptitle(title, fontweight="bold")


def _draw_colored_vertices(axes: Axes, graph: Colored, shown: dict[int, Any]) -> int:
    """Returns the number of vertices."""
    labels, edges, colors = graph
    count, clashes = len(labels), graph.clashes
    places = lay_out(count, edges)
    strength = float(np.clip(3 * count / (2 * len(edges) + 1), 0.06, 0.6))
    proper, improper = list(places[edges[~clashes]]), list(places[edges[clashes]])
    axes.add_collection(LineCollection(proper, color="#5b6270", alpha=strength, lw=0.4 + strength))
    axes.add_collection(LineCollection(improper, color=RED, lw=2))
    _draw_vertices(axes, places, labels, [shown.get(color, "white") for color in colors.tolist()])
    return count


def _draw_colored_edges(
    axes: Axes, graph: Colored, edges: EdgeLabels, shown: dict[int, Any]
) -> int:
    """Returns the number of vertices. Each side of a bipartite graph has those with edges there."""
    vertices = np.flatnonzero(edges.degrees if edges.bipartite else np.ones(len(edges.degrees)))
    ends = vertices.searchsorted(edges.ends)
    sides, names = np.divmod(vertices, max(1, len(edges.vertices)))
    places = in_two_columns(sides) if edges.bipartite else lay_out(len(vertices), ends)
    # The repeats of an edge bow out to either side of the straight line.
    turns = np.arange(len(edges)) - edges._between(*edges._sources_and_targets(slice(None)))[0]
    repeats = edges.repeats()
    bows = (turns - (repeats - 1) / 2) * np.minimum(0.3, 1 / repeats)
    start, stop = (places @ [1, 1j])[ends].T[:, :, None]
    along = np.linspace(0, 1, 13)
    curves = start + (stop - start) * (along + 1j * bows[:, None] * along * (1 - along))
    lines = LineCollection(
        list(np.stack([curves.real, curves.imag], axis=2)),
        colors=[shown.get(color, PALE) for color in graph.colors.tolist()],
        linestyles=["dashed" if clash else "solid" for clash in graph.clashes.tolist()] or "solid",
        lw=float(np.clip(30 / np.sqrt(len(edges) + 1), 0.4, 3.5)),
    )
    axes.add_collection(lines)
    _draw_vertices(axes, places, edges.vertices.take(names), ["white"] * len(vertices))
    return len(vertices)


def _draw_vertices(axes: Axes, places: Array, labels: Sequence[Any], fills: list[Any]) -> None:
    area = float(np.clip(14_000 / max(len(labels), 1), 22, 420))
    x, y = places.T
    axes.scatter(x, y, s=area, facecolors=fills, edgecolors=INK, linewidths=0.5, zorder=3)
    names = [_short(label) for label in labels]
    inside = max(map(len, names), default=0) <= 2
    if len(names) <= (_MOST_NAMED if inside else _MOST_NAMED_BELOW):
        for name, place in zip(names, places.tolist(), strict=True):
            below = (0, 0 if inside else -np.sqrt(area) / 2 - 6)
            axes.annotate(
                name, place, below, textcoords="offset points", ha="center", va="center", size=8
            )


def _short(label: object) -> str:
    text = "".join(letter if letter.isprintable() else "?" for letter in str(label)[:21])
    return text if len(text) <= 20 else f"{text[:19]}…"
