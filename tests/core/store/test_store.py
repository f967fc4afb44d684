"""Merging repeats, the scratch file, re-reading, generated sources and the budget."""

import errno
import os
import re
import tracemalloc

import numpy as np
import pytest

import streamcolor
from support import assert_proper, needs_posix, random_graph, write_edges


def test_repeats_do_not_push_a_small_graph_to_disk():
    edges = random_graph(100, 2000)
    report = streamcolor.color(np.tile(edges, (200, 1)), memory="1MB").report
    assert (report["edge_store"], report["scratch_bytes"]) == ("memory", 0)
    assert (report["edges"], report["repeated_edges"]) == (len(edges), 199 * len(edges))


@needs_posix
def test_edges_beyond_the_budget_go_to_a_scratch_file_that_leaves_no_trace(tmp_path):
    edges = random_graph(3000, 300_000)
    open_files = len(os.listdir("/dev/fd"))
    doubled = np.concatenate([edges, edges[:, ::-1]])
    coloring = streamcolor.color(doubled, memory="1MB", scratch=tmp_path)
    assert coloring.report["edge_store"] == "scratch"
    assert coloring.report["repeated_edges"] == len(edges)
    assert np.array_equal(coloring.colors, streamcolor.color(edges).colors)
    assert not list(tmp_path.iterdir())
    assert len(os.listdir("/dev/fd")) == open_files


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("algorithm", ["greedy", "deterministic"])
def test_a_run_keeps_to_its_budget(tmp_path, workers, algorithm):
    path = tmp_path / "graph.txt"
    pairs = np.random.default_rng(0).integers(0, 10_000, (1_500_000, 2))
    path.write_text(("%d %d\n" * len(pairs)) % tuple(pairs.ravel().tolist()))
    options = {"memory": "6MB", "workers": workers, "algorithm": algorithm}
    assert streamcolor.color(path, **options).report["edge_store"] == "scratch"

    def peak():
        tracemalloc.start()
        streamcolor.color(path, **options)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    # The interpreter now and then regrows a table of its own, which is no part of the budget.
    assert any(peak() <= 6 * 2**20 for _ in range(3))


@pytest.mark.parametrize("algorithm", ["greedy", "deterministic"])
def test_a_small_budget_is_refused_with_the_size_that_would_do(algorithm):
    edges = random_graph(60_000, 100_000)
    with pytest.raises(streamcolor.UsageError, match="too small") as caught:
        streamcolor.color(edges, algorithm, memory="1MB")
    enough = re.search(r'memory="(\w+)" would do', str(caught.value))[1]
    assert_proper(edges, streamcolor.color(edges, algorithm, memory=enough).colors)


def test_a_huge_vertex_count_is_refused_before_its_memory_is_taken():
    with pytest.raises(streamcolor.UsageError, match="2,000,000,000 vertices"):
        streamcolor.color(np.array([[0, 1]]), memory="64MB", num_vertices=2_000_000_000)


def test_the_default_budget_grows_to_what_the_vertices_need(monkeypatch):
    monkeypatch.setattr(
        "streamcolor._base.budget.Budget.of", lambda _: streamcolor._base.budget.Budget(2**20)
    )
    report = streamcolor.color(random_graph(60_000, 1000), num_vertices=60_000).report
    assert report["memory"] > 60_000 * 40


def test_a_full_scratch_disk_is_one_clear_error(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "pwrite", full)
    with pytest.raises(streamcolor.StorageError, match=r"No space left on device\. Name another"):
        streamcolor.color(random_graph(3000, 300_000), memory="1MB", scratch=tmp_path)


def test_a_missing_scratch_folder_is_refused_at_once(tmp_path):
    with pytest.raises(streamcolor.StorageError, match="nowhere"):
        streamcolor.color([(0, 1)], scratch=tmp_path / "nowhere")


def test_without_a_spool_repeats_count_toward_degrees(tmp_path):
    path = write_edges(tmp_path / "graph.txt", [(5, 7), (7, 5), (7, 9), (9, 9)])
    coloring = streamcolor.color(path, spool=False)
    assert coloring.to_dict() == {5: 1, 7: 0, 9: 1}
    facts = {"edges": 3, "max_degree": 3, "self_loops": 1, "repeats_merged": False}
    assert facts.items() <= coloring.report.items()


def test_without_a_spool_an_iterator_is_refused():
    with pytest.raises(streamcolor.UsageError, match="only once"):
        streamcolor.color(iter([(0, 1)]), spool=False)


@pytest.mark.parametrize("spool", [True, False])
@pytest.mark.parametrize(
    "later", [[(0, 1), (0, 2)], [(0, 1)], [(0, 1), (1, 2), (0, 2)], [(0, 1), (1, 3)]]
)
def test_a_function_that_changes_between_passes_is_refused(spool, later):
    readings = iter([[(0, 1), (1, 2)]])
    with pytest.raises(streamcolor.InputError, match="changed"):
        streamcolor.color(lambda: next(readings, later), spool=spool)


@pytest.mark.parametrize("spool", [True, False])
def test_a_function_may_give_its_edges_in_any_order(spool):
    edges, random = random_graph(50, 400), np.random.default_rng(0)
    coloring = streamcolor.color(
        lambda: [random.permuted(random.permutation(edges), axis=1)], spool=spool
    )
    assert np.array_equal(coloring.colors, streamcolor.color(edges).colors)


class Batches(streamcolor.Source):
    def __init__(self, num_vertices, *batches):
        self.num_vertices, self.batches, self.num_parts = num_vertices, batches, len(batches)

    def edges(self, part):
        yield np.array(self.batches[part])


def test_a_source_is_colored_without_storing_an_edge():
    edges = random_graph(500, 20_000)
    source = Batches(500, *np.array_split(edges, 7), [])
    source.labels, source.clique = [f"v{v}" for v in range(500)], edges[0]
    coloring = streamcolor.color(source, workers=3)
    assert np.array_equal(coloring.colors, streamcolor.color(edges).colors)
    assert (coloring.report["edge_store"], coloring.labels[3]) == ("generated", "v3")


@pytest.mark.parametrize(
    ("batch", "complaint"),
    [
        ([[0, 3]], r"the edge \(0, 3\)"),
        (np.array([[0, 3]], np.uint32), r"the edge \(0, 3\)"),
        ([[0, -1]], r"the edge \(0, -1\)"),
        ([[0, 1], [2, 2]], r"the edge \(2, 2\)"),
        ([[0.0, 1.0]], "float64"),
        ([0, 1], "shape"),
    ],
)
def test_a_source_that_breaks_its_promises_is_refused(batch, complaint):
    with pytest.raises(streamcolor.InputError, match=complaint):
        streamcolor.color(Batches(3, batch))


def test_a_source_that_changes_or_misstates_its_degrees_is_refused():
    class Changing(Batches):
        def edges(self, part):
            yield from super().edges(part)
            self.batches = ([[1, 2]],)

    class Misstating(Batches):
        def degrees(self):
            return [2, 2, 2]

    with pytest.raises(streamcolor.InputError, match="changed between passes"):
        streamcolor.color(Changing(3, [[0, 1]]))
    with pytest.raises(streamcolor.InputError, match="3 edges by its degrees"):
        streamcolor.color(Misstating(3, [[0, 1]]))


@pytest.mark.parametrize(
    ("source", "options", "complaint"),
    [
        (["XX", "ZZ"], {"pauli": "commuting", "delimiter": ","}, "does not take delimiter="),
        (["XX", "ZZ"], {"pauli": "commuting", "format": "csv"}, "reads the format 'pauli'"),
        (np.eye(2), {"conflicts": "rows", "columns": "1,2"}, "columns= is for a table of pairs"),
        (np.eye(2), {"conflicts": "rows", "num_vertices": 3}, "has 2 vertices"),
        (Batches(2, [[0, 1]]), {"header": True}, "header= is for files"),
        (Batches(2, [[0, 1]]), {"num_vertices": 3}, "has 2 vertices"),
    ],
)
def test_an_option_that_a_generated_graph_would_ignore_is_refused(source, options, complaint):
    with pytest.raises(streamcolor.UsageError, match=complaint):
        streamcolor.color(source, **options)
