"""`greedy` is exactly in-memory first-fit, whatever the budget."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import streamcolor
from streamcolor_plugins.algorithms.greedy import Greedy, gathering, streamed
from support import CORPUS, assert_proper, corpus_rows, degrees_of, graphs, random_graph


def plain_first_fit(num_vertices, edges, order, presets=None):
    neighbors = [set() for _ in range(num_vertices)]
    for u, v in np.asarray(edges).tolist():
        neighbors[u].add(v)
        neighbors[v].add(u)
    colors = dict(presets or {})
    for vertex in order:
        taken = {colors.get(other) for other in neighbors[vertex]}
        colors.setdefault(vertex, next(c for c in itertools.count() if c not in taken))
    return [colors[vertex] for vertex in range(num_vertices)]


def capped(most_kept_edges, **options):
    algorithm = Greedy(**options)
    algorithm._most_kept_edges = most_kept_edges
    return algorithm


@given(graphs(), st.integers(1, 40), st.data())
def test_it_is_first_fit_for_any_order_presets_and_cap(graph, cap, data):
    size, edges = graph
    order = data.draw(st.permutations(range(size)))
    spread = data.draw(st.sampled_from([1, 2, 10**12]))
    proper = plain_first_fit(size, edges, range(size))
    presets = {v: spread * proper[v] for v in range(size) if data.draw(st.integers(0, 3)) == 0}
    coloring = streamcolor.color(
        edges, capped(cap, order=order), contracts=True, num_vertices=size, precolored=presets
    )
    assert coloring.colors.tolist() == plain_first_fit(size, edges, order, presets)


@given(graphs(), st.integers(1, 40), st.integers(1, 5), st.booleans())
def test_shards_merge_to_the_same_coloring(graph, cap, shards, exact):
    size, edges = graph
    degrees = degrees_of(size, edges)
    described = streamcolor.Graph(size, int(degrees.max(initial=0)), len(edges), degrees)
    fit = streamed.StreamedFirstFit(described, np.arange(size, dtype=np.uint32), 9999, cap, True)
    script, result = fit.color(size if exact else None), None
    while True:
        try:
            fold = script.send(result)
        except StopIteration as stop:
            colors = stop.value
            break
        merged = fold.seal(fold.empty())
        for shard in np.array_split(edges.astype(np.uint32), shards):
            state = fold.empty()
            fold.add_edges(state, streamcolor.frozen(shard))
            merged = fold.merge(merged, fold.seal(state))
        result = fold.finish(merged)
        assert sum(map(len, result.keys)) <= cap
    assert colors.tolist() == plain_first_fit(size, edges, range(size))


@pytest.mark.parametrize("workers", [1, 3])
def test_a_small_budget_takes_more_passes_for_the_same_colors(workers, monkeypatch):
    monkeypatch.setattr(gathering, "_LEAST_FOR_A_THREAD", 1)
    edges = random_graph(1500, 250_000)
    order = np.argsort(-degrees_of(1500, edges), kind="stable")
    roomy = streamcolor.color(edges, workers=workers)
    tight = streamcolor.color(edges, memory="256KB", workers=workers)
    assert tight.colors.tolist() == roomy.colors.tolist() == plain_first_fit(1500, edges, order)
    assert (roomy.report["passes"], roomy.report["scratch_bytes"]) == (1, 0)
    assert roomy.report["holds_all_edges"]
    assert tight.report["passes"] >= 4
    assert not tight.report["holds_all_edges"]


@pytest.mark.parametrize("row", [row for row in corpus_rows() if "pauli" not in str(row.id)])
def test_the_corpus_gets_its_largest_first_count_in_one_pass_or_many(row):
    coloring = streamcolor.color(CORPUS / row["file"])
    assert coloring.num_colors == int(row["largest_first"])
    assert 2 <= len(coloring.report["clique"]) <= int(row["best_known"] or coloring.num_colors)
    if int(row["edges"]) > 10_000:
        many = streamcolor.color(CORPUS / row["file"], capped(int(row["edges"]) // 100))
        assert many.report["passes"] >= 5
        assert np.array_equal(many.colors, coloring.colors)


def test_named_orders():
    edges = random_graph(200, 3000)
    natural = streamcolor.color(edges, order="natural").colors
    assert natural.tolist() == plain_first_fit(200, edges, range(200))
    unseeded, again, seeded = (
        streamcolor.color(edges, order="random", seed=seed).colors for seed in (None, None, -5)
    )
    assert_proper(edges, seeded)
    assert np.array_equal(unseeded, again)
    assert not np.array_equal(unseeded, seeded)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_order_comes_from_a_file_of_labels(tmp_path, encoding):
    path = tmp_path / "order.txt"
    path.write_bytes("é f\r\n\r\n007 \r\nb".encode(encoding))
    coloring = streamcolor.color([("b", "007"), ("007", "é f"), ("é f", "b")], order=path)
    assert coloring.to_dict() == {"é f": 0, "007": 1, "b": 2}


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (b"1\n2\n9\n", "line 3: '9' is not a vertex"),
        (b"1\n\n2\n1\n", "line 4: '1' is named twice"),
        (b"1\n3\n", "vertex 2 is missing"),
        (b"1\n\xe9\n", "line 2: 'é' is not a vertex"),
        (b"\xc3\xa9\n\xff\n", "line 2: the text is not valid UTF-8"),
    ],
)
def test_a_bad_order_file_is_refused(tmp_path, text, complaint):
    path = tmp_path / "order.txt"
    path.write_bytes(text)
    with pytest.raises(streamcolor.InputError, match=f"order.txt.*{complaint}"):
        streamcolor.color([(1, 2), (2, 3)], order=path)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"order": "largest_first"}, "Did you mean 'largest-first'"),
        ({"order": {0, 1}}, "sequence"),
        ({"effort": -1}, "effort="),
        ({"seed": "x"}, "seed="),
        ({"max_colors": 2.5}, "max_colors="),
        ({"greedy_passes": -1}, "greedy_passes="),
    ],
)
def test_bad_options_are_refused(options, complaint):
    with pytest.raises(streamcolor.UsageError, match=complaint):
        streamcolor.color([(0, 1)], **options)


def test_the_contract_catches_a_wasted_color(monkeypatch):
    real = streamed._first_fit

    def opens_a_new_color(first, offsets, keys, bit_offsets, taken, barred_for, colors):
        real(first, offsets, keys, bit_offsets, taken, barred_for, colors)
        last = first + len(offsets) - 1
        colors[last - 1] = colors[:last].max() + 1

    monkeypatch.setattr(streamed, "_first_fit", opens_a_new_color)
    edges = random_graph(60, 300)
    assert_proper(edges, streamcolor.color(edges).colors)
    with pytest.raises(streamcolor.ContractError, match="first-fit is broken at vertex"):
        streamcolor.color(edges, contracts=True)


def test_a_large_graph_in_memory_takes_a_few_passes_instead_of_a_second_copy(monkeypatch):
    edges = random_graph(1000, 100_000)
    at_once = streamcolor.color(edges)
    monkeypatch.setattr(streamed, "_ROOM_WORTH_FILLING", 1)
    in_passes = streamcolor.color(edges)
    assert np.array_equal(in_passes.colors, at_once.colors)
    assert at_once.report["passes"] == 1 < in_passes.report["passes"] <= 6
    assert in_passes.report["stored_edges"] < len(edges) // 3
    assert streamcolor.color(edges, spool=False).report["passes"] == 1
