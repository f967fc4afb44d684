"""A `Session` against a plain model: a list of edges, and a twin that is never saved."""

import tempfile
from pathlib import Path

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

import streamcolor
from support import assert_proper

ALGORITHMS = [
    ("robust", {"beta": 0}),
    ("robust", {"beta": 0.5}),
    ("robust-lowrandom", {}),
    ("palette", {}),
    ("partition", {}),
]


class SessionMachine(RuleBasedStateMachine):
    def __init__(self, name, options, epochs_loaded):
        super().__init__()
        self.name, self.options, self.epochs_loaded = name, options, epochs_loaded

    @initialize(count=st.integers(4, 12), limit=st.integers(1, 12), seed=st.integers(0, 9))
    def start(self, count, limit, seed):
        self.count, self.limit = count, limit
        self.edges, self.loops, self.queries = [], 0, 0
        self.colors = [0] * count
        self.session, self.twin = (
            streamcolor.Session(count, limit, self.name, contracts=on, seed=seed, **self.options)
            for on in (True, False)
        )

    def accepts(self, pairs):
        ends = [v for pair in [*self.edges, *pairs] if pair[0] != pair[1] for v in pair]
        in_range = all(0 <= v < self.count for pair in pairs for v in pair)
        return in_range and all(ends.count(v) <= self.limit for v in set(ends))

    def offer(self, pairs, add):
        if not self.accepts(pairs):
            with pytest.raises(streamcolor.InputError):
                add()
            return
        add()
        for u, v in pairs:
            self.twin.add_edge(u, v)
        self.edges += [(u, v) for u, v in pairs if u != v]
        self.loops += sum(u == v for u, v in pairs)

    def pairs(self, spill):
        vertex = st.integers(-spill, self.count - 1 + spill)
        return st.tuples(vertex, vertex)

    @rule(data=st.data())
    def add_edge(self, data):
        pair = data.draw(self.pairs(spill=1))
        self.offer([pair], lambda: self.session.add_edge(*pair))

    @rule(data=st.data(), spill=st.integers(0, 1))
    def add_edges(self, data, spill):
        pairs = data.draw(st.lists(self.pairs(spill), max_size=12))
        self.offer(pairs, lambda: self.session.add_edges(pairs))

    @rule(most=st.integers(1, 16))
    def join_vertices_of_one_color(self, most):
        pairs = []
        for u in range(self.count):
            for v in range(u):
                alike = self.colors[u] == self.colors[v]
                if alike and len(pairs) < most and self.accepts([*pairs, (u, v)]):
                    pairs.append((u, v))
        self.offer(pairs, lambda: self.session.add_edges(pairs))

    @rule()
    def query(self):
        self.colors = self.session.query().colors.tolist()
        self.queries += 1
        assert_proper(self.edges, self.colors)
        assert set(self.colors) == set(range(max(self.colors) + 1))
        assert self.colors == self.twin.query().colors.tolist()

    @rule()
    def save_and_load(self):
        with tempfile.TemporaryDirectory() as folder:
            self.session.save(path := Path(folder) / "session")
            self.session = streamcolor.Session.load(path, contracts=True)
        self.epochs_loaded.add(self.session.report.get("epochs"))

    @invariant()
    def figures_match_the_model(self):
        # Only the twin's report is read at every step, since reading one empties the queue
        # of single edges, and saving with edges in that queue must be tried as well.
        report = self.twin.report
        assert (report["edges"], report["self_loops"]) == (len(self.edges), self.loops)
        assert f"and {len(self.edges)} edges" in repr(self.session)

    def teardown(self):
        if hasattr(self, "twin"):
            # Whatever was drawn, end with enough edges to fill a buffer, and load them once more.
            for _ in range(3):
                self.join_vertices_of_one_color(self.count)
                self.query()
            self.save_and_load()
            self.query()
            report, twin = self.session.report, self.twin.report
            assert report["queries"] == self.queries
            for figure in ("edges", "self_loops", "colors"):
                assert report[figure] == twin[figure]
            # The others merge their repeats when they are saved, which can lower the peak.
            if self.name.startswith("robust"):
                assert report["stored_edges"] == twin["stored_edges"]


@pytest.mark.parametrize("examples", [6, pytest.param(20, marks=pytest.mark.slow)])
@pytest.mark.parametrize(("name", "options"), ALGORITHMS, ids=str)
def test_a_session_follows_the_model_through_refusals_saves_and_loads(name, options, examples):
    epochs_loaded = set()
    run_state_machine_as_test(
        lambda: SessionMachine(name, options, epochs_loaded),
        settings=settings(max_examples=examples, stateful_step_count=30),
    )
    assert epochs_loaded
    if name == "robust-lowrandom" or options.get("beta") == 0:
        assert max(epochs_loaded) > 1, "no session was saved with edges in its sketches"
