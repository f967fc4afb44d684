"""The search within the rounds: threads, the clock, presets, peeling, and the two held orders."""

import itertools
import re
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import streamcolor
from streamcolor._base.progress import Progress
from streamcolor._jobs import color_job
from streamcolor_plugins.adjacency import adjacency
from streamcolor_plugins.improving import clock, drafting
from streamcolor_plugins.improving.search import peeling
from streamcolor_plugins.kit.peeling import to_core
from support import as_edges, clique, degrees_of, events, graphs, random_graph

EDGES = random_graph(150, 7000)
# A dense part that first-fit colors badly, in a sparse graph that does not fit in 2MB.
PLANTED = np.concatenate([EDGES, 140 + random_graph(12_000, 70_000)])


def without_search(monkeypatch, edges, **options):
    with monkeypatch.context() as patch:
        patch.setattr(drafting.Drafting, "_new_search", lambda _self: None)
        return streamcolor.color(edges, **options)


@pytest.fixture
def ticking(monkeypatch):
    """A clock that gains a second each time that it is read."""

    def restart():
        ticks = itertools.count(streamcolor.working_seconds())
        monkeypatch.setattr(clock, "working_seconds", ticks.__next__)

    return restart


def test_the_search_gains_colors_and_leaves_the_orders_alone(monkeypatch):
    searched = streamcolor.color(EDGES, effort=8, contracts=True, workers=1)
    plain = without_search(monkeypatch, EDGES, effort=8)
    assert searched.num_colors < plain.num_colors
    assert events(searched.report, "search-succeeded")[-1]["colors"] == searched.num_colors
    assert searched.report["contracts"]["first-fit"]["checks"]
    ours, theirs = (events(one.report, "round-ended") for one in (searched, plain))
    for one, other in zip(ours, theirs, strict=True):
        assert one["order"] == other["order"]
        assert one["colors"] <= other["colors"]
    assert np.array_equal(streamcolor.color(EDGES, effort=8, workers=3).colors, searched.colors)
    assert not np.array_equal(streamcolor.color(EDGES, effort=8, seed=1).colors, searched.colors)


@pytest.mark.parametrize(("edges", "memory"), [(EDGES, None), (PLANTED, "2MB")])
@pytest.mark.parametrize("limit", [0, 9.5, 60.5, 250.5])
def test_the_reported_effort_repeats_a_timed_run(ticking, edges, memory, limit):
    ticking()
    timed = streamcolor.color(edges, time_limit=limit, memory=memory)
    again = streamcolor.color(edges, effort=timed.report["effort"], memory=memory)
    assert np.array_equal(timed.colors, again.colors)
    assert timed.report["effort"] <= limit
    assert timed.report["effort"] > 0 or limit < 250


def test_effort_a_goal_or_the_clique_ends_a_timed_run():
    assert streamcolor.color(EDGES, time_limit=1e6, effort=2).report["effort"] == 2
    assert streamcolor.color(clique(5), time_limit=1e6).report["effort"] == 0
    goal = streamcolor.color(EDGES).num_colors - 3
    assert streamcolor.color(EDGES, time_limit=1e6, max_colors=goal).num_colors <= goal


def test_a_missed_goal_carries_the_best_coloring_and_implies_no_effort(ticking):
    ring = as_edges((v, (v + 1) % 5) for v in range(5))
    ticking()
    with pytest.raises(streamcolor.AlgorithmError, match=r"longer.*time.limit") as miss:
        streamcolor.color(ring, time_limit=2000, max_colors=2)
    assert miss.value.coloring.num_colors == 3
    assert miss.value.coloring.report["effort"] > 100


def test_progress_shows_the_round_the_counts_and_the_time_left(ticking):
    class Recording(Progress):
        shown = []

        def status(self, text, fraction):
            self.shown.append((text, fraction))

    ticking()
    report = color_job(EDGES, "auto", False, {"time_limit": 60}, Recording()).report
    texts, fractions = zip(*Recording.shown, strict=True)
    pattern = rf"Round \d+: \d+ colors, at least {len(report['clique'])}, \d+ s left"
    assert all(re.fullmatch(pattern, text) for text in texts[:-1])
    assert texts[-1] == f"{report['effort']} rounds: {report['colors']} colors"
    assert list(fractions) == sorted(fractions)
    assert fractions[0] < 0.5 < fractions[-2] <= 1


@pytest.mark.parametrize(("edges", "memory"), [(EDGES, None), (PLANTED, "3MB")])
@pytest.mark.parametrize("presets", [{0: 1, 1: 0}, {0: 10**12, 1: 3, 2: 90}])
def test_the_search_keeps_presets(monkeypatch, edges, memory, presets):
    options = {"precolored": presets, "effort": 3, "memory": memory}
    coloring = streamcolor.color(edges, contracts=True, **options)
    assert coloring.colors[: len(presets)].tolist() == list(presets.values())
    assert coloring.num_colors < without_search(monkeypatch, edges, **options).num_colors


def test_beyond_memory_the_core_is_searched(monkeypatch):
    options = {"effort": 3, "memory": "2MB"}
    coloring = streamcolor.color(PLANTED, **options)
    assert all(entry["passes"] for entry in events(coloring.report, "round-ended"))
    assert events(coloring.report, "search-succeeded")[-1]["core_vertices"] == 150
    assert coloring.num_colors < without_search(monkeypatch, PLANTED, **options).num_colors


def test_a_core_that_does_not_fit_leaves_iterated_greedy(monkeypatch, caplog):
    edges, options = random_graph(400, 30_000), {"effort": 3, "memory": "300KB"}
    coloring = streamcolor.color(edges, **options)
    assert caplog.text.count("iterated greedy alone") == 1
    assert np.array_equal(coloring.colors, without_search(monkeypatch, edges, **options).colors)


def test_a_conflict_graph_is_searched(tmp_path):
    sets = tmp_path / "sets.txt"
    np.savetxt(sets, np.random.default_rng(0).integers(0, 90, (450, 4)), "%d")
    report = streamcolor.color(sets, format="sets", effort=3, contracts=True).report
    assert events(report, "search-succeeded")[-1]["colors"] == report["colors"]


def described(size, edges, presets=None):
    degrees = degrees_of(size, edges)
    most = int(degrees.max(initial=0))
    return streamcolor.Graph(size, most, len(edges), degrees, precolored=presets)


def run_in_shards(script, edges, shards=2):
    result = None
    while True:
        try:
            fold = script.send(result)
        except StopIteration as stop:
            return stop.value
        merged = fold.seal(fold.empty())
        for shard in np.array_split(edges.astype(np.uint32), shards):
            state = fold.empty()
            fold.add_edges(state, streamcolor.frozen(shard))
            merged = fold.merge(merged, fold.seal(state))
        result = fold.finish(merged)


@given(graphs(), st.integers(1, 6), st.data())
def test_peeling_by_passes_leaves_the_core_that_peeling_in_memory_does(graph, least, data):
    size, edges = graph
    fixed = np.array([data.draw(st.integers(0, 7)) == 0 for _ in range(size)], np.bool_)
    by_passes = peeling.Peeling(described(size, edges, np.where(fixed, 0, -1)))
    while (leaving := by_passes.next_layer(least)).any():
        run_in_shards(by_passes.remove(leaving), edges)
    inside, set_aside = to_core(adjacency(size, edges.astype(np.uint32)), fixed, least)
    assert np.flatnonzero(by_passes.layers == 0).tolist() == inside.tolist()
    assert by_passes.num_edges == np.isin(edges, inside).all(axis=1).sum()
    assert sorted([*inside, *set_aside]) == list(range(size))
    assert set(np.flatnonzero(fixed)) <= set(inside)


@pytest.mark.parametrize("size", [100, 5000])
def test_peeling_a_path_gives_up(size):
    path = as_edges((v - 1, v) for v in range(1, size))
    by_passes = peeling.Peeling(described(size, path))
    assert not run_in_shards(by_passes.until_it_fits(2, 2, 500), path)
    assert by_passes.passes <= (peeling.MOST_PASSES if size == 100 else 0)


@pytest.mark.parametrize("order", ["smallest-last", "dsatur"])
def test_orders_that_need_the_graph(order):
    offline = streamcolor.load_plugin("offline", order)
    coloring = streamcolor.color(EDGES, order=order, contracts=True)
    assert np.array_equal(coloring.colors, offline.color(adjacency(150, EDGES.astype(np.uint32))))
    with pytest.raises(streamcolor.UsageError, match=f"{order}.*would do") as refusal:
        streamcolor.color(PLANTED, order=order, memory="2MB")
    enough = re.findall(r"\d+MB", str(refusal.value))[-1]
    assert streamcolor.color(PLANTED, order=order, memory=enough).report["holds_all_edges"]


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        *(({"time_limit": bad}, "time.limit") for bad in (-1, np.nan, np.inf, "5", True)),
        *(({"max_class_size": bad}, "max.class.size") for bad in (0, -2, 1.5)),
        ({"balance": "yes"}, "balance"),
        ({"minimize": "shots"}, "Pauli"),
        ({"balance": True, "greedy_passes": 1}, "greedy.passes.*balance"),
        ({"greedy_passes": 1, "lists": {0: [1, 2]}}, "greedy.passes.*lists"),
        ({"start": {0: 1}, "algorithm": "robust"}, "start"),
    ],
)
def test_what_cannot_be_honored_is_refused_by_name(options, complaint):
    with pytest.raises(streamcolor.UsageError, match=complaint):
        streamcolor.color([(0, 1)], **options)


@pytest.mark.slow
def test_a_default_run_imports_none_of_this():
    script = (
        "import sys, streamcolor; streamcolor.color([(0, 1), (1, 2)]);"
        "print([name for name in sys.modules if '.search' in name or '.sizes' in name])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
