import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import streamcolor
from epoch_support import Constant, drive, random_lists
from streamcolor_plugins.algorithms.deterministic import search
from streamcolor_plugins.algorithms.deterministic.plan import Plan
from streamcolor_plugins.algorithms.lists import ListColoring, sieve
from streamcolor_plugins.algorithms.lists.search import least_mean
from support import assert_proper, clique, degrees_of, events, graphs, random_graph

KINDS = ["identical", "disjoint", "nested", "random"]
EDGES = random_graph(200, 4000)
LISTS = random_lists(degrees_of(200, EDGES), "random", 200**2)


def color(edges, lists, **options):
    coloring = streamcolor.color(edges, algorithm="list", lists=lists, contracts="lists", **options)
    assert_proper(edges, coloring.colors)
    for vertex, allowed in lists.items():
        assert coloring.colors[vertex] in allowed
    return coloring


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=25)
@given(graphs(), st.booleans(), st.sampled_from([0, 5]), st.integers(0, 2))
def test_every_kind_of_list_gets_a_proper_color_on_it(kind, graph, wide, spare, extra_bits):
    size, edges = graph
    lists = random_lists(degrees_of(size, edges), kind, 2**61 - 1 if wide else size**2, spare)
    report = color(edges, lists, num_vertices=size, extra_bits=extra_bits).report
    splits = events(report, "colors-split")
    assert bool(splits) == (2 * len(edges) > size)
    assert report["contracts"].get("split-shrinks", {"checks": 0})["checks"] == len(splits)


@pytest.mark.parametrize("kind", KINDS)
def test_several_splits_come_before_the_stage_of_single_colors(kind):
    report = color(EDGES, random_lists(degrees_of(200, EDGES), kind, 2**61 - 1)).report
    held = events(report, "colors-held")
    assert len(held) == report["epochs"] >= (1 if kind == "disjoint" else 2)
    assert held[0]["stage"] > 4
    assert held[0]["count"] <= 2 * 200


@settings(max_examples=30)
@given(graphs(), st.sampled_from(KINDS), st.integers(1, 30), st.integers(1, 3), st.integers(1, 99))
def test_no_interleaving_of_edges_and_lists_changes_anything(graph, kind, batch, shards, seed):
    lists = random_lists(degrees_of(*graph), kind, 10**6)
    lists.pop(2, None)
    whole = drive(ListColoring(), *graph, lists)
    cut = drive(ListColoring(), *graph, lists, size=batch, shards=shards, seed=seed)
    assert cut.colors.tolist() == whole.colors.tolist()
    assert [event.trace() for event in cut.events] == [event.trace() for event in whole.events]


def test_only_the_least_colors_of_a_long_list_matter():
    longer = {vertex: [*colors, 10**9, 2**61 - 2] for vertex, colors in LISTS.items()}
    assert color(EDGES, longer).colors.tolist() == color(EDGES, LISTS).colors.tolist()


def test_the_largest_color_there_is_can_be_taken():
    lists = {vertex: list(range(2**61 - 13, 2**61 - 1)) for vertex in range(12)}
    assert color(clique(12), lists).colors.max() == 2**61 - 2


def test_a_missing_list_is_the_list_from_0_to_the_degree(monkeypatch):
    monkeypatch.setattr(sieve, "GENERATED_AT_ONCE", 50)
    degrees = degrees_of(200, EDGES)
    some = {vertex: colors for vertex, colors in LISTS.items() if vertex % 3 == 0}
    spelled_out = {vertex: list(range(degrees[vertex] + 1)) for vertex in range(200)} | some
    assert color(EDGES, some).colors.tolist() == color(EDGES, spelled_out).colors.tolist()


def test_presets_may_have_short_lists_and_colors_above_all_others():
    presets = {0: 2**60, 1: LISTS[1][0], 2: 10**12}
    coloring = color(EDGES, LISTS | {0: [2**60], 2: [5, 10**12]}, precolored=presets)
    assert coloring.colors[:3].tolist() == list(presets.values())
    assert events(coloring.report, "colors-split")[0]["prime"] < 200**2 + 100


def test_long_paths_are_renumbered_without_changing_the_colors(monkeypatch):
    expected = color(EDGES, LISTS).colors.tolist()
    monkeypatch.setattr(sieve, "CELL_BITS", 0)
    assert color(EDGES, LISTS).colors.tolist() == expected


def test_the_precision_covers_the_doubled_stages():
    plan = Plan.of(64, 64, 64, 0, lists=True)
    assert plan.precision == plan.stages == 13
    assert Plan.of(64, 64, 64, 0, lists=False).precision == 6


class TestFallback:
    edges = clique(14)
    lists = {vertex: list(range(0, 28, 2)) for vertex in range(14)}

    @pytest.fixture
    def unlucky(self, monkeypatch):
        """Every candidate is c ↦ c, which leaves even colors in one part."""
        honest = search.fixed_bytes
        monkeypatch.setattr(
            search,
            "fixed_bytes",
            lambda size, kind, *rest: bytes(size) if kind == "split" else honest(size, kind, *rest),
        )

    @pytest.mark.usefixtures("unlucky")
    def test_the_papers_search_takes_over_from_failed_batches(self):
        report = color(self.edges, self.lists).report
        assert events(report, "colors-split")[0]["search"] == "exhaustive"
        assert report["pass_bound_kept"]

    @pytest.mark.usefixtures("unlucky")
    def test_parities_take_over_where_the_family_is_too_large_for_it(self):
        lists = {vertex: [c << 40 for c in colors] for vertex, colors in self.lists.items()}
        report = color(self.edges, lists).report
        assert events(report, "colors-split")[0]["search"] == "parity"
        assert report["pass_bound_kept"]

    def test_the_hash_search_falls_back_in_every_kind_of_stage(self):
        report = color(self.edges, self.lists, hash=Constant()).report
        last = events(report, "colors-held")[0]["stage"]
        searches = [stage["search"] for stage in events(report, "stage-ended")]
        assert searches[0] == searches[last - 1] == "exhaustive"

    def test_the_papers_search_takes_four_passes_and_beats_the_mean(self):
        done = drive(
            ListColoring(search="exhaustive"), 14, self.edges, self.lists, size=5, shards=2
        )
        assert done.folds[:6] == ["FindLargestColor", *["ScoreParts"] * 4, "CountAllowed"]
        split, colors = done.events[1], np.arange(0, 28, 2)
        ones = [((a * colors + b) % 29 % 2).sum() for a in range(1, 29) for b in range(29)]
        assert split.prime == 29
        assert split.worst_excess <= 14 * np.mean([max(one, 14 - one) - 1 for one in ones])

    def test_parts_are_compared_by_their_means(self):
        assert least_mean([30, 20, 9], size=10, members=23) == 1
        assert least_mean([30, 20, 5], size=10, members=23) == 2

    def test_the_papers_search_is_refused_for_large_colors(self):
        with pytest.raises(streamcolor.UsageError, match="partitions of the colors"):
            color(EDGES, LISTS, search="exhaustive")
