"""Further rounds on a graph that fits the budget, which then need no passes."""

import numpy as np

from streamcolor import Array, Graph, Passes, Rows, distinct_edges, load_plugin
from streamcolor_plugins.adjacency import fill_rows
from streamcolor_plugins.algorithms.greedy.gathering import GatherRun
from streamcolor_plugins.algorithms.greedy.orders import by_key
from streamcolor_plugins.offline.first_fit import first_fit

STARTS = ("smallest-last", "dsatur")


def bytes_to_hold(graph: Graph) -> int:
    return 18 * (graph.num_edges or 0) + 96 * graph.num_vertices


def hold(graph: Graph) -> Passes[Rows]:
    count, num_edges = graph.num_vertices, graph.num_edges or 0
    places, no_bits = np.arange(count, dtype=np.int32), np.zeros(1, np.int64)
    gather = GatherRun(places, 0, count, no_bits, bytes_to_hold(graph), num_edges)
    keys = np.concatenate((yield gather).keys)
    edges = distinct_edges(keys.view(np.uint32).reshape(-1, 2))
    del keys
    return Rows(*fill_rows(count, edges))


def starting_order(name: str, neighbors: Rows) -> Array:
    """First-fit by the classes of an offline coloring gives that very coloring."""
    return by_key(load_plugin("offline", name).color(neighbors))


def color_held(neighbors: Rows, order: Array, graph: Graph) -> Array:
    return first_fit(order, neighbors, graph.precolored)
