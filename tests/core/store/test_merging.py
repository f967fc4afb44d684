"""The merger gives each edge once, whatever the room, the threads and the skew of the ids."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import streamcolor
from streamcolor._base.storage import scratch as scratch_files
from streamcolor._base.storage.scratch import Scratch, WordFile
from streamcolor._store import buckets, merging
from support import clique, simple_edges


def merged(batches, rooms, workers, in_order=False):
    scratch = Scratch(None)
    merger = merging.EdgeMerger(scratch, workers, in_order)
    for batch, room in zip(batches, rooms, strict=True):
        merger.add(np.ascontiguousarray(batch, np.uint32), room)
    keys = merger.finish(lambda ids: np.add(ids, 1, out=ids), min(rooms))
    if isinstance(keys, WordFile):
        keys = keys.read(0, np.empty(keys.length, np.uint64))
    scratch.close()
    return (keys.view(np.uint32).reshape(-1, 2) - 1).tolist(), merger, scratch


def by_higher_end(edges):
    return sorted(map(list, edges), key=lambda edge: edge[::-1])


@given(
    st.sampled_from([2, 9, 60, 2**32 - 1]),
    st.integers(0, 3000),
    st.lists(st.integers(0, 4000) | st.integers(0, 60_000), min_size=1, max_size=6),
    st.integers(1, 3),
    st.booleans(),
    st.booleans(),
)
def test_merging_gives_each_edge_once_however_the_room_changes(
    span, count, rooms, workers, in_order, has_outlier
):
    pairs = np.random.default_rng(count).integers(0, span, (count, 2))
    pairs[: int(has_outlier), 0] = 2**31
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(merging, "_LEAST_WORDS", 256)
        patch.setattr(merging, "_LEAST_FOR_A_THREAD", 8)
        edges, merger, _ = merged(np.array_split(pairs, len(rooms)), rooms, workers, in_order)
    assert (edges if in_order else by_higher_end(edges)) == by_higher_end(simple_edges(pairs))
    assert merger.loops == (pairs[:, 0] == pairs[:, 1]).sum()


def test_buckets_that_outgrow_the_room_are_merged_in_levels():
    pairs = np.random.default_rng(0).integers(0, 1500, (200_000, 2))
    edges, _, scratch = merged([pairs], [0], workers=1)
    assert len(edges) == len(simple_edges(pairs))
    assert len(scratch._files) > 2


def test_merging_on_threads_equals_merging_on_one():
    pairs = np.random.default_rng(0).integers(0, 1000, (600_000, 2))
    (one, *_), (three, _, scratch) = (merged([pairs], [4 << 20], count) for count in (1, 3))
    expected = streamcolor.distinct_edges(pairs.astype(np.uint32))
    for found in map(np.array, (one, three)):
        assert np.array_equal(found[np.lexsort(found.T)], expected)
    assert scratch.peak > 4 << 20


def test_a_large_load_in_memory_is_scattered_by_several_threads(monkeypatch):
    monkeypatch.setattr(buckets, "_LEAST_FOR_A_THREAD", 100)
    pairs = np.random.default_rng(0).integers(0, 200, (20_000, 2))
    edges, _, scratch = merged([pairs], [1 << 20], workers=3)
    assert (by_higher_end(edges), scratch.peak) == (by_higher_end(simple_edges(pairs)), 0)


def _rising(count):
    ids = np.arange(count) // 40
    return np.column_stack([ids, ids + np.arange(count) % 40 + 1])


SHAPES = {
    "a star on the lowest id": lambda: np.column_stack(
        [np.zeros(10**6, int), np.arange(10**6) % 20_000 + 1]
    ),
    "a star on the highest id": lambda: np.column_stack(
        [np.full(10**6, 20_000), np.arange(10**6) % 20_000]
    ),
    "a clique": lambda: np.column_stack(np.triu_indices(1400, 1)),
    "rising ids": lambda: _rising(800_000),
    "each edge fifty times": lambda: np.tile(_rising(20_000), (50, 1)),
    "one edge throughout": lambda: np.tile([[7, 3]], (10**6, 1)),
    "a clique among many": lambda: np.concatenate([clique(900), _rising(800_000)[::40] + 900]),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_skewed_graph_keeps_to_the_budget_and_gets_the_same_coloring(shape):
    edges = SHAPES[shape]()
    roomy = streamcolor.color(edges)
    streamcolor.color(edges, memory="4MB", workers=2)
    tracemalloc.start()
    tight = streamcolor.color(edges, memory="4MB", workers=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= 4 << 20
    assert np.array_equal(tight.colors, roomy.colors)
    assert tight.report["edges"] == len(streamcolor.distinct_edges(edges.astype(np.uint32)))


def test_no_single_transfer_is_longer_than_every_system_allows(monkeypatch):
    monkeypatch.setattr(scratch_files, "_LONGEST_TRANSFER", 24)
    sizes, transfer = [], WordFile._transfer_some
    monkeypatch.setattr(
        WordFile,
        "_transfer_some",
        lambda self, data, *rest: sizes.append(len(data)) or transfer(self, data, *rest),
    )
    file = Scratch(None).create()
    file.append(words := np.arange(10, dtype=np.uint64))
    assert file.read(0, np.empty(10, np.uint64)).tolist() == words.tolist()
    assert sizes == [24, 24, 24, 8] * 2
    file.close()


@pytest.mark.parametrize("before", [0, 5, 8])
def test_a_file_in_stripes_gives_back_what_several_threads_wrote(monkeypatch, before):
    monkeypatch.setattr(scratch_files, "WORDS_IN_A_STRIPE", 8)
    file, words = Scratch(None).create(writers=3), np.arange(100, dtype=np.uint64)
    file.append(words[:before])
    file.append(words[before:])
    assert file.read(3, np.empty(97, np.uint64)).tolist() == words[3:].tolist()
    assert all(stream.seek(0, 2) > 200 for stream in file._streams)
    file.close()


def test_keys_outside_their_groups_are_refused():
    keys, grouped = np.array([5 << 8, 3 << 8, 5 << 8 | 1], np.uint64), np.empty(3, np.uint64)
    assert streamcolor.group_keys(keys, 8, 3, 3, grouped).tolist() == [0, 1, 1, 3]
    assert grouped.tolist() == [3 << 8, 5 << 8, 5 << 8 | 1]
    for first, count, room in [(4, 3, 3), (3, 2, 3), (3, 3, 2)]:
        with pytest.raises(ValueError, match="outside the groups"):
            streamcolor.group_keys(keys, 8, first, count, grouped[:room])
