import collections

import numpy as np
from hypothesis import find, given
from hypothesis import strategies as st

import streamcolor
from streamcolor_contracts import strategies
from streamcolor_contracts.strategies import Game, SmallGraph, Stream

TRIANGLE = ((0, 1), (0, 2), (1, 2))


@given(strategies.graphs(12))
def test_graphs_are_simple_sorted_and_in_range(graph):
    assert list(graph.edges) == sorted(set(graph.edges))
    assert all(0 <= u < v < graph.num_vertices <= 12 for u, v in graph.edges)
    assert graph.degrees == [sum(v in e for e in graph.edges) for v in range(graph.num_vertices)]


@given(strategies.graphs(10), st.data())
def test_orders_and_batchings_keep_every_edge(graph, data):
    ordered = data.draw(strategies.edge_orders(graph.edges))
    batches = data.draw(strategies.batchings(ordered))
    assert sorted(tuple(sorted(edge)) for edge in ordered) == list(graph.edges)
    assert sum(batches, ()) == ordered
    assert all(batches)


@given(strategies.graphs(10), st.data())
def test_lists_and_presets_can_be_honored(graph, data):
    lists = data.draw(strategies.list_assignments(graph))
    presets = data.draw(strategies.precolorings(graph))
    assert all(len(set(lists[v])) > degree for v, degree in enumerate(graph.degrees))
    assert all(presets.get(u, -1) != presets.get(v, -2) for u, v in graph.edges)


@given(strategies.streams(strategies.graphs(8), repeats=True))
def test_a_streams_source_reaches_the_algorithm_unchanged(stream):
    seen = []

    class Watching:
        @streamcolor.hookimpl
        def on_edge(self, edges):
            seen.append(tuple(map(tuple, edges.tolist())))

        @streamcolor.hookimpl
        def on_query(self):
            return range(stream.num_vertices)

    streamcolor.color(stream.source(), Watching)
    assert tuple(seen) == stream.batches
    assert eval(repr(stream)) == stream


def test_each_strategy_shrinks_to_a_small_case():
    assert find(strategies.graphs(6), lambda graph: graph.edges) == SmallGraph(2, ((0, 1),))
    streams = strategies.streams(strategies.graphs(5))
    assert find(streams, lambda stream: len(stream.batches) > 1).num_vertices == 3
    assert find(strategies.edge_orders(TRIANGLE), lambda _: True) == TRIANGLE
    assert find(strategies.batchings(TRIANGLE), lambda _: True) == (TRIANGLE,)
    lists = find(strategies.list_assignments(SmallGraph(3, TRIANGLE)), lambda _: True)
    assert lists == dict.fromkeys(range(3), (0, 1, 2))
    assert find(strategies.games(), lambda _: True) == Game(2, 1, 1)


@given(strategies.games(10, 10))
def test_a_game_keeps_to_its_limits_and_queries_after_every_round(game):
    queries = []

    def query():
        queries.append(np.arange(game.num_vertices) % 3)
        return queries[-1]

    batches = tuple(game.play(query))
    graph = Stream(game.num_vertices, batches).graph
    assert len(queries) - 1 == len(batches) <= game.rounds
    assert 0 < graph.max_degree <= game.max_degree
    assert set(collections.Counter(map(frozenset, graph.edges)).values()) == {1}


def test_a_game_follows_the_latest_answer():
    answers = iter([[0, 1, 2, 0], [0, 1, 1, 2], [0, 1, 2, 3]])
    assert list(Game(4, 3, 2).play(lambda: next(answers))) == [((0, 3),), ((1, 2),)]
