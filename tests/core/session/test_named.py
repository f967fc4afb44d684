"""A session without sizes, while it runs."""

import collections
import gc
import re
import signal
import sys
import threading
import tracemalloc

import numpy as np
import pytest

import streamcolor
from dynamic_support import FirstFree, Recounting, assert_colored, random_edges
from one_pass_support import StoreAll
from streamcolor import (
    AlgorithmError,
    ImproperColoringError,
    InputError,
    PluginError,
    Session,
    UsageError,
    hookimpl,
)
from streamcolor._session.log import EdgeLog
from support import ROOT


def test_labels_that_are_equal_name_one_vertex():
    session = Session()
    session.add_edges(np.array([[1, 2]], np.uint8))
    session.add_edges([(1.0, "1"), (True, np.int64(2)), (np.str_("1"), 2**64)])
    session.add_edges(np.array([[2**64 - 1, 1]], np.uint64))
    assert session.changes().keys() == {1, 2, "1", 2**64, 2**64 - 1}
    assert (session.num_vertices, session.max_degree, session.report["edges"]) == (5, None, 4)


def test_batches_come_as_tables_graphs_and_generators():
    import networkx
    import pandas

    pairs = [("a", "b"), ("b", "c")]
    forms = [np.array(pairs), pandas.DataFrame(pairs), networkx.Graph(pairs).edges, iter(pairs)]
    for form in [*forms, map(list, pairs)]:
        session = Session()
        session.add_edges([])
        session.add_edges(np.empty((0, 2), int))
        session.add_edges(form)
        assert session.query().to_dict() == {"a": 0, "b": 1, "c": 0}


@pytest.mark.parametrize(
    ("batch", "message"),
    [
        ([("a", "b"), ("c", {})], r"edge \('c', {}\), row 1 .*not hashable"),
        (np.array([(1.0, 2.0), (3.0, np.nan)]), "row 1 .*nan cannot name a vertex"),
        ([("a", "b"), "cd"], "row 1 is 'cd'"),
        ([("a", "b", 0.5)], "row 0 is"),
        (np.zeros((2, 3), int), r"shape \(2, 3\)"),
        (np.arange(2), "row 0 is 0"),
        ("ab", "pairs of labels"),
        (7, "pairs of labels"),
    ],
)
def test_a_refused_batch_adds_no_vertex(batch, message):
    session = Session()
    with pytest.raises(InputError, match=message):
        session.add_edges(batch)
    assert session.changes() == {}


def test_what_is_not_there_is_neither_removed_nor_made():
    session = Session()
    session.add_edge("a", "a")
    session.remove_edge("a", "b")
    session.remove_edges([("c", "d"), ("a", "a")])
    session.remove_vertex("e")
    assert (session.changes(), session.report["self_loops"]) == ({"a": 0}, 1)
    with pytest.raises(InputError, match="no vertex 'b'"):
        session.color_of("b")


def test_changes_leave_out_removed_vertices_and_colors_that_changed_back():
    session = Session()
    session.add_edges([("a", "b")])
    session.add_vertex("c")
    before = session.changes()
    session.add_edges([("a", "c"), ("b", "c")])
    assert session.color_of("c") != before["c"]
    session.add_vertex("d")
    session.remove_vertex("d")
    session.remove_edge("a", "c")
    assert session.changes() == {}


def test_an_answer_is_not_changed_by_later_updates():
    for one, other in ((3, 1), ("a", "b")):
        session = Session()
        session.add_edge(one, other)
        coloring = session.query()
        before = coloring.to_dict()
        session.remove_vertex(one)
        session.add_edge(9, other)
        assert coloring.to_dict() == before


@pytest.mark.parametrize("label", [int, str])
def test_too_many_vertices_are_refused_with_a_budget_that_will_do(label):
    pairs = [(label(2 * v), label(2 * v + 1)) for v in range(8000)]
    session = Session(memory="2MB")
    session.add_edges(pairs[:10])
    before = session.query().to_dict()
    with pytest.raises(UsageError, match="too small for dynamic on 16,000 vertices") as refusal:
        session.add_edges(pairs)
    assert session.changes() == before
    Session(memory=re.search(r'"(\w+)" would do', str(refusal.value))[1]).add_edges(pairs)
    with pytest.raises(UsageError, match="too small"):
        collections.deque(session.add_edge(u, v) for u, v in pairs)
    assert session.num_vertices % 2 == 0
    session.remove_vertex(label(0))
    session.add_vertex(label(1 if label is str else -1))
    assert_colored(session, pairs[1 : session.num_vertices // 2])


def test_a_default_budget_grows_with_the_vertices(monkeypatch):
    monkeypatch.setattr(streamcolor._base.budget.Budget, "of", classmethod(lambda cls, _: cls(1)))
    session = Session()
    session.add_edges(random_edges(10_000, 100_000))
    assert session.report["holds_all_edges"]


@pytest.mark.parametrize("label", [int, str])
def test_memory_stays_flat_while_vertices_come_and_go(label):
    def slide(session, vertices):
        for vertex in vertices:
            for gap in (1, 2, 7):
                session.add_edge(label(vertex), label(max(vertex - gap, 0)))
            session.remove_vertex(label(vertex - 100))

    def bytes_held():
        # Python keeps freed tuples for reuse, and caches up to 4,096 of the attribute names that
        # Numba makes anew for each call of a kernel. Both would count as held.
        gc.collect()
        (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
        held = tracemalloc.take_snapshot().filter_traces(ours).traces
        return sum(trace.size for trace in held)

    # Threads of other libraries may allocate meanwhile.
    folders = (ROOT / "core", ROOT / "plugins", ROOT / "tests")
    ours = [tracemalloc.Filter(True, str(folder / "*"), all_frames=True) for folder in folders]
    session = Session()
    slide(Session(), range(400))  # This loads the kernels.
    tracemalloc.start(2)
    try:
        slide(session, range(400))
        early = bytes_held()
        slide(session, range(400, 2000))
        late = bytes_held()
    finally:
        tracemalloc.stop()
    assert session.num_vertices == len(session.changes()) == 100
    # The sizes of a dict and of the slots swing by some kilobytes. A leak would take over 100.
    assert 10_000 < late < early + 20_000


def test_starting_colors_are_kept_while_their_graph_arrives():
    edges = random_edges(200, 1500)
    start = {v: 10 * color + v % 3 for v, color in streamcolor.color(edges).to_dict().items()}
    session = Session(start=start)
    for u, v in edges.tolist():
        session.add_edge(u, v)
    assert session.changes() == start
    session.remove_edges(edges[:1000])
    assert len(set(assert_colored(session, edges[1000:]).values())) < 8


def test_a_starting_color_gives_way_only_to_another(tmp_path):
    (file := tmp_path / "start.csv").write_text("vertex,color\na,0\n7,4\n'=b,4\n")
    for start in (file, {"a": 0, 7: 4, "=b": 4}):
        session = Session(start=start)
        session.add_edges([("x", "y"), ("x", "z"), ("x", "a")])
        session.add_edge(7, "x")
        assert (session.color_of("a"), session.color_of(7)) == (0, 4)
        session.add_edge("=b", 7)
        assert session.color_of(7) == 4 != session.color_of("=b")


@pytest.mark.parametrize("start", [{"a": -1}, {"a": 0.5}, 7, "no such file"])
def test_a_bad_start_is_refused_at_once(start):
    with pytest.raises((InputError, UsageError), match=r"start|no such file"):
        Session(start=start)


def test_an_algorithm_is_refused_what_it_does_not_declare():
    class Hookless(StoreAll):
        grows = True

    with pytest.raises(UsageError, match=r"robust cannot run without num_vertices .*declare grows"):
        Session(algorithm="robust")
    with pytest.raises(PluginError, match="needs on_vertices_added"):
        Session(algorithm=Hookless)
    with pytest.raises(UsageError, match="no hook on_start_colors"):
        Session(algorithm=FirstFree, start={})
    session = Session(3, 2)
    session.add_edge(0, 1)
    with pytest.raises(UsageError, match=r"robust cannot remove an edge.*takes_removals"):
        session.remove_edge(0, 1)
    with pytest.raises(UsageError, match="vertices are fixed"):
        session.add_vertex(3)
    assert session.changes() == assert_colored(session, [(0, 1)])


def test_a_released_plugin_may_use_the_new_names_for_itself():
    class Older(StoreAll):
        def grows(self):
            raise AssertionError

        on_changes = on_edge_removed = takes_removals = grows

    session = Session(2, 1, Older)
    session.add_edge(0, 1)
    assert sorted(session.changes().values()) == [0, 1]


def test_without_on_changes_two_answers_are_compared():
    hooks = {name: value for name, value in vars(FirstFree).items() if name != "on_changes"}
    session = Session(algorithm=type("Quiet", (), hooks), contracts=True)
    session.add_edges([("a", "b"), ("b", "c")])
    assert session.changes() == {"a": 0, "b": 1, "c": 0}
    session.add_edge("a", "c")
    assert (session.color_of("c"), session.changes()) == (2, {"c": 2})


@pytest.mark.parametrize("answer", [None, 3, {5: 0}, {0: -1}, [0], {}])
def test_a_bad_result_of_on_changes_is_named(answer):
    class Confused(FirstFree):
        @hookimpl
        def on_changes(self):
            return answer

    session = Session(algorithm=Confused)
    session.add_vertex("a")
    with pytest.raises(AlgorithmError, match="on_changes"):
        session.changes()


def test_with_sizes_a_removal_undoes_one_addition(path):
    session = Session(4, 2, Recounting, contracts=True)
    session.add_edges([(0, 1), (1, 0), (2, 3)])
    with pytest.raises(InputError, match=r"row 1 .*vertex 3 has no edge left"):
        session.remove_edges([(2, 3), (3, 2)])
    session.remove_edge(0, 1)
    session.add_edge(1, 2)
    assert session.changes() == {0: 0, 1: 1, 2: 0, 3: 1}
    session.save(path)
    loaded = Session.load(path, algorithm=Recounting, contracts=True)
    loaded.remove_edges([(0, 1)])
    assert loaded.changes() == {1: 0, 2: 1, 3: 0}
    assert (loaded.report["edges"], loaded.report["verified"]) == (2, True)


@pytest.mark.parametrize("is_set", [False, True])
@pytest.mark.parametrize("limit", [80, 1 << 20])
def test_the_log_holds_the_present_graph(is_set, limit):
    log, model, random = EdgeLog(limit, is_set), collections.Counter(), np.random.default_rng(0)
    for turn in range(200):
        edges = random_edges(6, 4, seed=turn)[:, :: random.choice([1, -1])].copy()
        keys = list(map(frozenset, edges.tolist()))
        if turn % 2:
            log.extend([edges])
            model.update(keys)
        elif is_set and turn % 10 == 0:
            log.remove_vertex(turn % 6)
            model = collections.Counter({e: n for e, n in model.items() if turn % 6 not in e})
        else:
            log.remove([edges[[is_set or model[key] > 0 for key in keys]]])
            model -= {key: model[key] if is_set else 1 for key in keys}
        if turn % 7 == 0:
            assert collections.Counter(frozenset(e) for some in log for e in some.tolist()) == model


def test_with_contracts_an_improper_color_is_never_given():
    class Blind(FirstFree):
        def recolor(self, vertex):
            """Leaves every clash."""

    session = Session(algorithm=Blind, contracts="changes")
    session.add_edge("a", "b")
    for ask in (session.changes, session.query, *[lambda: session.color_of("a")] * 2):
        with pytest.raises(ImproperColoringError, match=r"edge \('a', 'b'\)"):
            ask()


@pytest.mark.usefixtures("ctrl_c")
@pytest.mark.parametrize("hook", ["on_edge", "on_vertices_added", "on_changes"])
def test_ctrl_c_in_a_single_update_loses_nothing_and_a_second_one_is_not_held(hook):
    signals = []

    def interrupt(self):
        while signals:
            signal.raise_signal(signals.pop())

    def update():
        session.add_edge("a", "b")
        return session.changes()

    session = Session(observers=[type("Interrupter", (), {hook: hookimpl(interrupt)})()])
    signals += [signal.SIGINT]
    with pytest.raises(KeyboardInterrupt):
        update()
    assert session.changes() == {"a": 0, "b": 1}
    session.remove_vertex("a")
    session.add_vertex("c")
    signals += [signal.SIGINT] * 2
    with pytest.raises(KeyboardInterrupt):
        update()
    assert (session._driver.failure is None) == (hook == "on_changes")


def test_a_session_runs_on_another_thread():
    session, found = Session(), []
    thread = threading.Thread(
        target=lambda: found.extend([session.add_edge(0, 1), session.changes()])
    )
    thread.start()
    thread.join()
    assert found == [None, {0: 0, 1: 1}]
