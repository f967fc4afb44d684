"""Each search keeps true counts, keeps presets, and finds the chromatic number of tiny graphs."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import streamcolor
from streamcolor_plugins.adjacency import adjacency
from streamcolor_plugins.improving.neighborhoods import of_rows
from streamcolor_plugins.improving.search import core, crossing, tabu
from streamcolor_plugins.improving.search.edge_weighting import EdgeWeighting
from streamcolor_plugins.improving.search.vertex_weighting import VertexWeighting
from streamcolor_plugins.kit.randomness import seeded
from support import assert_proper, random_graph


def chromatic_number(size, edges):
    earlier = [[u for u, w in edges.tolist() if w == v] for v in range(size)]

    def extends(colors, count):
        if len(colors) == size:
            return True
        free = set(range(min(count, max(colors, default=-1) + 2)))
        free -= {colors[u] for u in earlier[len(colors)]}
        return any(extends([*colors, color], count) for color in free)

    return next(count for count in itertools.count(1) if extends([], count))


def problem(size, edges, num_colors, presets=0):
    """The first few vertices have presets, which all differ."""
    rows = adjacency(size, edges.astype(np.uint32))
    blank = np.full(size, num_colors, np.uint32)
    blank[:presets] = range(presets)
    return core.Core(rows, np.arange(size) < presets, num_colors, presets), blank


@st.composite
def problems(draw):
    size, seed = draw(st.integers(4, 70)), draw(st.integers(0, 999))
    edges = random_graph(size, draw(st.sampled_from([2, 10, 100])) * size, seed)
    num_colors = draw(st.integers(2, 2 + size // 2))
    return edges, *problem(size, edges, num_colors, draw(st.integers(0, 2))), seeded(seed)


def recount(one, colors, weights=1):
    table = np.zeros((len(colors), one.num_colors), np.int64)
    owners = np.repeat(np.arange(len(colors)), np.diff(one.rows.offsets))
    np.add.at(table, (owners, colors[one.rows.values]), weights)
    return table


def clashes(edges, colors):
    return int((colors[edges[:, 0]] == colors[edges[:, 1]]).sum())


def tabu_search(one, colors, random_state, dense=False):
    joined = np.zeros((len(colors) * dense, -(-len(colors) // 64) * 64), np.uint8)
    tabu._join(*one.rows, joined)
    return tabu.Tabu(one, colors, random_state, joined)


@given(problems(), st.booleans())
def test_tabu_counts_match_a_recount(drawn, dense):
    edges, one, blank, random_state = drawn
    search = tabu_search(one, core.completed(one, blank, random_state), random_state, dense)
    for work in (0, 500, 5000, 300_000):
        search.run(work)
        counts = search.table[:, : len(blank)].T % tabu.BARRED
        assert np.array_equal(counts, recount(one, search.colors))
        assert search.clashes == clashes(edges, search.colors)
        assert search.fewest == clashes(edges, search.best) <= search.clashes
        assert np.array_equal(search.colors[one.fixed], blank[one.fixed])


@given(problems())
def test_edge_weights_match_a_recount(drawn):
    edges, one, blank, random_state = drawn
    search = EdgeWeighting(one, core.completed(one, blank, random_state), random_state)
    owners = np.repeat(np.arange(len(blank)), np.diff(one.rows.offsets))
    for work in (0, 500, 5000, 300_000):
        search.run(work)
        assert np.array_equal(search.table, recount(one, search.colors, search.weights))
        assert np.array_equal(search.weights, search.weights[np.lexsort((owners, one.rows.values))])
        assert search.clashes == clashes(edges, search.colors)
        assert np.array_equal(search.colors[one.fixed], blank[one.fixed])


def vertex_weighting(one, colors, random_state, cap=100):
    capacities = np.full(one.num_colors, cap)
    return VertexWeighting(of_rows(one.rows), one.fixed, colors, capacities, random_state)


@given(problems(), st.integers(1, 30))
def test_vertex_weighting_stays_proper_and_within_its_cap(drawn, cap):
    edges, one, blank, random_state = drawn
    search = vertex_weighting(one, blank.copy(), random_state, cap)
    for work in (500, 5000, 100_000):
        search.run(work)
        sizes = np.bincount(search.colors, minlength=one.num_colors + 1)
        assert search.waiting == sizes[-1]
        assert search.state.spaces[:-1].tolist() == (cap - sizes[:-1]).tolist()
        assert sizes[:-1].max() <= cap
        assert not clashes(edges[search.colors[edges[:, 0]] < one.num_colors], search.colors)
        assert np.array_equal(search.colors[one.fixed], blank[one.fixed])


@given(problems())
def test_a_child_is_made_of_its_parents_classes(drawn):
    _, one, blank, random_state = drawn
    parents = [core.completed(one, blank, random_state) for _ in range(2)]
    child = crossing.cross(one, *parents, random_state)
    assert np.array_equal(child[one.fixed], blank[one.fixed])
    assert (child < one.num_colors).sum() >= np.bincount(parents[0][~one.fixed]).max()
    for color in range(one.num_colors):
        assert min(len(set(parent[child == color])) for parent in parents) <= 1


@pytest.mark.parametrize("method", [tabu_search, EdgeWeighting, vertex_weighting])
def test_each_search_reaches_the_chromatic_number_and_no_lower(method):
    for seed in range(25):
        edges = random_graph(13, 30 + 4 * seed, seed)
        fewest = chromatic_number(13, edges)
        for num_colors in (fewest, fewest - 1):
            one, start = problem(13, edges, num_colors)
            if method is not vertex_weighting:
                start[:] = 0
            search = method(one, start, seeded(seed))
            search.run(1_000_000)
            assert search.solved == (num_colors == fewest)
            if search.solved:
                assert_proper(edges, search.colors)


def test_rounds_reach_the_chromatic_number_where_first_fit_does_not():
    gains = 0
    for seed in range(30):
        edges = random_graph(18, 110, seed)
        report = streamcolor.color(edges, num_vertices=18, effort=1, order="natural").report
        assert report["colors"] == chromatic_number(18, edges)
        gains += any(entry["event"] == "search-succeeded" for entry in report["trace"])
    assert gains >= 5
