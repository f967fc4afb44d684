"""Further rounds on a graph that fits the budget, which then need no passes."""

import numpy as np

from streamcolor import Array, Graph, Passes, Rows, kernel, load_plugin
from streamcolor_plugins.adjacency import fill_rows
from streamcolor_plugins.algorithms.greedy.gathering import GatherRun
from streamcolor_plugins.algorithms.greedy.orders import by_key

STARTS = ("smallest-last", "dsatur")


def bytes_to_hold(graph: Graph) -> int:
    return 18 * (graph.num_edges or 0) + 96 * graph.num_vertices


def hold(graph: Graph) -> Passes[Rows]:
    count, num_edges = graph.num_vertices, graph.num_edges or 0
    places, no_bits = np.arange(count, dtype=np.int32), np.zeros(1, np.int64)
    gather = GatherRun(places, 0, count, no_bits, bytes_to_hold(graph), num_edges)
    keys = np.concatenate((yield gather).keys)
    keys.sort()
    keys = keys[np.concatenate([[True], keys[1:] != keys[:-1]])[: len(keys)]]
    return Rows(*fill_rows(count, keys.view(np.uint32).reshape(-1, 2)))


def starting_order(name: str, neighbors: Rows) -> Array:
    """First-fit by the classes of an offline coloring gives that very coloring."""
    return by_key(load_plugin("offline", name).color(neighbors))


def color_held(neighbors: Rows, order: Array, graph: Graph) -> Array:
    presets = graph.precolored
    colors = np.full(graph.num_vertices, -1) if presets is None else presets.copy()
    _complete(order, *neighbors, np.full(graph.num_vertices + 2, -1), colors)
    return colors


@kernel
def _complete(
    order: Array, offsets: Array, neighbors: Array, barred_for: Array, colors: Array
) -> None:
    # Uncolored neighbors, and presets too high to matter, mark the last slot, which is not read.
    last = np.uint64(len(barred_for) - 1)
    for vertex in order:
        for neighbor in neighbors[offsets[vertex] : offsets[vertex + 1]]:
            barred_for[min(np.uint64(colors[neighbor]), last)] = vertex
        color = 0
        while barred_for[color] == vertex:
            color += 1
        colors[vertex] = color
