"""Repairing an earlier coloring, evening out classes, and capping them."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import streamcolor
from streamcolor_plugins.improving import held
from support import (
    CORPUS,
    as_edges,
    corpus_rows,
    events,
    graphs,
    needs_corpus,
    random_graph,
    write_edges,
)

EDGES = random_graph(1200, 30_000)
SMALL = "300KB"


def sizes_of(coloring):
    return np.unique(coloring.colors, return_counts=True)[1]


@given(graphs(), st.data())
def test_a_repair_keeps_every_color_that_can_stay_and_prefers_those_in_use(graph, data):
    size, edges = graph
    choices = st.sampled_from([-1, 0, 0, 1, 2, 10**15])
    start = np.array([data.draw(choices) for _ in range(size)], np.int64)
    given_colors = {vertex: color for vertex, color in enumerate(start.tolist()) if color >= 0}
    coloring = streamcolor.color(edges, num_vertices=size, start=given_colors, contracts=True)
    colors, ends = coloring.colors, start[edges]
    changed = np.flatnonzero((colors != start) & (start >= 0))
    assert coloring.report["changed"] == len(changed)
    assert len(changed) <= ((ends[:, 0] == ends[:, 1]) & (ends[:, 0] >= 0)).sum()
    in_use = sorted(set(given_colors.values()))
    least = min(in_use, default=0)
    preferred = in_use + [color for color in range(least, least + size + 4) if color not in in_use]
    for vertex in np.flatnonzero(colors != start):
        around = edges[(edges == vertex).any(axis=1)].sum(axis=1) - vertex
        assert set(preferred[: preferred.index(colors[vertex])]) <= set(colors[around])
        assert start[vertex] < 0 or start[vertex] in colors[around[colors[around] == start[around]]]


def test_one_hub_covers_its_clashes_unless_it_is_a_preset():
    star, start = as_edges((0, leaf) for leaf in range(1, 9)), [0] * 9
    assert streamcolor.color(star, start=start).colors.tolist() == [1] + [0] * 8
    assert streamcolor.color(star, start=start, precolored={0: 0}).colors.tolist() == [0] + [1] * 8
    assert streamcolor.color(star, start=start, precolored={0: 7}).report["changed"] == 1


def test_a_start_file_may_have_labels_that_left_and_lack_new_ones(cli, tmp_path):
    graph, start = tmp_path / "graph.txt", tmp_path / "start.tsv"
    graph.write_text("a b\nb c\nc new\n")
    start.write_text("a\t4\nb\t2\nc\t0\ngone\t1\n")
    result = cli(
        "color", graph, "--start", start, "-o", start.with_name("out.json"), "--report", "-"
    )
    written = json.loads(start.with_name("out.json").read_text())
    assert written == {"a": 4, "b": 2, "c": 0, "new": 2}
    assert json.loads(result.out)["changed"] == 0
    assert "gone" in result.err


def test_a_missing_start_is_refused_before_the_graph_is_read(tmp_path):
    unread = (pytest.fail("the graph was read") for _ in range(1))
    with pytest.raises(streamcolor.InputError, match=r"gone\.tsv: there is no such file"):
        streamcolor.color(unread, start=tmp_path / "gone.tsv")


@pytest.mark.parametrize("spread", [1, 7])
def test_a_small_budget_costs_a_repair_only_passes(spread):
    start = np.arange(1200) % spread
    roomy, tight = (streamcolor.color(EDGES, start=start, memory=m) for m in (None, SMALL))
    assert np.array_equal(roomy.colors, tight.colors)
    assert tight.report["passes"] > roomy.report["passes"]
    assert not tight.report["holds_all_edges"]


def test_the_search_begins_at_the_start_and_keeps_its_names():
    edges = random_graph(150, 7000)
    good = streamcolor.color(edges, effort=10)
    assert streamcolor.color(edges, start=good, effort=1).report["changed"] == 0
    wasteful = good.num_colors - 1 - good.colors
    wasteful[0] = 10**12
    better = streamcolor.color(edges, start=wasteful, effort=1, contracts=True)
    assert events(better.report, "search-succeeded")
    assert better.num_colors <= good.num_colors
    assert better.report["changed"] == (better.colors != wasteful).sum() < 15


@needs_corpus
def test_500_new_edges_change_no_more_vertices_than_clash():
    edges = np.loadtxt(CORPUS / "snap" / "facebook_combined.txt", np.int64)
    before, added = streamcolor.color(edges), random_graph(4039, 500)
    clashes = (before.colors[added[:, 0]] == before.colors[added[:, 1]]).sum()
    after = streamcolor.color(np.concatenate([edges, added]), start=before)
    assert 0 < (after.colors != before.colors).sum() <= clashes


@pytest.mark.parametrize("memory", [None, SMALL])
def test_balance_evens_the_classes_with_the_same_colors(memory):
    options = {"precolored": {0: 10**12, 1: 0, 2: 0}, "memory": memory}
    plain = streamcolor.color(EDGES, **options)
    even = streamcolor.color(EDGES, balance=True, **options)
    assert set(even.colors) == set(plain.colors)
    assert np.ptp(sizes_of(even)) <= 1 < np.ptp(sizes_of(plain))
    assert even.report["class_sizes"] == sizes_of(even).tolist()
    assert even.report["holds_all_edges"] == (memory is None)


@pytest.mark.parametrize(
    "row",
    [
        row
        for row in corpus_rows("snap", "mtx", "metis", "konect", "pace")
        if row.values[0] is None or int(row.values[0]["vertices"]) > 1000
    ],
)
def test_balance_on_the_corpus(row):
    sizes = sizes_of(streamcolor.color(CORPUS / row["file"], balance=True))
    assert len(sizes) == int(row["largest_first"])
    assert sizes.max() <= np.ceil(1.05 * sizes.mean())


@given(graphs(), st.integers(1, 8), st.booleans())
def test_a_cap_holds_and_costs_no_more_than_cutting_the_classes(graph, cap, balance):
    size, edges = graph
    options = {"num_vertices": size, "precolored": {0: 99} if size else {}}
    pieces = (-(-sizes_of(streamcolor.color(edges, **options)) // cap)).sum()
    capped = streamcolor.color(
        edges, max_class_size=cap, balance=balance, contracts=True, **options
    )
    assert sizes_of(capped).max(initial=0) <= cap
    assert capped.num_colors <= pieces


@pytest.mark.parametrize("memory", [None, SMALL])
@pytest.mark.parametrize("cap", [1, 7, 40, 70, 1200])
def test_a_cap_adds_only_the_colors_that_it_must(memory, cap):
    capped = streamcolor.color(EDGES, max_class_size=cap, memory=memory)
    assert sizes_of(capped).max() <= cap
    assert capped.num_colors == max(streamcolor.color(EDGES).num_colors, -(-1200 // cap))


def test_a_cap_adds_colors_where_a_hub_must_be_alone():
    star = as_edges((0, leaf) for leaf in range(1, 12))
    assert streamcolor.color(star, max_class_size=4).num_colors == 4
    with pytest.raises(streamcolor.AlgorithmError, match="fewer than 3, with"):
        streamcolor.color(star, max_class_size=4, max_colors=2)
    with pytest.raises(streamcolor.UsageError, match="color 5 has 2 vertices"):
        streamcolor.color(star, max_class_size=1, precolored={1: 5, 2: 5})


def test_an_interrupted_search_is_no_worse_than_none(cli, tmp_path, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(held, "starting_order", interrupted)
    path, out = write_edges(tmp_path / "graph.txt", random_graph(200, 14_000)), tmp_path / "o.json"
    limits = ["--max-class-size", 7, "--max-colors", 20]
    result = cli("color", path, *limits, "-o", out, "--report", "-")
    sizes = np.bincount(list(json.loads(out.read_text()).values()))
    assert result.status == 130
    assert sizes.max() == 7
    assert len(sizes) <= streamcolor.color(path, max_class_size=7).num_colors
    assert json.loads(result.out)["class_sizes"] == sizes.tolist()
    assert "--max-colors 20 was missed" in result.err
