"""`compare`, its command and its picture, and `duel` from Python."""

import csv
import json
import subprocess
import sys

import pytest

import streamcolor
from streamcolor import InputError, UsageError, compare, hookimpl
from support import ROOT, random_graph, write_edges

EDGES = random_graph(300, 9000)


def test_each_row_has_the_figures_of_a_run_in_the_papers_regime():
    algorithms = ["robust", ("robust", {"beta": 1}), "two-pass", "deterministic", "brooks"]
    sketched, whole, *others = compare({"dense": EDGES}, algorithms, seed=3)
    report = streamcolor.color(EDGES, "robust", beta=0, seed=3).report
    for key in ("algorithm", "vertices", "edges", "max_degree", "colors", "passes", "stored_edges"):
        assert sketched[key] == report[key]
    assert (sketched["source"], sketched["options"]) == ("dense", {"beta": 0, "seed": 3})
    assert whole["note"] == "It held the whole graph."
    assert whole["peak_bytes"] > 8 * whole["edges"] > sketched["peak_bytes"]
    for row in (sketched, *others):
        assert row["note"] is row["error"] is None
        assert row["colors"] <= row["color_bound"]
        assert row["passes"] <= row["pass_bound"]
        assert row["stored_edges"] <= row["stored_edges_bound"]
        assert 0 < row["peak_bytes"] <= row["memory_needed"] + 2**14


def test_an_algorithm_that_fails_gets_a_row_with_the_reason():
    class Crashing:
        @hookimpl
        def on_query(self):
            return 1 // 0

    unfit, crashed, sound = compare(
        [EDGES], [("robust", {"hash": "polynomial"}), Crashing, "linear"]
    )
    assert "needs a keyed cipher" in unfit["error"]
    assert crashed["error"].startswith("ZeroDivisionError")
    assert unfit["colors"] is sound["error"] is None
    assert unfit["edges"] == sound["edges"]


@pytest.mark.parametrize(
    ("sources", "algorithms", "options", "error", "message"),
    [
        ([EDGES], ["linaer"], {}, UsageError, "Did you mean 'linear'"),
        ([EDGES], ["linear"], {"beta": 0}, UsageError, "none of these algorithms takes"),
        ([EDGES], [("linear", 3)], {}, UsageError, "a dict of its options"),
        ([iter(EDGES)], ["linear", "list"], {}, UsageError, "can be read only once"),
        (["missing.txt"], ["linear", "list"], {}, (InputError, OSError), "missing.txt"),
    ],
)
def test_a_mistake_of_the_callers_is_raised(sources, algorithms, options, error, message):
    with pytest.raises(error, match=message):
        compare(sources, algorithms, **options)


@pytest.mark.parametrize("format", ["csv", "json"])
def test_the_command_writes_a_table_that_plot_draws(format, cli, tmp_path):
    inputs = [tmp_path / "sparse.txt", tmp_path / "dense.txt"]
    for path, count in zip(inputs, (2000, 9000), strict=True):
        write_edges(path, EDGES[:count])
    table, picture = tmp_path / f"table.{format}", tmp_path / "table.svg"
    algorithms = "linear,robust beta=1/2,two-pass blocks=3"
    done = cli("compare", *inputs, "--algorithms", algorithms, "--seed", 1, "-o", table)
    assert done.status == 0
    assert "two-pass blocks=3 failed: --blocks must be a power of two" in done.err
    text = table.read_text()
    rows = json.loads(text) if format == "json" else list(csv.DictReader(text.splitlines()))
    assert [row["algorithm"] for row in rows] == ["linear", "robust", "two-pass"] * 2
    assert cli("plot", table, "-o", picture).status == 0
    for words in ("robust beta=0.5", "largest degree", "declared bound"):
        assert words in picture.read_text()
    assert cli("plot", table, "--against", "vertices", "-o", picture).status == 0
    assert "vertices, n" in picture.read_text()
    table.write_text(text.replace("300", '"many"'))
    assert "this table is damaged" in cli("plot", table, "-o", picture).err


def test_the_command_prints_its_table_and_fails_only_if_every_run_does(cli, tmp_path):
    write_edges(path := tmp_path / "graph.txt", EDGES)
    assert "colors / bound" in cli("compare", path, "--algorithms", "linear").out
    assert cli("compare", path, "--algorithms", "two-pass blocks=3").status == 1
    assert cli("compare", path, "--algorithms", "linear list").status == 2
    assert cli("compare", path, "--algorithms", "linear", "-o", tmp_path / "a.txt").status == 2


def test_a_duel_is_the_commands_and_its_adversary_takes_options(cli):
    report = streamcolor.duel("robust", ("random", {"move_size": 40}), 100, 4, seed=1)
    assert report["duel"]["edges"][:3] == [0, 40, 80]
    flags = "--adversary random --adversary-option move_size=40 --vertices 100 --max-degree 4"
    done = cli("duel", *flags.split(), "--seed", 1, "--report", "-")
    assert json.loads(done.out)["duel"] == report["duel"]
    with pytest.raises(UsageError, match="does not take the option 'size'"):
        streamcolor.duel("robust", "random", 100, 4, adversary_options={"size": 1})


@pytest.mark.slow
def test_the_script_redraws_the_page_on_the_papers_claims(tmp_path):
    subprocess.run([sys.executable, ROOT / "benchmarks" / "claims.py", tmp_path], check=True)
    page = (tmp_path / "claims.md").read_text(encoding="utf-8")
    assert "| at Δ = 8, 32 |" in page
    assert page.count("| survived |") >= 8
    assert "## Why robustness costs colors" in page
    assert (tmp_path / "images" / "claims.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "algorithms", [{"robust": {"beta": 0.5}}, ["robust", {"beta": 0.5}], ("robust", {"beta": 0.5})]
)
def test_no_way_of_naming_an_algorithm_loses_its_options(algorithms):
    (row,) = compare([EDGES], algorithms)
    assert (row["options"], row["error"]) == ({"beta": 0.5}, None)


@pytest.mark.parametrize("graph", [[(0, 1), (1, 2)], {0: [1], 1: [0]}])
def test_one_graph_in_place_of_a_list_is_refused_with_advice(graph):
    with pytest.raises(UsageError, match=r"compare\(\[edges\]"):
        compare(graph, ["greedy"])


def test_a_duel_ends_with_the_stream_that_the_algorithm_was_sized_for():
    report = streamcolor.duel("sketch-switching", "like-colored", 50, 8, max_updates=70, seed=0)
    assert (report["outcome"], report["edges"]) == ("survived", 70)


def test_a_duel_refuses_missing_limits_and_odd_options():
    with pytest.raises(UsageError, match="needs num_vertices and max_degree"):
        streamcolor.duel("dynamic", "hub", None, None)
    with pytest.raises(UsageError, match="takes a dict"):
        streamcolor.duel("robust", "hub", 10, 3, adversary_options=3)
