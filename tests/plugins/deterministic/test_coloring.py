import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import streamcolor
from epoch_support import Listener, describe, drive
from streamcolor_plugins.algorithms.deterministic import Deterministic
from streamcolor_plugins.algorithms.deterministic.plan import Plan
from streamcolor_plugins.algorithms.lists import ListColoring
from streamcolor_plugins.events.epochs import EpochStarted
from streamcolor_plugins.hashes.carter_wegman import CarterWegman
from streamcolor_plugins.offline.first_fit import FirstFit
from support import (
    CORPUS,
    as_edges,
    assert_proper,
    clique,
    corpus_rows,
    degrees_of,
    events,
    graphs,
    random_graph,
)

EDGES = random_graph(300, 6000)
BOTH = pytest.mark.parametrize("algorithm", ["deterministic", "list"])


def color(edges=EDGES, algorithm="deterministic", contracts=("epochs", "lists"), **options):
    return streamcolor.color(edges, algorithm=algorithm, contracts=contracts, **options)


@given(graphs(), st.sampled_from(["degree", "max-degree"]), st.integers(0, 3))
def test_every_graph_is_colored_within_its_palettes(graph, palette_size, extra_bits):
    size, edges = graph
    coloring = color(edges, num_vertices=size, palette_size=palette_size, extra_bits=extra_bits)
    degrees = degrees_of(size, edges)
    assert_proper(edges, coloring.colors)
    assert (
        coloring.colors <= (degrees if palette_size == "degree" else degrees.max(initial=0))
    ).all()
    assert (coloring.report["epochs"] > 0) == (2 * len(edges) > size)


@BOTH
@pytest.mark.parametrize(
    ("size", "edges", "expected"),
    [(0, [], []), (1, [], [0]), (2, [], [0, 0]), (2, [(0, 1)], [0, 1])],
)
def test_graphs_of_two_vertices_at_most_need_no_epoch(algorithm, size, edges, expected):
    coloring = color(as_edges(edges), algorithm, num_vertices=size)
    assert coloring.colors.tolist() == expected
    assert coloring.report["epochs"] == 0


@pytest.mark.parametrize("row", corpus_rows("dimacs", "snap"))
def test_the_corpus_is_colored_within_max_degree_with_contracts_holding(row):
    coloring = color(CORPUS / row["file"], contracts=True)
    report = coloring.report
    for count in ("vertices", "edges", "max_degree"):
        assert report[count] == int(row[count])
    assert report["verified"]
    assert coloring.colors.max() <= report["max_degree"]
    assert report["contracts"]["potential-growth"]["checks"] == len(events(report, "stage-ended"))
    assert report["contracts"]["conflict-edges"]["checks"] == report["epochs"] > 0


@given(graphs(), st.integers(1, 40), st.integers(1, 4), st.integers(0, 99))
def test_order_batches_and_shards_change_nothing(graph, batch, shards, seed):
    whole = drive(Deterministic(), *graph)
    cut = drive(Deterministic(), *graph, size=batch, shards=shards, seed=seed + 1)
    assert cut.colors.tolist() == whole.colors.tolist()
    assert [event.trace() for event in cut.events] == [event.trace() for event in whole.events]


@BOTH
def test_memory_threads_and_contracts_change_nothing(algorithm):
    first = color(algorithm=algorithm, contracts=False, workers=1)
    second = color(EDGES[::-1, ::-1], algorithm, memory="4MB", workers=2)
    assert first.report["epochs"] >= 2
    assert first.colors.tolist() == second.colors.tolist()
    assert first.report["passes"] == second.report["passes"]


@pytest.mark.parametrize("algorithm", [Deterministic, ListColoring])
def test_repeated_edges_may_make_degrees_exceed_the_vertices(algorithm):
    edges = np.tile(clique(4), (200, 1))
    done = drive(algorithm(), 4, edges)
    assert_proper(edges, done.colors)
    started = done.events[0]
    assert started.prime >= 8 * started.stages * 601
    assert len(done.folds) <= algorithm().pass_bound(done.graph)


def test_extra_bits_save_passes():
    assert color(extra_bits=3).report["passes"] < color().report["passes"] * 2 / 3


def test_the_first_epoch_counts_no_slack_and_later_ones_do():
    done = drive(Deterministic(), 300, EDGES)
    stages = done.events[0].stages
    assert done.folds[: stages + 2] == ["ScoreCandidates"] * stages + ["CollectEdges", "CountUsed"]


def test_counters_are_kept_for_uncolored_vertices_only():
    presets = dict(enumerate(color().colors[:280].tolist()))
    done = drive(Deterministic(), 300, EDGES, precolored=presets)
    assert done.folds[0] == "CountUsed"
    assert done.state_bytes[0] <= 4 * 20 * 2 ** done.events[0].bits


def test_epochs_stop_by_the_sum_of_degrees_and_not_by_the_largest():
    # The paper's test, |U|·Δ > n, would start an epoch for the 9 leaves.
    star = as_edges((0, leaf) for leaf in range(1, 10))
    assert color(star, precolored={0: 0}).report["epochs"] == 0


def test_the_stages_follow_the_largest_palette_that_is_left():
    edges = np.concatenate([clique(8), as_edges((8, leaf) for leaf in range(9, 1000))])
    presets = {8: 0} | dict.fromkeys(range(9, 30), 1)
    (started, *_) = events(color(edges, precolored=presets).report, "epoch-started")
    assert (started["bits"], started["stages"]) == (1, 3)


@BOTH
@given(graphs(), st.data())
def test_precolored_vertices_keep_their_colors(algorithm, graph, data):
    size, edges = graph
    some = data.draw(st.lists(st.booleans(), min_size=size, max_size=size))
    palette = data.draw(st.permutations([*range(size), 2**30, 2**32 + 1, 10**12, 2**63 - 1]))
    presets = {vertex: palette[vertex] for vertex in range(size) if some[vertex]}
    colors = color(edges, algorithm, num_vertices=size, precolored=presets).colors
    assert_proper(edges, colors)
    degrees = degrees_of(size, edges)
    for vertex in range(size):
        assert (
            colors[vertex] == presets[vertex] if some[vertex] else colors[vertex] <= degrees[vertex]
        )


@pytest.mark.parametrize("algorithm", [Deterministic, ListColoring])
def test_a_huge_preset_costs_no_memory_and_counts_as_one_color(algorithm):
    small, huge = (describe(300, EDGES, precolored={5: preset}) for preset in (3, 10**12))
    assert algorithm().memory_needed(small) == algorithm().memory_needed(huge)
    assert (
        algorithm().color_bound(huge) == algorithm().color_bound(small) + 1 == small.max_degree + 2
    )


@pytest.mark.parametrize("algorithm", [Deterministic, ListColoring])
def test_the_declared_bounds_hold(algorithm):
    instance = algorithm()
    done = drive(instance, 300, EDGES)
    assert 0 < instance.stored_edges <= instance.stored_edges_bound(done.graph) == 300
    assert len(done.folds) <= instance.pass_bound(done.graph)
    assert len(set(done.colors.tolist())) <= instance.color_bound(done.graph)


def test_one_object_can_color_twice():
    algorithm = Deterministic()
    first = color(algorithm=algorithm)
    color(clique(9), algorithm)
    assert color(algorithm=algorithm).colors.tolist() == first.colors.tolist()


def test_the_trace_has_what_a_plot_needs():
    listener = Listener()
    report = color(observers=[listener]).report
    assert all(0 <= s["potential"] <= s["bound"] for s in events(report, "stage-ended"))
    sizes = [event.uncolored for event in listener.of(EpochStarted)]
    sizes.append(events(report, "coloring-completed")[0]["uncolored"])
    for number, ended in enumerate(events(report, "epoch-ended")):
        assert ended["conflict_edges"] <= ended["uncolored"] == sizes[number]
        assert ended["independent_set"] == sizes[number] - sizes[number + 1]


class PlainHash:
    """No base class, no arrays."""

    calls = 0

    def hash(self, key, values, domain, size):
        self.calls += 1
        return [hash((int.from_bytes(key, "big"), value**3)) % size for value in values.tolist()]


class LastFit(streamcolor.OfflineColorer):
    calls = 0

    def color(self, neighbors, allowed=None):
        self.calls += 1
        colors = {}
        for vertex in range(neighbors.num_rows):
            taken = {colors.get(other) for other in neighbors.row(vertex).tolist()}
            colors[vertex] = max(set(allowed.row(vertex).tolist()) - taken)
        return list(colors.values())


@BOTH
def test_backends_in_plain_python_are_used(algorithm):
    family, colorer = PlainHash(), LastFit()
    coloring = color(algorithm=algorithm, hash=family, offline=colorer)
    assert_proper(EDGES, coloring.colors)
    assert family.calls > 0
    assert colorer.calls == 1
    assert {stage["search"] for stage in events(coloring.report, "stage-ended")} == {"batched"}


@pytest.mark.parametrize(
    "spoil", [lambda h, p: h + p, lambda h, p: h - p, lambda h, p: h[1:], lambda h, p: h / 2]
)
def test_a_hash_that_leaves_its_range_is_named(spoil):
    class Spoiled(CarterWegman):
        def hash(self, key, values, domain, size):
            return spoil(super().hash(key, values, domain, size), size)

    with pytest.raises(streamcolor.PluginError, match="hash backend Spoiled"):
        color(hash=Spoiled())


def test_an_offline_colorer_that_leaves_the_palette_is_named():
    class Careless(FirstFit):
        def color(self, neighbors, allowed=None):
            return super().color(neighbors) + 1000

    with pytest.raises(streamcolor.PluginError, match="offline colorer Careless"):
        color(offline=Careless())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"search": "quick"}, "'batched', 'exhaustive' or 'parity', not 'quick'"),
        ({"palette_size": 5}, "'degree' or 'max-degree', not 5"),
        ({"extra_bits": -1}, "whole number from 0 to 30"),
        ({"extra_bits": 1.5}, "whole number from 0 to 30"),
        ({"extra_bits": True}, "whole number from 0 to 30"),
        ({"hash": 7}, "hash"),
        ({"offline": CarterWegman()}, "offline|color"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(streamcolor.StreamColorError, match=message):
        color(**options)


def test_sizes_past_64_bit_arithmetic_are_refused():
    assert Plan.of(2**28, 2**28, 2**20, 0, lists=False).prime > 2**35
    for size, uncolored, palette in [(2**29, 2**29, 2**29), (2**29, 2, 2**29), (2**30, 9, 9)]:
        with pytest.raises(streamcolor.InputError, match="64-bit"):
            Plan.of(size, uncolored, palette, 0, lists=False)


def test_a_stream_with_more_edges_than_its_degrees_is_an_error_and_not_a_hang():
    algorithm = Deterministic()
    graph = describe(9, clique(9), precolored={0: 0, 1: 1})
    script = algorithm.passes(graph, streamcolor.Run(1 << 20, lambda event: None, print))
    fold = next(script)
    state = fold.empty()
    fold.add_edges(state, np.tile(clique(9), (9, 1)).astype(np.uint32))
    with pytest.raises(streamcolor.AlgorithmError, match="same edges"):
        script.send(fold.finish(state))
