"""Edge colorings keep the bounds of Vizing and König, whatever they are read from."""

import collections
import itertools
import re

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import streamcolor
from streamcolor import ImproperColoringError, UsageError
from streamcolor.formats import EdgeLabels
from streamcolor_plugins.conflicts.edges import vizing
from streamcolor_plugins.conflicts.edges.graph import LineGraph
from streamcolor_plugins.conflicts.sets import graph as set_graph
from support import clique, events, random_graph

seeds = st.integers(0, 2**32)


def color(source, **options):
    return streamcolor.color(source, conflicts="edges", **options)


def ends_of(edge, bipartite=False):
    return [(side * bipartite, edge[side]) for side in (0, 1)]


def assert_matchings(colored, bipartite=False):
    """No vertex has a color twice. `colored` has pairs of an edge and its color."""
    seen = [(end, color) for edge, color in colored for end in ends_of(edge, bipartite)]
    assert len(seen) == len(set(seen))


def max_degree(edges, bipartite=False):
    degrees = collections.Counter(end for edge in edges for end in ends_of(edge, bipartite))
    return max(degrees.values(), default=0)


@st.composite
def multigraphs(draw):
    """Rows with repeats. They are nearly regular, which is hardest, or else have hubs."""
    random, size = np.random.default_rng(draw(seeds)), draw(st.sampled_from([2, 3, 5, 9, 40, 150]))
    if draw(st.booleans()):
        turns = range(draw(st.integers(1, 90 if size < 40 else 8)))
        return np.concatenate([np.c_[np.arange(size), random.permutation(size)] for _ in turns])
    return (size * random.random((draw(st.integers(0, 900)), 2)) ** 3).astype(int)


@given(multigraphs())
def test_a_simple_graph_takes_at_most_one_color_more_than_its_degree(rows):
    coloring = color(rows, contracts=len(rows) < 100)
    edges = {frozenset(row) for row in rows.tolist() if row[0] != row[1]}
    assert sorted(map(sorted, coloring.labels)) == sorted(map(sorted, edges))
    assert set(coloring.labels) <= set(map(tuple, rows.tolist()))
    assert_matchings(coloring.to_dict().items())
    assert coloring.num_colors <= max_degree(coloring.labels) + 1


@given(multigraphs(), st.booleans())
def test_a_bipartite_graph_takes_exactly_its_degree(rows, keep_repeats):
    coloring = color(rows, bipartite=True, keep_repeats=keep_repeats)
    pairs = list(map(tuple, rows.tolist()))
    assert sorted(e[:2] for e in coloring.labels) == sorted(pairs if keep_repeats else set(pairs))
    assert_matchings(coloring.to_dict().items(), bipartite=True)
    assert coloring.num_colors == max_degree(coloring.labels, bipartite=True)
    # Bipartite graphs need no flag.
    assert color(2 * rows + [0, 1], keep_repeats=keep_repeats).num_colors == coloring.num_colors


@given(multigraphs())
def test_repeats_add_at_most_their_multiplicity(rows):
    coloring, seen, expected = color(rows, keep_repeats=True), collections.Counter(), []
    for u, v in rows[rows[:, 0] != rows[:, 1]].tolist():
        expected.append((u, v, seen[frozenset((u, v))]))
        seen[frozenset((u, v))] += 1
    assert sorted(coloring.labels) == sorted(expected)
    assert_matchings(coloring.to_dict().items())
    assert coloring.num_colors <= max_degree(expected) + max(seen.values(), default=0)


@settings(max_examples=200)
@given(multigraphs(), st.booleans())
def test_paths_and_fans_alone_keep_the_bounds(monkeypatch, rows, keep_repeats):
    monkeypatch.setattr(vizing, "_MOST_STEPS", 0)
    rows = rows[rows[:, 0] != rows[:, 1]].astype(np.uint32)
    edges = EdgeLabels(range(150), rows, keep_repeats=keep_repeats)
    multiplicity = int(edges.repeats().max(initial=1))
    colors = vizing.color_edges(edges.ends, edges.degrees, multiplicity)
    assert_matchings(zip(edges, colors.tolist(), strict=True))
    assert 0 <= colors.min(initial=0) <= colors.max(initial=0) < edges.degrees.max() + multiplicity


def test_long_paths_cost_a_color_only_where_the_graph_has_an_odd_cycle(monkeypatch):
    monkeypatch.setattr(vizing, "_QUICK_PATH_STEPS", 0)
    random = np.random.default_rng(0)
    rows = np.concatenate([np.c_[np.arange(9000), random.permutation(9000)] for _ in range(8)])
    assert color(rows, bipartite=True, keep_repeats=True).num_colors == 8
    assert color(rows).num_colors == 17
    assert color(rows, effort=1).num_colors == 16


@pytest.mark.parametrize(
    ("options", "colors", "sizes"),
    [
        ({"colors": range(1, 20)}, 19, {10}),
        ({"max_class_size": 5}, 38, {5}),
        ({"max_class_size": 8, "colors": range(30), "balance": True}, 24, {7, 8}),
        ({"precolored": {(1, 0): 4, (2, 3): 0}, "effort": 50}, 19, {10}),
    ],
)
def test_constraints_apply_to_edges(options, colors, sizes):
    coloring = color(clique(20), **options)
    assert_matchings(coloring.to_dict().items())
    assert (coloring.num_colors, set(map(len, coloring.classes()))) == (colors, sizes)


def test_a_schedule_is_repaired_when_matches_are_added():
    before = color(clique(12)[:-6])
    after = color(clique(12), start=before).to_dict()
    assert_matchings(after.items())
    assert before.to_dict().items() <= after.items()


@given(multigraphs(), st.booleans())
def test_the_line_graph_has_the_edges_and_degrees_of_its_definition(rows, keep_repeats):
    rows = rows[rows[:, 0] != rows[:, 1]][:60].astype(np.uint32)
    edges = EdgeLabels(range(150), rows, keep_repeats=keep_repeats)
    graph, ends = LineGraph(edges), [set(edge[:2]) for edge in edges]
    expected = [(a, b) for a, b in itertools.combinations(range(len(ends)), 2) if ends[a] & ends[b]]
    batches = (batch for part in range(graph.num_parts) for batch in graph.edges(part))
    assert sorted(tuple(sorted(pair)) for batch in batches for pair in batch.tolist()) == expected
    assert graph.degrees().tolist() == [
        sum(v in pair for pair in expected) for v in range(len(ends))
    ]


def test_a_round_robin_of_an_even_number_of_teams_has_no_spare_round():
    for teams in range(2, 42):
        coloring = color(clique(teams))
        assert coloring.num_colors == teams - 1 + teams % 2
    assert [event["order"] for event in events(coloring.report, "round-ended")][-1] == "vizing"


def test_a_triangle_with_repeats_is_its_own_lower_bound():
    coloring = color([("a", "b"), ("b", "c"), ("c", "a")] * 5, keep_repeats=True)
    assert coloring.num_colors == len(coloring.report["clique"]) == 15


def test_a_hub_is_colored_and_checked_without_listing_its_pairs(monkeypatch):
    monkeypatch.delattr(set_graph, "_generate")
    spokes = np.c_[np.zeros(100_000, int), np.arange(1, 100_001)]
    wheel = np.r_[spokes, np.c_[spokes[:, 1], np.roll(spokes[:, 1], 1)]]
    coloring = color(wheel, memory="64MB")
    assert coloring.num_colors == len(coloring.report["clique"]) == 100_000
    assert color(wheel, balance=True).report["class_sizes"] == [2] * 100_000
    with pytest.raises(ImproperColoringError, match=r"both have color 0.*5,000,250,000"):
        streamcolor.verify(wheel, np.zeros(200_000, int), conflicts="edges")


def test_the_colors_do_not_depend_on_the_order_or_direction_of_the_rows():
    edges = random_graph(30, 300)
    shuffled = np.random.default_rng(0).permutation(edges)[:, ::-1]
    assert np.array_equal(color(edges).colors, color(shuffled).colors)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_the_answer_fits_set_edge_attributes(kind):
    graph = kind([("c", "a"), ("b", "c"), ((1, 2), "c"), ("b", "b")])
    if graph.is_multigraph():
        graph.add_edges_from([("a", "c"), ("c", "a", "late"), ("c", "b", 7)])
    coloring = color(graph)
    nx.set_edge_attributes(graph, coloring.to_dict(), "round")
    rounds = [(edge, edge[2]) for edge in graph.edges(data="round") if edge[0] != edge[1]]
    assert sorted(number for _, number in rounds) == list(range(len(rounds)))
    assert coloring.report["self_loops"] == 1
    for answer in (coloring, nx.get_edge_attributes(graph, "round"), coloring.to_pandas()):
        streamcolor.verify(graph, answer, conflicts="edges")
    assert len(color(graph, keep_repeats=False).labels) == 3


def test_opposite_arcs_are_one_edge_unless_the_sides_differ(caplog):
    arcs = [(2, 1), (1, 2), (3, 3)]
    assert list(color(arcs).labels) == [(1, 2)]
    assert "dropped 1 self-loop and merged 1 repeated edge" in caplog.text
    assert color(arcs, bipartite=True).to_dict() == dict.fromkeys(arcs, 0)
    assert list(color(arcs, keep_repeats=True).labels) == [(2, 1, 0), (1, 2, 1)]
    assert "every edge is given in both directions" in caplog.text


def test_a_generated_graph_has_edges_too():
    coloring = color([{"a", "b", "c"}, {"c", "d"}], format="sets")
    assert (len(coloring.labels), coloring.num_colors) == (4, 3)


def test_at_distance_two_edges_also_differ_across_an_edge():
    assert color(nx.path_graph(9), distance=2).num_colors == 3
    assert color(nx.path_graph(9), distance=1).num_colors == 2


def test_messages_call_edges_edges():
    path = {"source": [("a", "b"), ("b", "c"), ("c", "d")], "conflicts": "edges"}
    with pytest.raises(streamcolor.AlgorithmError, match=r"2 edges form a clique.*found no place"):
        streamcolor.color(**path, colors=[0])
    with pytest.raises(streamcolor.AlgorithmError, match="since 2 edges form a clique"):
        streamcolor.color(**path, max_colors=1)
    with pytest.raises(ImproperColoringError, match=r"the edge \('b', 'c'\) has no color. Edges"):
        streamcolor.verify(**path, coloring={("a", "b"): 0})
    with pytest.raises(ImproperColoringError, match="color 0 has 2 edges"):
        streamcolor.verify(**path, coloring=[0, 1, 0], max_class_size=1)


def test_options_that_cannot_apply_are_refused():
    for name in ("bipartite", "keep_repeats"):
        with pytest.raises(UsageError, match=f'{name}= goes with conflicts="edges"'):
            streamcolor.color([(0, 1)], **{name: True})
        assert streamcolor.color([(0, 1)], **{name: False}).num_colors == 2
    with pytest.raises(UsageError, match="no direction"):
        color(nx.path_graph(3), bipartite=True)


@pytest.mark.parametrize("options", [{}, {"bipartite": True, "keep_repeats": True}])
@pytest.mark.parametrize("shape", ["path", "star", "dense"])
def test_a_small_budget_is_refused_with_one_that_will_do(shape, options):
    count = np.arange(40_000)
    edges = {"path": np.c_[count, count + 1], "star": np.c_[0 * count, count + 1]}.get(shape)
    edges = clique(280) if edges is None else edges
    for memory in ("300KB", "3MB"):
        with pytest.raises(UsageError, match="too small for holding") as caught:
            color(edges, memory=memory, **options)
        enough = re.search(r"(\d+[KM]B)\W* would do", str(caught.value))[1]
        assert color(edges, memory=enough, **options).report["verified"]


def test_the_edges_at_a_hub_are_named_once_for_the_report():
    report = color([("hub", leaf) for leaf in "abc"]).report
    assert len(report["witness"]) == 3
    assert all(one is other for one, other in zip(report["witness"], report["clique"], strict=True))


def test_repeats_that_are_merged_take_no_room():
    coloring = color(np.tile(clique(10), (8000, 1)), memory="1MB")
    assert (coloring.num_colors, coloring.report["repeated_edges"]) == (9, 45 * 7999)


@pytest.mark.parametrize("listed", [[0, 1], range(40)])
def test_one_list_does_not_spoil_a_round_robin(listed):
    assert color(clique(20), lists={(0, 1): listed}).num_colors <= 21
