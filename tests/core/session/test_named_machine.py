"""A session without sizes against a plain model, through any mix of all that it can do."""

import collections
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from dynamic_support import Cramped
from streamcolor import InputError, Session, UsageError
from streamcolor_plugins.algorithms.dynamic import Dynamic
from streamcolor_plugins.algorithms.dynamic.soundness import require_sound

INTEGERS = st.integers(-2, 11)
LABELS = INTEGERS | st.sampled_from(["a", "b c", "1", ("x", 1), 2**70, 3.0, 0.5, None, b"a"])
PAIRS = st.lists(st.tuples(LABELS, LABELS), max_size=12)
ARRAYS = st.lists(st.tuples(INTEGERS, INTEGERS), max_size=40).map(np.array)
MEMORY = "2MB"


class Machine(RuleBasedStateMachine):
    """The twin gets the same updates, and is never saved, refused or asked for changes."""

    seen = collections.Counter()

    @initialize(
        algorithm=st.sampled_from([Cramped, Dynamic]),
        contracts=st.booleans(),
        start=st.dictionaries(LABELS, st.integers(0, 3) | st.just(2**62), max_size=6),
    )
    def open(self, algorithm, contracts, start):
        self.choices = {"algorithm": algorithm, "contracts": contracts}
        self.session, self.twin = (
            Session(memory=MEMORY, start=start, **self.choices) for _ in range(2)
        )
        self.vertices, self.edges, self.told = set(), set(), {}

    def both(self, call, *arguments):
        for session in (self.session, self.twin):
            getattr(session, call)(*arguments)

    def added(self, pairs):
        self.vertices.update(*pairs)
        self.edges |= {frozenset(pair) for pair in pairs if pair[0] != pair[1]}

    @rule(u=LABELS, v=LABELS)
    def add_edge(self, u, v):
        self.both("add_edge", u, v)
        self.added([(u, v)])

    @rule(pairs=PAIRS | ARRAYS)
    def add_edges(self, pairs):
        self.both("add_edges", pairs)
        self.added(list(map(tuple, pairs)))

    @rule(members=st.lists(LABELS, min_size=6, max_size=12, unique=True))
    def add_clique(self, members):
        self.add_edges([(u, v) for at, u in enumerate(members) for v in members[:at]])

    @rule(u=LABELS, v=LABELS)
    def remove_edge(self, u, v):
        self.both("remove_edge", u, v)
        self.edges.discard(frozenset((u, v)))

    @rule(pairs=PAIRS | ARRAYS)
    def remove_edges(self, pairs):
        self.both("remove_edges", pairs)
        self.edges -= set(map(frozenset, pairs))

    @rule(label=LABELS)
    def add_vertex(self, label):
        self.both("add_vertex", label)
        self.vertices.add(label)

    @rule(label=LABELS)
    def remove_vertex(self, label):
        self.both("remove_vertex", label)
        self.vertices.discard(label)
        self.told.pop(label, None)
        self.edges = {edge for edge in self.edges if label not in edge}

    @rule(pairs=PAIRS, call=st.sampled_from(["add_edges", "remove_edges"]))
    def offer_a_bad_batch(self, pairs, call):
        with pytest.raises(InputError, match=f"row {len(pairs)} "):
            getattr(self.session, call)([*pairs, ("new", [])])

    @rule()
    def offer_too_many_vertices(self):
        with pytest.raises(UsageError, match="would do"):
            self.session.add_edges(np.arange(20_000).reshape(-1, 2))

    @rule()
    def save_and_load(self):
        with tempfile.TemporaryDirectory() as folder:
            self.session.save(path := Path(folder) / "session")
            self.session = Session.load(path, **self.choices)
        self.seen["loads after a split"] += self.session.report["blocks"] > 1

    @rule()
    def ask_for_changes(self):
        changes, colors = self.session.changes(), self.session.query().to_dict()
        assert changes == {v: color for v, color in colors.items() if self.told.get(v) != color}
        self.told = colors

    @rule()
    def ask_for_each_color(self):
        colors = {label: self.session.color_of(label) for label in self.vertices}
        assert colors == self.session.query().to_dict()

    @invariant()
    def is_proper(self):
        # Only the twin is asked each time, so that the session's single updates can pile up.
        coloring = self.twin.query()
        colors = coloring.to_dict()
        assert set(colors) == self.vertices
        assert all(colors[u] != colors[v] for u, v in self.edges)
        whole = coloring.report["blocks"] == 1
        assert coloring.report["edges"] == (len(self.edges) if whole else None)
        require_sound(self.twin._plugins.algorithm._tables, self.twin._graph.num_vertices)

    def teardown(self):
        if hasattr(self, "told"):
            assert self.session.query().to_dict() == self.twin.query().to_dict()


def test_a_session_agrees_with_a_plain_model():
    run_state_machine_as_test(Machine, settings=settings(max_examples=40, stateful_step_count=30))
    assert Machine.seen["loads after a split"] > 0
