"""`brooks`: Δ colors on every graph that the theorem allows."""

import itertools
import re

import networkx as nx
import numpy as np
import pytest

import streamcolor
from mutants import mutate
from streamcolor import ContractError, UsageError
from streamcolor_plugins.adjacency import adjacency
from streamcolor_plugins.algorithms import brooks
from streamcolor_plugins.algorithms.brooks.recoloring import within_degree
from support import assert_proper, clique


def shuffled(graph, seed):
    names = np.random.default_rng(seed).permutation(len(graph))
    return names[np.array(nx.convert_node_labels_to_integers(graph).edges)]


def with_cut_vertices():
    """Three copies of K4 with one edge subdivided, joined at a vertex. Every degree is 3."""
    graph = nx.Graph()
    for part in "abc":
        pairs = [*itertools.combinations(range(4), 2), (0, 4), (1, 4)][1:]
        graph.add_edges_from(((part, u), (part, v)) for u, v in pairs)
        graph.add_edge((part, 4), "middle")
    return graph


def test_every_small_connected_graph_and_many_regular_ones_take_delta_colors():
    small = [graph for graph in nx.graph_atlas_g()[4:] if nx.is_connected(graph)]
    sizes = itertools.product((3, 4, 5), (8, 10, 14), range(25))
    regular = [nx.random_regular_graph(*size) for size in sizes]
    graphs = [*small, *filter(nx.is_connected, regular), *[with_cut_vertices()] * 100]
    for seed, graph in enumerate(graphs):
        count, top = len(graph), max(degree for _, degree in graph.degree)
        if 2 * graph.size() < count * (count - 1):
            edges = shuffled(graph, seed)
            colors = within_degree(adjacency(count, edges), top)
            assert_proper(edges, colors)
            is_odd_cycle = top == 2 and count % 2 and graph.size() == count
            assert 0 <= colors.min() <= colors.max() < top + is_odd_cycle


def cubic_components(count, size):
    parts = [nx.random_regular_graph(3, size, seed) for seed in range(count)]
    return shuffled(nx.disjoint_union_all(parts), 0)


def test_it_recolors_the_components_in_which_first_fit_took_a_color_too_many():
    edges = cubic_components(40, 12)
    assert streamcolor.color(edges).num_colors == 4
    coloring = streamcolor.color(edges, "brooks", contracts=True)
    assert coloring.num_colors == 3
    assert 0 < coloring.report["recolored_components"] < 40


@pytest.mark.parametrize(
    ("graph", "colors"),
    [
        (nx.disjoint_union(nx.complete_graph(4), nx.petersen_graph()), 4),
        (nx.disjoint_union(nx.cycle_graph(31), nx.cycle_graph(40)), 3),
        (nx.disjoint_union(nx.path_graph(31), nx.cycle_graph(40)), 2),
        (nx.path_graph(2), 2),
    ],
)
def test_only_the_exceptions_take_one_more(graph, colors):
    for seed in range(5):
        coloring = streamcolor.color(shuffled(graph, seed), "brooks", contracts=True)
        assert coloring.num_colors == coloring.colors.max() + 1 == colors


def test_a_complete_graph_is_never_held():
    report = streamcolor.color(clique(300), "brooks", least_memory=True).report
    assert report["stored_edges"] < report["edges"] / 2
    assert (report["colors"], report["recolored_components"]) == (300, 0)


def crowns(count, half):
    """Regular bipartite graphs in an order in which first-fit takes Δ + 1 colors."""
    one = np.array([(2 * u, 2 * v + 1) for u, v in itertools.permutations(range(half), 2)])
    return np.concatenate([one + 2 * half * index for index in range(count)])


def test_a_component_that_does_not_fit_is_refused_with_a_budget_that_will_do():
    edges = crowns(3, 250)
    with pytest.raises(UsageError, match="a component of 62,250 edges") as refusal:
        streamcolor.color(edges, "brooks", memory="2MB")
    (memory,) = re.findall(r'memory="(\w+)" would do', str(refusal.value))
    report = streamcolor.color(edges, "brooks", memory=memory, least_memory=True).report
    assert report["colors"] <= 249
    assert report["recolored_components"] == 3
    assert not report["holds_all_edges"]


def test_a_component_that_is_left_as_it_was_trips_the_contract(monkeypatch):
    mutate(monkeypatch, brooks.Brooks, "passes", "faulty[~is_complete]", "faulty[1:]")
    with pytest.raises(ContractError, match="brooks-colors"):
        streamcolor.color(cubic_components(40, 12), "brooks", contracts="brooks")
