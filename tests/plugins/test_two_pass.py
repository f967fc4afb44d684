"""`two-pass`, and the option `blocks` that it shares with `partition`."""

import tracemalloc

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import streamcolor
from epoch_support import drive
from mutants import mutate
from one_pass_support import matchings
from streamcolor import ContractError, Graph, Session, UsageError
from streamcolor_contracts import check_algorithm
from streamcolor_plugins.algorithms import _walsh, two_pass
from streamcolor_plugins.algorithms._one_pass.blocks import BlockColorer
from streamcolor_plugins.algorithms.partition import Partition
from streamcolor_plugins.algorithms.two_pass import TwoPass
from support import assert_proper, graphs, random_graph, write_edges

EDGES = random_graph(300, 9000)


@settings(max_examples=40)
@given(graphs(), st.sampled_from([1, 2, 4, 8, 64]))
def test_it_takes_two_passes_and_stores_at_most_m_over_blocks_edges(graph, blocks):
    count, edges = graph
    coloring = streamcolor.color(edges, TwoPass, blocks=blocks, num_vertices=count, contracts=True)
    assert_proper(edges, coloring.colors)
    report = coloring.report
    assert (report["passes"], report["blocks"]) == (2, blocks)
    assert report["stored_edges"] * blocks <= len(edges)
    declared = TwoPass(blocks=blocks).color_bound(Graph(count, report["max_degree"]))
    assert coloring.num_colors <= declared == blocks * (report["max_degree"] + 1)


def test_the_least_memory_takes_at_most_delta_blocks_and_more_memory_takes_fewer():
    done = drive(TwoPass(), 300, EDGES)
    assert 1 < done.report["blocks"] <= done.graph.max_degree
    assert len(done.events[0].edges) < 300
    edges = random_graph(3000, 400_000)
    reports = [streamcolor.color(edges, TwoPass, memory=m).report for m in ("4MB", "8MB", None)]
    assert reports[0]["blocks"] > reports[1]["blocks"] > reports[2]["blocks"] == 1
    assert reports[0]["colors"] > reports[1]["colors"] > reports[2]["colors"]
    with pytest.raises(UsageError, match="would do"):
        streamcolor.color(edges, TwoPass, memory="4MB", blocks=reports[0]["blocks"] // 2)


def test_order_shards_and_repeats_do_not_change_the_colors():
    twice = np.tile(EDGES, (2, 1))
    whole, cut = (
        drive(TwoPass(blocks=8), 300, EDGES),
        drive(TwoPass(blocks=8), 300, twice, shards=3),
    )
    assert whole.colors.tolist() == cut.colors.tolist()


def test_it_keeps_to_the_memory_that_it_asks_for():
    edges = matchings(2**14 + 2, 40)
    graph, algorithm = Graph(2**14 + 2, 40, len(edges)), TwoPass(blocks=2)
    drive(algorithm, 300, EDGES)
    batches = np.array_split(streamcolor.frozen(edges.astype(np.uint32)), 80)
    tracemalloc.start()
    try:
        algorithm.on_pass_start(graph, streamcolor.Run(0, lambda event: None, print))
        for _ in range(2):
            for batch in batches:
                algorithm.on_edge(batch)
            algorithm.on_pass_end()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert_proper(edges, algorithm.on_query())
    assert algorithm.memory_needed(graph) / 3 < peak <= algorithm.memory_needed(graph)


@pytest.mark.parametrize(
    ("kind", "blocks", "message"),
    [
        (TwoPass, 6, "power of two .* Take 4 or 8"),
        *((kind, bad, "whole number") for kind in (TwoPass, Partition) for bad in (0, 2.0, True)),
    ],
)
def test_a_bad_number_of_blocks_is_refused(kind, blocks, message):
    with pytest.raises(UsageError, match=message):
        streamcolor.color(EDGES, kind, blocks=blocks)


@pytest.mark.parametrize("name", ["two-pass", "partition"])
def test_the_command_line_takes_blocks(name, cli, tmp_path):
    path = write_edges(tmp_path / "graph.txt", EDGES)
    done = cli("color", path, "--algorithm", name, "--blocks", 4, "--contracts")
    assert done.status == 0, done.err
    assert "block-edges" in done.err
    assert_proper(EDGES, [int(row.split()[1]) for row in done.out.splitlines()[1:]])


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"blocks": 4}])
def test_it_passes_the_conformance_kit(options):
    assert {"deterministic", "folds"} <= set(check_algorithm(TwoPass, options, examples=30))


@pytest.mark.slow
def test_it_gives_the_same_colors_on_dask(tmp_path):
    distributed = pytest.importorskip("distributed")
    path = write_edges(tmp_path / "graph.txt", EDGES)
    cluster = {"n_workers": 2, "processes": False, "dashboard_address": None}
    with distributed.Client(**cluster) as client:
        there = streamcolor.color(path, TwoPass, blocks=8, contracts=True, client=client)
    assert there.colors.tolist() == streamcolor.color(path, TwoPass, blocks=8).colors.tolist()
    assert there.report["passes"] == 2


def test_partition_follows_the_degeneracy_and_not_the_degree():
    graph = nx.barabasi_albert_graph(1500, 24, seed=0)
    options = {"blocks": 3, "seed": 0, "contracts": True}
    report = streamcolor.color(np.array(graph.edges), "partition", **options).report
    assert report["blocks"] == 3
    assert report["colors"] <= 2 * 24 < report["max_degree"] / 4
    assert report["stored_edges"] < 0.4 * report["edges"]


def test_a_session_of_partition_is_saved_with_its_blocks(tmp_path):
    session = Session(300, 299, "partition", blocks=5)
    session.add_edges(EDGES)
    session.save(tmp_path / "session")
    again = Session.load(tmp_path / "session").query()
    assert again.report["blocks"] == 5
    assert np.array_equal(again.colors, session.query().colors)


MUTANTS = [
    ("blocks-halve-edges", TwoPass, (_walsh, "best_seed", "argmin", "argmax")),
    ("blocks-halve-edges", TwoPass, (two_pass, "_halve", "counts[odd == 1] = 0", "pass")),
    ("block-count", TwoPass, (two_pass, "_halve", "blocks |= odd[", "blocks += np.arange(300)[")),
    ("block-edges", Partition, (Partition, "_chosen", "_blocks)", "_blocks) & (edges[:, 0] > 9)")),
    (
        "block-edges-only",
        Partition,
        (Partition, "_chosen", "_blocks)", "_blocks) | (edges[:, 0] < 1)"),
    ),
    ("block-colors", TwoPass, (BlockColorer, "color", "s, local)", "s, np.arange(len(local)))")),
]


@pytest.mark.parametrize(("invariant", "kind", "edit"), MUTANTS)
def test_a_mutant_trips_its_invariant(invariant, kind, edit, monkeypatch):
    mutate(monkeypatch, *edit)
    with pytest.raises(ContractError) as caught:
        streamcolor.color(EDGES, kind, blocks=4, contracts="blocks")
    assert caught.value.invariant == invariant
