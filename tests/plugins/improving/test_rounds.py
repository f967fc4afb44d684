"""Effort, goals, the lower bound, Ctrl-C, and the hand-over to `deterministic`."""

import json
import statistics

import numpy as np
import pytest

import streamcolor
from streamcolor_plugins.improving import orders, turns
from support import (
    CORPUS,
    assert_proper,
    clique,
    corpus_rows,
    events,
    needs_corpus,
    random_graph,
    write_edges,
)

EDGES = random_graph(400, 30_000)


def test_rounds_in_memory_try_other_starts_and_then_iterate():
    coloring = streamcolor.color(EDGES, effort=30, contracts=True)
    rounds = events(coloring.report, "round-ended")
    counts = [entry["colors"] for entry in rounds]
    assert [entry["order"] for entry in rounds[:3]] == ["largest-first", "smallest-last", "dsatur"]
    assert len(rounds) == 31
    assert counts[3:] == sorted(counts[3:], reverse=True)
    assert coloring.num_colors == min(counts) < counts[0]
    assert coloring.report["contracts"]["first-fit"]["checks"]
    assert sum(coloring.report["class_sizes"]) == 400
    assert np.array_equal(coloring.colors, streamcolor.color(EDGES, effort=30).colors)


def test_rounds_beyond_the_budget_are_streamed():
    coloring = streamcolor.color(EDGES, effort=12, memory="200KB")
    rounds = events(coloring.report, "round-ended")
    counts = [entry["colors"] for entry in rounds]
    assert all(entry["passes"] > 1 for entry in rounds)
    assert counts == sorted(counts, reverse=True)
    assert counts[-1] < counts[0]
    assert not coloring.report["holds_all_edges"]


@pytest.mark.parametrize("memory", [None, "300KB"])
def test_rounds_keep_presets_and_never_add_a_color(memory):
    presets = {0: 10**12, 1: 3, 2: 30}
    first = streamcolor.color(EDGES, precolored=presets)
    best = streamcolor.color(EDGES, precolored=presets, effort=8, memory=memory, contracts=True)
    assert best.colors[:3].tolist() == [10**12, 3, 30]
    assert best.num_colors <= first.num_colors


def test_rounds_stop_when_a_clique_shows_that_none_can_do_better():
    planted = np.concatenate([random_graph(2000, 8000), 100 * clique(15)])
    report = streamcolor.color(planted, effort=100).report
    assert report["clique"] == list(range(0, 1500, 100))
    assert (report["colors"], report["rounds"], report["passes"]) == (15, 1, 1)


def test_max_colors_stops_at_its_goal():
    first = streamcolor.color(EDGES).num_colors
    report = streamcolor.color(EDGES, max_colors=first - 1).report
    assert report["colors"] < first
    assert 1 < report["rounds"] < 10


def test_a_missed_goal_gives_the_best_count_and_writes_nothing(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(turns, "_WORK_FOR_A_ROUND", 1)
    path = write_edges(tmp_path / "graph.txt", EDGES)
    best = streamcolor.color(EDGES, effort=100).num_colors
    result = cli("color", path, "--max-colors", best - 1, "-o", tmp_path / "out.tsv")
    assert result.status == 1
    assert f"has {best} colors" in result.err
    assert list(tmp_path.iterdir()) == [path]
    with pytest.raises(streamcolor.AlgorithmError, match="6 vertices form a clique"):
        streamcolor.color(clique(6), max_colors=5)


@pytest.mark.parametrize("in_a_kernel", [False, True])
def test_ctrl_c_during_the_rounds_writes_the_best_so_far(cli, tmp_path, monkeypatch, in_a_kernel):
    real = orders.regrouped

    def interrupted(colors, turn, seed):
        if turn == 3 and in_a_kernel:
            raise SystemError("as Numba reports it") from KeyboardInterrupt()
        if turn == 3:
            raise KeyboardInterrupt
        return real(colors, turn, seed)

    path, out = write_edges(tmp_path / "graph.txt", EDGES), tmp_path / "out.json"
    expected = streamcolor.color(EDGES, effort=5).colors.tolist()
    monkeypatch.setattr(orders, "regrouped", interrupted)
    result = cli("color", path, "--effort", 100, "--contracts", "-o", out, "--report", "-")
    assert result.status == 130
    assert list(json.loads(out.read_text()).values()) == expected
    assert json.loads(result.out)["interrupted"]


@pytest.mark.slow
@needs_corpus
def test_effort_100_does_as_well_as_dsatur_on_every_dimacs_graph():
    ours, theirs = [], []
    for (row,) in (parameter.values for parameter in corpus_rows("dimacs")):
        colors = streamcolor.color(CORPUS / row["file"], effort=100).num_colors
        assert colors <= int(row["dsatur"]), row["file"]
        if row["best_known"]:
            ours.append(colors / int(row["best_known"]))
            theirs.append(int(row["dsatur"]) / int(row["best_known"]))
    assert statistics.mean(ours) < statistics.mean(theirs)


@pytest.mark.parametrize("passes", [0, 1, 2])
def test_auto_hands_over_to_deterministic(passes, caplog):
    edges = np.concatenate([start + random_graph(1000, 400_000) for start in (0, 1000, 2000)])
    options = {"memory": "5MB", "greedy_passes": passes, "order": "natural"}
    coloring = streamcolor.color(edges, contracts=True, workers=1, **options)
    assert_proper(edges, coloring.colors)
    (hand_over,) = events(coloring.report, "handed-over")
    colored = 3000 - hand_over["uncolored"]
    greedy = streamcolor.color(edges, order="natural").colors
    assert (colored > 0) == (passes > 0)
    assert np.array_equal(coloring.colors[:colored], greedy[:colored])
    assert coloring.report["algorithm"] == "greedy+deterministic"
    assert events(coloring.report, "epoch-ended")
    assert "colors may rise" in caplog.text
    threaded = streamcolor.color(edges, contracts=True, workers=3, **options)
    assert np.array_equal(threaded.colors, coloring.colors)


def test_auto_says_what_ran():
    assert streamcolor.color(EDGES, greedy_passes=1).report["algorithm"] == "greedy"
    assert streamcolor.color([(0, 1)], lists={0: [5, 6]}).report["algorithm"] == "list"
