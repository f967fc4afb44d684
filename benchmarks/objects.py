"""Graphs that are in memory already, beside their own libraries' greedy colorings.

    python benchmarks/objects.py

Each time is the best of three warm calls, and ours includes verification.
"""

import timeit
from collections.abc import Callable, Iterator
from typing import Any

import igraph
import networkx
import rustworkx

import streamcolor
from graphs import uniform
from harness import print_table

VERTICES, EDGES = 50_000, 1_000_000


def cases() -> Iterator[tuple[str, Any, Callable[[Any], Any]]]:
    pairs = list(map(tuple, uniform(VERTICES, EDGES).tolist()))
    graph = networkx.empty_graph(VERTICES)
    graph.add_edges_from(pairs)
    yield "NetworkX, integer nodes", graph, lambda g: networkx.greedy_color(g).values()
    graph = networkx.relabel_nodes(graph, {node: f"node {node}" for node in graph})
    yield "NetworkX, text nodes", graph, lambda g: networkx.greedy_color(g).values()
    graph = rustworkx.PyGraph()
    graph.extend_from_edge_list(pairs)
    yield "rustworkx", graph, lambda g: rustworkx.graph_greedy_color(g).values()
    yield "igraph", igraph.Graph(VERTICES, pairs), igraph.Graph.vertex_coloring_greedy


def timed(color: Callable[[Any], Any], graph: Any) -> tuple[int, float]:
    colors = len(set(color(graph)))
    return colors, min(timeit.repeat(lambda: color(graph), number=1, repeat=3))


def rows() -> Iterator[list[object]]:
    for name, graph, peer in cases():
        ours = timed(lambda g: streamcolor.color(g).to_dict().values(), graph)
        theirs = timed(peer, graph)
        yield [
            name,
            f"{ours[0]} / {theirs[0]}",
            f"{ours[1]:.2f} / {theirs[1]:.2f}",
            f"{ours[1] / theirs[1]:.2f}",
        ]


if __name__ == "__main__":
    print_table([f"{EDGES:,} edges in", "colors, ours / theirs", "seconds", "ratio"], rows())
