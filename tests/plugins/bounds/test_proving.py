"""`prove`, from the call to the checked report."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import attrs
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
    queens,
)
from streamcolor import AlgorithmError, Refutation, UsageError
from streamcolor_plugins.bounds import encoding, growing, reductions
from streamcolor_plugins.bounds.question import Question
from streamcolor_plugins.kit.rows import adjacency
from support import (
    COMMAND,
    CORPUS,
    as_edges,
    clique,
    events,
    needs_corpus,
    random_graph,
    reset_signals,
    signals_named,
    write_edges,
)


def prove(edges, count=None, **options):
    count = int(np.max(edges)) + 1 if count is None else count
    return streamcolor.color(edges, num_vertices=count, prove=True, **options).report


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


def with_spokes(edges):
    """The graph beside a large one that peels away."""
    leaves = np.arange(200, 10_000)
    spokes = [np.column_stack([leaves, 100 + (leaves + turn) % 100]) for turn in range(3)]
    return np.concatenate([edges, *spokes])


def test_an_interrupted_pass_ends_the_solver_and_keeps_the_bound(monkeypatch):
    started, popen = [], subprocess.Popen

    def recorded(*arguments, **settings):
        started.append(popen(*arguments, **settings))
        return started[-1]

    class Interrupts:
        @streamcolor.hookimpl
        def on_pass_start(self):
            if len(started) > 1 and started[-1].poll() is None:
                raise KeyboardInterrupt

    monkeypatch.setattr(subprocess, "Popen", recorded)
    with pytest.raises(streamcolor.Interrupted) as raised:
        prove(with_spokes(mycielski(6)), memory="2MB", observers=[Interrupts()])
    assert None not in [process.returncode for process in started]
    assert 3 <= raised.value.coloring.report["lower_bound"] < 6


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


def test_a_solver_that_cannot_start_leaves_the_coloring(monkeypatch, caplog, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    assert prove(mycielski(4))["colors"] == 4
    assert "the solver could not be started" in caplog.text


# Each mutant is a wrong prover. It is run on a graph where the fault leads to a false bound.


def invents_edges_while_reducing(monkeypatch):
    among = Question.among

    def with_every_edge(question, vertices):
        core = among(question, vertices)
        count = core.rows.num_rows
        return core._replace(rows=adjacency(count, clique(count).astype(np.uint32)))

    monkeypatch.setattr(Question, "among", with_every_edge)


def forgets_which_vertices_were_kept(monkeypatch):
    def reduce(question, pause):
        core, vertices, set_aside = reductions.reduce(question, pause)
        return core, np.roll(vertices, 1), set_aside

    monkeypatch.setattr(growing, "reduce", reduce)


def loses_a_color(monkeypatch):
    of = Question.of.__func__

    def one_fewer(cls, problem, vertices, rows, colors):
        return of(cls, problem, vertices, rows, colors - 1)._replace(colors=colors)

    monkeypatch.setattr(Question, "of", classmethod(one_fewer))
    monkeypatch.setattr(Question, "usable", property(lambda question: question.colors))


def adds_a_clause(monkeypatch):
    new_clauses = encoding.Encoding.new_clauses

    def with_last_slots_barred(self):
        last = np.arange(1, len(self.witness) + 1) * self._question.width
        return np.append(new_clauses(self), encoding._closed(-last[:, None]))

    monkeypatch.setattr(encoding.Encoding, "new_clauses", with_last_slots_barred)


def orders_colors_too_strictly(monkeypatch):
    def by_the_vertex_before(self, variables):
        return [encoding._closed(np.column_stack([-variables[1:, -1], variables[:-1, -1]]))]

    monkeypatch.setattr(encoding.Encoding, "_symmetry_breaking", by_the_vertex_before)


def pins_what_is_no_clique(monkeypatch):
    grow = encoding.Encoding.grow

    def pinning_all(self, vertices):
        self.pinned = len(self.witness) + len(vertices)
        return grow(self, vertices)

    monkeypatch.setattr(encoding.Encoding, "grow", pinning_all)


@pytest.mark.parametrize(
    ("mutate", "cause"),
    [
        (invents_edges_while_reducing, "clique are none"),
        (forgets_which_vertices_were_kept, "has no edge"),
        (loses_a_color, "leaves out colors"),
        (adds_a_clause, "its proof"),
        (orders_colors_too_strictly, "its proof"),
        (pins_what_is_no_clique, "clique are none"),
    ],
)
def test_a_mutant_of_the_prover_is_caught_by_the_checker(monkeypatch, mutate, cause):
    mutate(monkeypatch)
    with pytest.raises(AlgorithmError, match=cause):
        prove(mycielski(5))


def test_the_refutation_of_any_algorithm_is_checked():
    cycle = as_edges((n, (n + 1) % 5) for n in range(5))
    true = Refutation(
        colors=2, witness=np.arange(5), edges=cycle.astype(np.uint32), spare=2, pinned=2
    )

    class Claims(streamcolor.Algorithm):
        @streamcolor.hookimpl
        def on_query(self):
            return np.array([0, 1, 0, 1, 2])

    algorithm = Claims()
    algorithm.refutation = true
    assert streamcolor.color(cycle, algorithm).report["optimal"]
    algorithm.refutation = attrs.evolve(true, colors=3, spare=3)
    with pytest.raises(AlgorithmError, match="no contradiction"):
        streamcolor.color(cycle, algorithm)


def children_of(process):
    lists = Path(f"/proc/{process.pid}/task").glob("*/children")
    return [int(child) for path in lists for child in path.read_text().split()]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@pytest.mark.slow
@pytest.mark.skipif(not Path("/proc/thread-self/children").exists(), reason="it reads /proc")
@pytest.mark.parametrize("number", signals_named("SIGINT", "SIGTERM", "SIGKILL"))
def test_the_solver_never_outlives_the_run(number, cli, tmp_path):
    graph = write_edges(tmp_path / "g.txt", mycielski(8))
    files = ["-o", tmp_path / "colors.tsv", "--report", tmp_path / "report.json"]
    command = [
        *COMMAND,
        "color",
        graph,
        "--prove",
        *files,
        "--certificate",
        tmp_path / "bound.cert",
    ]
    with subprocess.Popen(command, preexec_fn=reset_signals, start_new_session=True) as process:
        # Each bound has a solver of its own, so a third one means that the first bound is checked.
        solvers = set()
        while len(solvers) < 3 and process.poll() is None:
            solvers.update(children_of(process))
            time.sleep(0.005)
        os.killpg(process.pid, number)
    while number == signal.SIGKILL and any(map(is_running, solvers)):
        time.sleep(0.05)
    assert not any(map(is_running, solvers))
    if number != signal.SIGKILL:
        report = json.loads(files[3].read_text())
        assert report["interrupted"]
        assert 4 <= report["lower_bound"] < report["colors"]
        assert cli("verify", graph, "--coloring", files[1], *command[-2:]).status == 0


@pytest.mark.slow
def test_a_script_needs_no_guard_and_a_check_needs_no_solver(tmp_path):
    graph, path = write_edges(tmp_path / "g.txt", mycielski(5)), tmp_path / "bound.cert"
    script = tmp_path / "script.py"
    script.write_text(
        "import sys, streamcolor\nprint('began')\n"
        f"streamcolor.color({str(graph)!r}, prove=True, certificate={str(path)!r})\n"
        "sys.modules['pysat'] = sys.modules['pysolvers'] = None\n"
        f"streamcolor.verify({str(graph)!r}, certificate={str(path)!r})\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert done.stdout == "began\n"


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
