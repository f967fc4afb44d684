"""`dynamic` keeps colors few and stable, and splits blocks to keep within its budget."""

import itertools
import runpy
import sys
import tracemalloc

import numpy as np
import pytest

import streamcolor
from dynamic_support import assert_colored, random_edges
from streamcolor import Session
from streamcolor_plugins.algorithms.dynamic import layout
from streamcolor_plugins.algorithms.dynamic.soundness import require_sound
from streamcolor_plugins.algorithms.dynamic.target import meet_target
from support import ROOT, assert_proper


def skewed_edges(count, draws):
    random = np.random.default_rng(0)
    ends = (count * random.random((draws, 2)) ** 3).astype(np.uint32)
    return random.permutation(streamcolor.distinct_edges(ends))


def assert_near_largest_first(session, edges):
    fresh = streamcolor.color(edges).num_colors
    assert len(set(assert_colored(session, edges).values())) <= max(1.1 * fresh, fresh + 1)


@pytest.mark.parametrize("make", [random_edges, skewed_edges])
def test_a_window_slides_and_shrinks_with_few_colors_and_few_changes(make):
    edges, session, width = make(1000, 60_000), Session(), 20_000
    session.add_edges(edges[:width])
    before = session.report["recolored"]
    for first in range(0, width, 2000):
        session.add_edges(edges[first + width : first + width + 2000])
        session.remove_edges(edges[first : first + 2000])
        assert_near_largest_first(session, edges[first + 2000 : first + width + 2000])
    assert 0 < session.report["recolored"] - before < 0.15 * 2 * width
    for first in range(width, 2 * width - 2000, 2000):
        session.remove_edges(edges[first : first + 2000])
        assert_near_largest_first(session, edges[first + 2000 : 2 * width])


def test_evictions_save_a_color_that_neither_end_has_free():
    session = Session()
    session.add_edges([("a", "b"), ("c", "d")])
    assert session.color_of("a") == session.color_of("c")
    session.add_edge("a", "c")
    assert session.query().num_colors == 2


def test_a_clique_gives_its_colors_back_as_its_vertices_go():
    session = Session()
    session.add_edges(itertools.combinations(range(12), 2))
    for vertex in range(11):
        session.remove_vertex(vertex)
        assert session.query().num_colors == 11 - vertex


@pytest.mark.parametrize("seed", range(5))
def test_the_last_resort_meets_largest_first_unless_it_would_change_too_much(seed):
    edges = random_edges(80, 200 << seed, seed)
    session = Session(start={vertex: vertex for vertex in range(80)})
    session.add_edges(edges)
    session.changes()
    tables = session._plugins.algorithm._tables
    meet_target(tables, 0, 3)
    assert session.query().num_colors == session.num_vertices
    meet_target(tables, 0, 80)
    require_sound(tables, session.num_vertices)
    colors = assert_colored(session, edges)
    assert len(set(colors.values())) <= streamcolor.color(edges).num_colors


def test_colors_follow_a_dense_core_that_dissolves():
    # In this order, the dense core of a skewed graph dissolves first.
    edges, session = streamcolor.distinct_edges(skewed_edges(2000, 60_000)), Session()
    session.add_edges(edges)
    for first in range(0, 20_000, 4000):
        session.remove_edges(edges[first : first + 4000])
        assert_near_largest_first(session, edges[first + 4000 :])


def test_repeats_absent_edges_and_queries_change_nothing():
    edges, session = random_edges(60, 500), Session()
    session.add_edges(edges[:300])
    session.changes()
    before = session.report
    session.add_edges(edges[:300, ::-1])
    session.remove_edges(edges[300:])
    session.query()
    assert session.changes() == {}
    assert (session.report["edges"], session.report["recolored"]) == (300, before["recolored"])


def test_a_hubs_table_shrinks_with_it():
    session = Session()
    star = np.column_stack([np.zeros(5000, int), np.arange(1, 5001)])
    session.add_edges(star)
    session.remove_edges(star[10:])
    assert session._plugins.algorithm._tables.vertices[:, layout.SIZE].max() < 40
    assert_colored(session, star[:10])


@pytest.mark.parametrize("label", [int, str])
def test_past_the_budget_colors_rise_smoothly_within_it_after_one_notice(label, caplog):
    edges = random_edges(1000, 120_000)
    parts = np.array_split(edges if label is int else edges.astype(str), 10 if label is int else 50)
    # This loads the kernels, whose memory is no part of the budget.
    Session(memory="1MB").add_edges(edges)
    caplog.clear()
    tracemalloc.start()
    try:
        session, counts = Session(memory="1.5MB"), [2]
        for part in parts:
            session.add_edges(part)
            counts.append(session.query().num_colors)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    report = session.report
    assert (report["holds_all_edges"], report["edges"], report["blocks"] > 1) == (False, None, True)
    assert peak < 1.5 * 2**20
    assert caplog.text.count("outgrown") == 1
    assert max(np.diff(counts)) < 16
    assert counts[-1] < 1.6 * streamcolor.color(edges).num_colors
    assert_colored(session, [(label(u), label(v)) for u, v in edges.tolist()])


def test_it_also_colors_a_file_and_runs_with_sizes():
    edges = random_edges(300, 3000)
    coloring = streamcolor.color(edges, "dynamic", contracts=True)
    assert coloring.report["contracts"]["dropped-edges-join-blocks"]["checks"] == 1
    assert coloring.report["edges"] == len(edges)
    session = Session(300, 300, "dynamic", contracts=True)
    session.remove_edges(edges)
    session.add_edges(edges)
    session.remove_edge(*edges[0])
    assert_proper(edges[1:], session.query().colors)


def test_the_example_slides_a_window_over_a_file(tmp_path, monkeypatch, capsys):
    example = str(ROOT / "examples" / "sliding_window.py")
    (file := tmp_path / "messages").write_text("src dst time\na b 1\nb c 2\na c 3\nb c 8\nc d 14\n")
    for arguments, expected in (([str(file), "10"], "3 people on 2 channels"), ([], "channels")):
        monkeypatch.setattr(sys, "argv", [example, *arguments])
        runpy.run_path(example, run_name="__main__")
        assert expected in capsys.readouterr().out
