"""A `max_degree` far above the truth costs neither colors nor memory."""

import logging
import tracemalloc

import numpy as np
import pytest

import streamcolor
from mutants import mutate
from one_pass_support import ADVERSARIES, matchings
from streamcolor import ContractError, Session
from streamcolor._session.duel import duel
from streamcolor_plugins.algorithms.robust import Robust
from support import CORPUS, ROOT, assert_proper, clique, needs_corpus, random_graph

SMALL = {"num_vertices": 1000, "max_degree": 200, "memory": "3MB"}
EDGES = np.random.default_rng(0).permutation(matchings(1000, 200))


def answer(edges, *arguments, **options):
    session = Session(*arguments, **options)
    session.add_edges(edges)
    coloring = session.query()
    assert_proper(edges, coloring.colors)
    return coloring


def test_one_edge_takes_two_colors():
    coloring = answer([(0, 1)], 100_000, 2_000)
    assert (coloring.num_colors, coloring.report["beta"]) == (2, 1)
    assert coloring.report["sketch_beta"] < 1
    assert coloring.report["holds_all_edges"]


@needs_corpus
def test_facebook_takes_the_colors_of_a_session_of_its_own_size():
    (path,) = CORPUS.glob("*/facebook_combined.txt*")
    edges = np.loadtxt(path, np.int64)
    assert answer(edges, 1_000_000, 10_000).num_colors <= answer(edges, 4039, 1045).num_colors + 1


def test_no_key_has_a_part_in_the_answers_or_the_change_until_the_budget_is_full(caplog):
    caplog.set_level(logging.WARNING, "streamcolor")
    sessions = [Session(**SMALL, seed=seed) for seed in (1, 2)]
    limit = sessions[0].report["keeps_up_to"]
    for session in sessions:
        session.add_edges(EDGES[:limit])
    whole = answer(EDGES[:limit], 1000, 200, beta=1).colors
    assert all(np.array_equal(session.query().colors, whole) for session in sessions)
    assert not caplog.text
    for session in sessions:
        session.add_edge(*EDGES[limit])
        assert session.report["beta"] == session.report["sketch_beta"] < 1
        assert not session.report["holds_all_edges"] or session.report["epochs"] == 1
    assert caplog.text.count("now keeps sketches") == 2


def test_after_the_change_it_is_the_session_that_sketched_from_the_start():
    changed = Session(**SMALL, seed=5)
    for part in np.array_split(EDGES, 7):
        changed.add_edges(part)
    late = changed.query()
    early = answer(EDGES, 1000, 200, beta=late.report["beta"], seed=5)
    assert late.report["epochs"] == early.report["epochs"] > 1
    assert np.array_equal(late.colors, early.colors)
    assert late.report["stored_edges"] > late.report["keeps_up_to"]


@pytest.mark.parametrize("adversary", ADVERSARIES)
def test_a_duel_crosses_the_change_with_contracts_on(adversary):
    game = {"seed": 0, "beta": None, "memory": "1500KB", "contracts": True}
    report = duel("robust", adversary, 400, 300, **game)
    assert report["outcome"] == "survived", report["reason"]
    assert report["duel"]["edges"][2] < report["keeps_up_to"] < report["edges"]
    assert report["contracts"]["slow-sketch-contents"]["checks"] > 0
    assert report["contracts"]["robust-whole-stream"]["checks"] > report["queries"]


def test_a_replay_that_merges_repeats_is_caught(monkeypatch):
    mutate(monkeypatch, Robust, "_start_sketching", "_take(kept)", "_take(np.unique(kept, axis=0))")
    with pytest.raises(ContractError, match=r"robust-whole-stream|robust-levels"):
        answer(EDGES, **SMALL, seed=0, contracts=True)


def test_a_session_saved_on_either_side_of_the_change_goes_on(tmp_path):
    path, kept, betas = tmp_path / "session", Session(**SMALL), set()
    kept.save(path)
    for part in np.array_split(EDGES, 6):
        loaded = Session.load(path, memory="50MB")
        for session in (kept, loaded):
            session.add_edges(part)
        assert np.array_equal(loaded.query().colors, kept.query().colors)
        assert loaded.report["stored_edges"] == kept.report["stored_edges"]
        loaded.save(path)
        betas.add(loaded.report["beta"])
    assert betas == {1, kept.report["sketch_beta"]}


def test_a_file_saved_before_the_change_still_opens():
    # It holds the first 100 edges of the ring, under seed 0 and the options of SMALL.
    session = Session.load(ROOT / "tests" / "fixtures" / "sessions" / "robust-keeping-v1.session")
    ring = np.array([(v, (v + step) % 1000) for step in range(1, 100) for v in range(1000)])
    assert (session.report["edges"], session.report["beta"]) == (100, 1)
    session.add_edges(ring[100:])
    fresh = answer(ring, 1000, 200, beta=session.report["beta"], seed=0)
    assert np.array_equal(session.query().colors, fresh.colors)


def peak_of(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("degree", [200, 5000])
def test_the_change_keeps_to_the_budget(degree):
    edges = matchings(8000, 150)
    answer(EDGES, **SMALL)

    def work():
        session = Session(8000, degree, memory="12MB")
        limit = session.report["keeps_up_to"]
        for part in (edges[:limit], edges[limit:]):
            session.add_edges(part)
            session.query()
        assert session.report["beta"] < 1

    assert 4 << 20 < peak_of(work) <= 12 << 20


def test_a_file_needs_no_change_since_its_edges_are_counted_first():
    report = streamcolor.color(random_graph(300, 3000), "robust").report
    assert report["beta"] == 1
    assert "keeps_up_to" not in report


def test_algorithm_3_on_ten_vertices_keeps_to_a_small_budget(tmp_path):
    edges, arguments = np.tile(clique(10), (8, 1)), (10, 1_000_000, "robust-lowrandom")
    checked = answer(edges, *arguments, seed=0, contracts=True)
    assert checked.report["epochs"] == 36
    assert checked.report["contracts"]["lowrandom-keys"]["checks"] > 36
    assert peak_of(lambda: answer(edges, *arguments, memory="4MB")) <= 4 << 20

    session = Session(*arguments, seed=0)
    session.add_edges(edges[:95])
    session.save(tmp_path / "session")
    loaded = Session.load(tmp_path / "session")
    loaded.add_edges(edges[95:])
    assert np.array_equal(loaded.query().colors, checked.colors)
    for key in ("random_bits", "stored_edges"):
        assert loaded.report[key] == checked.report[key]


def test_algorithm_3_that_builds_its_copies_late_still_stores_the_edges_inside_blocks():
    report = duel("robust-lowrandom", "like-colored", 100, 127, seed=0, contracts=True)
    assert report["outcome"] == "survived"
    assert report["random_bits"] < Session(100, 99, "robust-lowrandom").report["random_bits"] * 1.1
    assert report["stored_edges"] > report["edges"]
    assert report["contracts"]["lowrandom-copy-size"]["value"] > 0
