"""The offline colorers, against slow ones written from their definitions."""

import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import streamcolor
from streamcolor import Rows, load_plugin
from streamcolor_plugins.adjacency import adjacency
from streamcolor_plugins.kit import slices
from streamcolor_plugins.kit.peeling import by_least_degree
from support import as_edges, assert_proper, clique, graphs, random_graph

NAMES = ["first-fit", "largest-first", "smallest-last", "dsatur"]


def rows_of(count, edges):
    return adjacency(count, edges.astype(np.uint32))


def neighbor_sets(rows):
    return [set(rows.row(vertex).tolist()) for vertex in range(rows.num_rows)]


def slow_greedy(rows, priority):
    around, colors = neighbor_sets(rows), {}
    while len(colors) < len(around):
        waiting = (v for v in range(len(around)) if v not in colors)
        vertex = max(waiting, key=lambda v: (priority(around[v], colors), -v))
        taken = {colors.get(other) for other in around[vertex]}
        colors[vertex] = next(color for color in itertools.count() if color not in taken)
    return [colors[vertex] for vertex in range(len(around))]


def saturation(around, colors):
    return len({colors[v] for v in around if v in colors}), sum(v not in colors for v in around)


PRIORITIES = {
    "first-fit": lambda around, colors: 0,
    "largest-first": lambda around, colors: len(around),
    "dsatur": saturation,
}


@given(graphs())
def test_adjacency_ignores_order_direction_and_repeats(graph):
    count, edges = graph
    rows = rows_of(count, np.concatenate([edges[::-1, ::-1], edges]))
    expected = [set() for _ in range(count)]
    for u, v in edges.tolist():
        expected[u].add(v)
        expected[v].add(u)
    assert [rows.row(v).tolist() for v in range(count)] == [sorted(row) for row in expected]


@pytest.mark.parametrize("name", PRIORITIES)
@given(graph=graphs())
def test_a_colorer_follows_its_definition(name, graph):
    rows = rows_of(*graph)
    assert load_plugin("offline", name).color(rows).tolist() == slow_greedy(rows, PRIORITIES[name])


def test_dsatur_counts_colors_far_above_a_vertex_degree():
    # Two cliques repeat each high color, and vertices of low degree see both copies.
    rng = np.random.default_rng(1)
    hangers = [(v, 140 + rng.integers(40)) for v in rng.integers(0, 140, 150)]
    hangers += [(v + side, 140 + v - 60) for v in range(60, 70) for side in (0, 70)]
    edges = np.concatenate([clique(70), clique(70) + 70, as_edges(hangers)])
    rows = rows_of(180, np.concatenate([edges, random_graph(40, 60) + 140]))
    assert load_plugin("offline", "dsatur").color(rows).tolist() == slow_greedy(rows, saturation)


@given(graphs())
def test_peeling_always_removes_a_vertex_of_least_degree(graph):
    rows = rows_of(*graph)
    around = dict(enumerate(neighbor_sets(rows)))
    order, degree = by_least_degree(rows)
    for vertex in order.tolist():
        assert degree[vertex] == len(around[vertex]) == min(map(len, around.values()))
        for other in around.pop(vertex):
            around[other].remove(vertex)
    assert not around


@given(graphs())
def test_smallest_last_keeps_to_degeneracy_plus_one(graph):
    count, edges = graph
    colors = load_plugin("offline", "smallest-last").color(rows_of(count, edges))
    assert_proper(edges, colors)
    degeneracy = max(nx.core_number(nx.Graph(edges.tolist())).values(), default=0)
    assert colors.max(initial=0) <= degeneracy


@pytest.mark.parametrize("name", NAMES)
@given(graph=graphs(80), seed=st.integers(0, 99), step=st.sampled_from([1, 2**40]))
def test_every_color_is_an_allowed_one(name, graph, seed, step):
    rows, rng = rows_of(*graph), np.random.default_rng(seed)
    sizes = np.diff(rows.offsets) + 1
    lists = [np.sort(rng.choice(size + 3, size, replace=False)) * step for size in sizes]
    allowed = Rows(np.append(0, np.cumsum(sizes)), np.concatenate([sizes[:0], *lists]))
    colors = load_plugin("offline", name).color(rows, allowed)
    assert_proper(graph[1], colors)
    assert all(color in choices for color, choices in zip(colors, lists, strict=True))


@pytest.mark.parametrize("name", ["dsatur", "smallest-last"])
def test_slices_do_not_change_a_coloring(name, monkeypatch):
    neighbors = adjacency(300, random_graph(300, 4000).astype(np.uint32))
    colorer = load_plugin("offline", name)
    whole = colorer.color(neighbors)
    monkeypatch.setattr(slices, "_ENTRIES_AT_A_TIME", 400)
    assert len(list(slices.slices(neighbors, lambda: None))) > 10
    assert np.array_equal(colorer.color(neighbors), whole)


@pytest.mark.parametrize("name", ["first-fit", "smallest-last", "largest-first", "dsatur"])
def test_rows_of_other_integers_are_converted_and_any_others_refused(name):
    colorer, offsets = streamcolor.load_plugin("offline", name), np.array([0, 1, 2], np.int32)
    assert sorted(colorer.color(streamcolor.Rows(offsets, np.array([1, 0])))) == [0, 1]
    for values, message in [([1.0, 0.0], "the dtype float64"), ([2, 0], "must be vertices")]:
        with pytest.raises(streamcolor.UsageError, match=message):
            colorer.color(streamcolor.Rows(offsets, np.array(values)))


def test_the_public_helper_builds_rows_from_any_pairs_of_integers():
    from streamcolor_plugins.adjacency import adjacency

    assert adjacency(3, [(0, 1), (1, 0), (2, 2)]).values.tolist() == [1, 0]
    assert adjacency(2, []).num_rows == 2
    for edges, message in [([(0.0, 1.0)], "the dtype float64"), ([(0, 3)], "from 0 to 2")]:
        with pytest.raises(streamcolor.UsageError, match=message):
            adjacency(3, edges)
