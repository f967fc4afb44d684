"""`robust-cubic` and `sketch-switching`: they sketch, withstand adversaries and can be saved."""

import collections

import numpy as np
import pytest

import streamcolor
from mutants import mutate
from one_pass_support import ADVERSARIES, ConstantHash, Recorder, matchings
from streamcolor import AlgorithmError, InputError, Session, UsageError, duel
from streamcolor_plugins.algorithms import cubic
from streamcolor_plugins.algorithms.switching import SketchSwitching
from streamcolor_plugins.events.earlier import ListsColored
from support import assert_proper, random_graph

both = pytest.mark.parametrize("name", ["robust-cubic", "sketch-switching"])


@both
@pytest.mark.parametrize("adversary", ADVERSARIES)
def test_it_survives_with_a_part_of_the_edges(name, adversary):
    player = adversary, {"move_size": 1500}
    report = duel(name, player, 300, 150, seed=1, contracts=True)
    assert report["outcome"] == "survived", report["reason"]
    assert report["stored_edges"] < 0.7 * report["edges"]
    assert "unchecked_contracts" not in report


@both
def test_a_skewed_file_is_colored(name):
    edges = np.concatenate([random_graph(400, 3000), [(0, v) for v in range(1, 400)]])
    coloring = streamcolor.color(edges, name, seed=0, contracts=True)
    assert_proper(edges, coloring.colors)
    assert not coloring.report["holds_all_edges"]


@both
def test_a_hash_that_is_no_cipher_is_refused(name):
    with pytest.raises(UsageError, match="needs a keyed cipher"):
        Session(10, 3, name, hash="polynomial")


def test_cubic_stores_exactly_the_edges_whose_lists_meet_at_a_degree_to_come():
    count, top, seen = 40, 12, Recorder()
    algorithm, edges = cubic.Cubic(seed=0), matchings(count, top)
    session = Session(count, top, algorithm, observers=[seen])
    session.add_edges(edges)
    session.query()
    (state,) = seen.of(ListsColored)
    lists = {degree: algorithm._lists(np.arange(count), degree) for degree in range(1, top + 1)}
    degrees, due = collections.Counter(), set()
    for u, v in edges[: -len(state.buffer)].tolist():
        degrees.update([u, v])
        to_come = range(max(degrees[u], degrees[v]), top + 1)
        if any(set(lists[degree][u]) & set(lists[degree][v]) for degree in to_come):
            due.add((min(u, v), max(u, v)))
    assert set(map(tuple, state.edges.tolist())) == due
    assert 0 < len(due) < len(edges) - count


def test_cubic_raises_when_a_list_is_used_up():
    session = Session(4, 2, "robust-cubic", hash=ConstantHash())
    session.add_edge(0, 1)
    with pytest.raises(AlgorithmError, match="hold all of its list"):
        session.query()


def test_switching_follows_removals_and_repeats_through_saves(tmp_path):
    count, top, random = 60, 30, np.random.default_rng(0)
    options = {"seed": 0, "max_updates": 4000, "contracts": True}
    session, present = Session(count, top, "sketch-switching", **options), []
    for step in range(60):
        colors = session.query().colors
        assert_proper(np.array(present, int).reshape(-1, 2), colors)
        degrees = np.bincount(np.ravel(present).astype(int), minlength=count)
        by_color = [v for v in np.argsort(colors, kind="stable").tolist() if degrees[v] < top - 1]
        added = list(zip(by_color[::2], by_color[1::2], strict=False))
        added += added[:3]
        session.add_edges(added)
        present += added
        random.shuffle(present)
        session.remove_edges([present.pop()[::-1] for _ in range(min(22, len(present)))])
        if step % 20 == 7:
            session.save(tmp_path / "session")
            session = Session.load(tmp_path / "session", contracts=True)
    assert session.report["chunks"] > 4


def test_switching_refuses_a_batch_past_its_length_and_goes_on():
    session = Session(10, 9, "sketch-switching", max_updates=3)
    session.add_edges([(0, 1), (1, 2)])
    with pytest.raises(InputError, match="max_updates"):
        session.add_edges([(2, 3), (3, 4)])
    session.remove_edge(0, 1)
    for update in (session.add_edge, session.remove_edge):
        with pytest.raises(InputError, match="max_updates"):
            update(1, 2)
    colors = session.query().colors
    assert colors[1] != colors[2]


@pytest.mark.parametrize(
    ("invariant", "edit"),
    [
        ("cubic-keys", (cubic.Cubic, "_key", "lists {degree}", "lists")),
        ("cubic-edges", (cubic.Cubic, "_flush", "range(degree, stop)", "range(degree, stop, 2)")),
        ("switching-keys", (SketchSwitching, "_key", "chunk {chunk}", "chunk")),
        ("switching-edges", (SketchSwitching, "_end_chunk", ", [sketch])", ", [sketch[::2]])")),
        ("switching-chunk", (SketchSwitching, "_chunk_size", "return ", "return 2 * ")),
    ],
)
def test_a_mutant_trips_its_invariant(invariant, edit, monkeypatch):
    mutate(monkeypatch, *edit)
    report = duel(edit[0].name, "random", 200, 30, seed=0, contracts=edit[0].name)
    assert report["reason"].split()[1] == invariant
