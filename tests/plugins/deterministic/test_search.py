import numpy as np
import pytest

import streamcolor
from epoch_support import Constant
from streamcolor_plugins.algorithms.deterministic import Deterministic, arithmetic, search
from streamcolor_plugins.algorithms.deterministic.folds import LANES, ScoreCandidates
from support import assert_proper, clique, events, random_graph

EDGES = random_graph(24, 150)


def color(edges=EDGES, algorithm="deterministic", **options):
    coloring = streamcolor.color(edges, algorithm=algorithm, contracts="epochs", **options)
    assert_proper(edges, coloring.colors)
    return coloring.report


def test_the_papers_search_takes_two_passes_and_meets_the_bound():
    stages = events(color(search="exhaustive"), "stage-ended")
    assert {(stage["search"], stage["search_passes"]) for stage in stages} == {("exhaustive", 2)}
    assert all(stage["potential"] <= stage["bound"] for stage in stages)


def test_the_papers_search_takes_over_after_4l_failed_batches():
    report = color(hash=Constant())
    first = events(report, "stage-ended")[0]
    assert (first["search"], first["search_passes"]) == ("exhaustive", 4 * 5 + 2)
    assert report["pass_bound_kept"]
    graph = streamcolor.Graph(24, report["max_degree"])
    assert report["passes"] <= Deterministic().pass_bound(graph)


@pytest.mark.parametrize("limit", ["FALLBACK_WORK", "FALLBACK_PRIME"])
def test_past_its_limits_the_parity_search_takes_over_and_keeps_the_bound(monkeypatch, limit):
    monkeypatch.setattr(search, limit, 0)
    algorithm = Deterministic(hash=Constant())
    report = color(algorithm=algorithm)
    first = events(report, "stage-ended")[0]
    assert first["search"] == "parity"
    assert 4 * 5 + 1 < first["search_passes"] <= 4 * 5 + first["hash_bits"] + 1
    assert report["pass_bound_kept"]
    assert report["passes"] <= algorithm.pass_bound(streamcolor.Graph(24, report["max_degree"]))


def test_the_papers_search_is_refused_where_it_is_out_of_reach():
    edges = np.random.default_rng(0).integers(0, 50_000, (300_000, 2))
    with pytest.raises(streamcolor.UsageError, match='Use search="batched"'):
        streamcolor.color(edges, algorithm="deterministic", search="exhaustive")


def test_sums_saturate_alike_however_the_stream_is_cut():
    cost = 2**51 - 1
    table = np.full((100, LANES), cost, np.int64)
    table[:, 1] = np.arange(100) << 51 | cost
    table[:, 2] = 3
    fold = ScoreCandidates(np.zeros(100, np.uint32), np.arange(100, dtype=np.uint32), table, 51)
    edges = clique(100).astype(np.uint32)
    whole, one, other = fold.empty(), fold.empty(), fold.empty()
    for state, part in ((whole, edges), (one, edges[:2000]), (other, edges[2000:])):
        fold.add_edges(state, part)
    assert fold.finish(fold.merge(one, other)) == fold.finish(whole)
    assert fold.finish(whole)[:3] == [arithmetic.SUM_LIMIT, 0, 6 * len(edges)]
    assert not arithmetic.accepts(arithmetic.SUM_LIMIT, 2 * arithmetic.SUM_LIMIT)


def test_every_machine_gives_the_same_colors():
    coloring = streamcolor.color(clique(12), algorithm="deterministic")
    assert coloring.colors.tolist() == [6, 9, 3, 4, 2, 11, 5, 10, 0, 1, 7, 8]
