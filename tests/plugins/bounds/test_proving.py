"""`prove`, from the call to the checked report."""

import sys

import networkx
import numpy as np
import pytest

import streamcolor
from proof_support import (
    dense_graph,
    draw_constraints,
    fewest_colors,
    latin_square,
    mycielski,
    prove,
    queens,
    with_spokes,
)
from streamcolor import AlgorithmError, UsageError
from support import (
    CORPUS,
    as_edges,
    clique,
    events,
    needs_corpus,
    random_graph,
    write_edges,
)


@pytest.mark.parametrize("sizes", [range(7), pytest.param([7], marks=pytest.mark.slow)], ids=str)
def test_every_small_graph_gets_its_chromatic_number(sizes):
    refuted = 0
    for graph in (graph for graph in networkx.graph_atlas_g() if len(graph) in sizes):
        count, edges = len(graph), as_edges(graph.edges)
        report, fewest = prove(edges, count, workers=1), fewest_colors(count, edges)
        assert (report["colors"], report["lower_bound"], report["optimal"]) == (
            fewest,
            fewest,
            True,
        )
        assert fewest_colors(count, edges, among=report["witness"]) == fewest
        assert len(report["clique"]) == max(map(len, networkx.find_cliques(graph)), default=0)
        refuted += len(report["clique"]) < fewest
    assert refuted


@pytest.mark.parametrize("seed", range(8))
def test_seeded_larger_graphs_get_their_chromatic_number(seed):
    edges = dense_graph(22, 0.2 + seed / 16, np.random.default_rng(seed))
    report, fewest = prove(edges, 22), fewest_colors(22, edges)
    assert (report["colors"], report["lower_bound"]) == (fewest, fewest)
    assert fewest_colors(22, edges, among=report["witness"]) == fewest


@pytest.mark.parametrize(
    "seeds", [range(40), pytest.param(range(40, 160), marks=pytest.mark.slow)], ids=["few", "many"]
)
def test_every_mix_of_constraints_is_settled_with_a_certificate(seeds, tmp_path):
    path, outcomes = tmp_path / "bound.cert", set()
    for seed in seeds:
        random = np.random.default_rng(seed)
        count = int(random.integers(2, 10))
        edges, options = (
            dense_graph(count, random.random(), random),
            draw_constraints(count, random),
        )
        presets = options.get("precolored", {})
        if any(presets.get(u, -1) == presets.get(v, -2) for u, v in edges.tolist()):
            continue
        fewest = fewest_colors(count, edges, options)
        outcomes.add(fewest is None)
        if fewest is None:
            with pytest.raises(AlgorithmError, match="impossible") as raised:
                prove(edges, count, certificate=path, **options)
            witness = raised.value.witness
        else:
            report = prove(edges, count, certificate=path, **options)
            assert (report["colors"], report["lower_bound"]) == (fewest, fewest), seed
            witness = report["witness"]
        assert fewest_colors(count, edges, options, witness) == fewest, seed
        streamcolor.verify(edges, certificate=path, num_vertices=count, **options)
    assert outcomes == {True, False}


@pytest.mark.slow
def test_the_solver_fills_a_latin_square_that_the_search_does_not():
    edges, presets = latin_square(30, holes=0.36)
    options = {"precolored": presets, "colors": range(30), "effort": 50}
    with pytest.raises(AlgorithmError, match="no coloring that keeps"):
        streamcolor.color(edges, **options)
    report = prove(edges, **options)
    assert report["optimal"]
    assert events(report, "search-succeeded")[-1]["method"] == "solver"


@pytest.mark.parametrize("order", ["smallest-last", "largest-first", "random"])
def test_a_clique_among_vertices_of_higher_degree_is_found_in_any_order(order):
    edges = np.concatenate([random_graph(2000, 100_000), clique(30) + 2000])
    report = streamcolor.color(edges, order=order, effort=1).report
    assert report["witness"] == list(range(2000, 2030))


def test_an_impossible_goal_is_explained_by_a_shrunk_witness(cli, tmp_path):
    graph = write_edges(tmp_path / "g.txt", [*mycielski(4) + 300, *random_graph(300, 330)])
    files = ["-o", tmp_path / "colors.tsv", "--certificate", tmp_path / "bound.cert"]
    done = cli("color", graph, "--max-colors", 3, "--prove", *files)
    assert done.status == 1
    names = ", ".join(map(str, range(300, 311)))
    assert f"these 11 vertices alone need 4 colors: {names}." in " ".join(done.err.split())
    assert not files[1].exists()
    assert "need 4 colors, by a witness of 11" in cli("verify", graph, *files[2:]).err
    assert cli("plot", graph, *files[2:], "-o", tmp_path / "witness.svg").status == 0
    assert (
        "witness: vertices 11, edges 20, colors needed 4" in (tmp_path / "witness.svg").read_text()
    )


def test_too_few_colors_are_called_impossible_only_with_a_proof():
    with pytest.raises(AlgorithmError, match="no coloring that keeps"):
        streamcolor.color(mycielski(4), colors=[1, 2, 3], effort=2)
    with pytest.raises(AlgorithmError, match=r"impossible.* 11 vertices alone need 4 colors"):
        prove(mycielski(4), colors=[1, 2, 3], max_colors=9)


def test_a_clique_elsewhere_does_not_hide_that_lists_are_impossible():
    graph = networkx.disjoint_union(networkx.mycielski_graph(4), networkx.complete_graph(6))
    with pytest.raises(AlgorithmError, match=r"impossible.* 11 vertices alone need 4") as raised:
        prove(graph, lists={vertex: [0, 1, 2] for vertex in range(11)})
    assert sorted(raised.value.witness) == list(range(11))


def test_a_larger_set_does_not_hide_a_clique_whose_lists_are_too_short():
    sets = [(0, 1), (1, 2), (0, 2), (3, 4, 5, 6, 7)]
    with pytest.raises(AlgorithmError, match="impossible") as raised:
        streamcolor.color(
            sets, format="sets", prove=True, lists={vertex: [0, 1] for vertex in range(3)}
        )
    assert sorted(raised.value.witness) == [0, 1, 2]


def test_a_goal_that_is_met_ends_the_run_before_the_bounds_meet():
    report = prove(mycielski(5), max_colors=5)
    assert (report["lower_bound"], report["optimal"], report["effort"]) == (2, False, 0)


def test_the_bound_by_weight_is_combined_with_the_proof():
    by_weight, by_proof = (prove(mycielski(4), max_class_size=cap) for cap in (2, 4))
    assert (by_weight["lower_bound"], by_weight["witness"], by_weight["optimal"]) == (6, None, True)
    assert (by_proof["lower_bound"], len(by_proof["witness"]), by_proof["optimal"]) == (4, 11, True)


def test_a_gap_that_capacities_leave_ends_the_run_with_a_notice(caplog):
    report = prove(as_edges((0, leaf) for leaf in range(1, 6)), max_class_size=3)
    assert (report["lower_bound"], report["colors"]) == (2, 3)
    assert "leaves the capacities out" in caplog.text


@pytest.mark.parametrize(
    "options",
    [
        {"contracts": True},
        {"balance": True},
        {"start": dict.fromkeys(range(23), 7)},
        {"precolored": {0: 10**12, 22: 3}},
        {"order": "dsatur", "colors": [36, 40, 44, 48, 52, 56]},
        {"greedy_passes": 5},
    ],
    ids=lambda options: "-".join(options),
)
def test_proving_combines_with_other_options(options):
    report = prove(mycielski(5), **options)
    assert (report["lower_bound"], report["optimal"]) == (5, True)


def test_a_graph_beyond_memory_is_proved_on_its_core(tmp_path):
    edges = with_spokes(mycielski(5))
    report = prove(edges, memory="2MB", certificate=tmp_path / "bound.cert")
    assert (report["lower_bound"], report["optimal"]) == (5, True)
    assert report["passes"] > report["effort"]
    streamcolor.verify(edges, certificate=tmp_path / "bound.cert", memory="2MB")


def test_a_solver_beyond_the_budget_stops_with_advice_that_helps(caplog):
    report = prove(queens(6), memory="200KB")
    assert (report["lower_bound"], report["colors"]) == (6, 7)
    advice = caplog.text.split("does not fit the budget. Try memory=")[1].split('"')[1]
    assert prove(queens(6), memory=advice)["optimal"]


@pytest.mark.parametrize(
    ("source", "options", "fewest"),
    [
        (networkx.cycle_graph(7), {"distance": 2}, 4),
        (networkx.petersen_graph(), {"conflicts": "edges"}, 4),
        ([[n, (n + 1) % 5, 5] for n in range(5)], {"format": "sets"}, 4),
        (networkx.strong_product(networkx.cycle_graph(5), networkx.path_graph(2)), {}, 5),
    ],
    ids=["distance", "edges", "sets", "tuples"],
)
def test_implied_graphs_and_labels_of_any_kind_get_certificates(source, options, fewest, tmp_path):
    coloring = streamcolor.color(source, prove=True, certificate=tmp_path / "bound.cert", **options)
    assert len(coloring.report["clique"]) < coloring.report["lower_bound"] == fewest
    streamcolor.verify(source, coloring, certificate=tmp_path / "bound.cert", **options)


def test_the_bound_of_a_hessian_is_said_to_be_for_proper_colorings(cli, tmp_path):
    entries = "".join(f"{n % 5 + 1} {n}\n" if n < 5 else "5 1\n" for n in range(1, 6))
    path = tmp_path / "cycle.mtx"
    path.write_text(f"%%MatrixMarket matrix coordinate pattern symmetric\n5 5 5\n{entries}")
    said = " ".join(cli("color", path, "--conflicts", "hessian", "--prove").err.split())
    assert "4 colors (at least 3 are needed by any proper coloring" in said


def test_a_run_is_repeated_by_its_effort_on_any_threads(tmp_path):
    first = prove(mycielski(6), certificate=tmp_path / "first", workers=1)
    again = prove(mycielski(6), certificate=tmp_path / "again", workers=2, effort=first["effort"])
    assert first["optimal"]
    assert again["optimal"]
    assert (tmp_path / "first").read_bytes() == (tmp_path / "again").read_bytes()
    assert prove(mycielski(6), effort=first["effort"] - 1)["lower_bound"] == 5


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pysat", None)
    with pytest.raises(UsageError, match="extra 'exact'"):
        prove(clique(3))


@pytest.mark.slow
@needs_corpus
@pytest.mark.parametrize(
    ("name", "fewest"),
    [
        ("proofs/1-FullIns_5.col", 6),
        ("proofs/3-FullIns_4.col", 7),
        ("proofs/1-Insertions_4.col", 5),
        ("proofs/2-Insertions_3.col", 4),
        ("proofs/mug88_1.col", 4),
        ("proofs/ash331GPIA.col", 4),
        ("proofs/DSJC125.1.col", 5),
        ("proofs/r250.1c.col", 64),
        ("snap/facebook_combined.txt", 70),
        ("carter/ear-f-83.stu", 22),
    ],
)
def test_public_graphs_get_their_known_chromatic_number(name, fewest):
    options = {"format": "sets"} if name.endswith(".stu") else {}
    report = streamcolor.color(CORPUS / name, prove=True, effort=1000, **options).report
    assert (report["colors"], report["lower_bound"]) == (fewest, fewest)


def test_a_bound_is_kept_by_a_run_that_is_interrupted_without_a_coloring(tmp_path):
    class Interrupts:
        @streamcolor.hookimpl
        def on_event(self, event):
            if getattr(event, "round", 0) == 2:
                raise KeyboardInterrupt

    edges, path = mycielski(6), tmp_path / "bound.cert"
    with pytest.raises(KeyboardInterrupt) as raised:
        prove(edges, colors="1-5", certificate=path, observers=[Interrupts()])
    assert not isinstance(raised.value, streamcolor.Interrupted)
    streamcolor.verify(edges, certificate=path, colors="1-5")


def test_a_start_that_keeps_its_colors_is_not_blamed_on_the_budget(caplog):
    report = prove(mycielski(3), start=[*range(5)], colors="0-4")
    assert (report["lower_bound"], report["colors"], report["changed"]) == (3, 5, 0)
    assert "its bound is exact" in caplog.text
