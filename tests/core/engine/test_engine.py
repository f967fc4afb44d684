"""The hooks, their order, and what the engine does with a plugin's answer."""

import itertools
import threading

import attrs
import numpy as np
import pytest

import streamcolor
from support import assert_proper, clique, random_graph, simple_edges


class StoreAll:
    def __init__(self):
        self.neighbors = []

    @streamcolor.hookimpl
    def on_pass_start(self, graph):
        self.neighbors = [[] for _ in range(graph.num_vertices)]

    @streamcolor.hookimpl
    def on_edge(self, edges):
        for u, v in edges.tolist():
            self.neighbors[max(u, v)].append(min(u, v))

    @streamcolor.hookimpl
    def on_query(self):
        colors = []
        for earlier in self.neighbors:
            taken = {colors[u] for u in earlier}
            colors.append(next(c for c in itertools.count() if c not in taken))
        return colors


class Answers(streamcolor.Algorithm):
    takes_lists = takes_precolored = True

    def __init__(self, colors, clique=None):
        self.colors, self.clique = colors, clique

    @streamcolor.hookimpl
    def on_query(self):
        return self.colors


class Recorder:
    def __init__(self):
        self.calls, self.edges, self.threads, self.lists = [], [], set(), {}

    @streamcolor.hookimpl
    def on_pass_start(self):
        self.calls.append("start")

    @streamcolor.hookimpl
    def on_edge(self, edges):
        assert edges.dtype == np.uint32
        assert not edges.flags.writeable
        assert len(edges)
        self.calls.append("edges")
        self.edges += edges.tolist()
        self.threads.add(threading.get_ident())

    @streamcolor.hookimpl
    def on_list(self, vertices, offsets, colors):
        for index, vertex in enumerate(vertices.tolist()):
            self.lists[vertex] = colors[offsets[index] : offsets[index + 1]].tolist()

    @streamcolor.hookimpl
    def on_pass_end(self):
        self.calls.append("end")

    @streamcolor.hookimpl
    def on_event(self, event):
        self.calls.append(type(event).__name__)


class CountEnds(streamcolor.Fold):
    def __init__(self, num_vertices, threads):
        self.num_vertices, self.threads = num_vertices, threads

    def empty(self):
        return {"ends": np.zeros(self.num_vertices, np.int64)}

    def add_edges(self, state, edges):
        state["ends"] += np.bincount(edges.ravel(), minlength=self.num_vertices)

    def seal(self, state):
        self.threads.append(threading.current_thread())
        return state


class CountsThrice(streamcolor.FoldAlgorithm):
    def passes(self, graph, run):
        self.threads, self.counts = [], []
        for _ in range(3):
            self.counts.append((yield CountEnds(graph.num_vertices, self.threads))["ends"])
        return np.arange(graph.num_vertices)


PATH = np.array([[0, 1], [1, 2]])


def test_the_plugin_of_the_manual_runs_as_written():
    edges = random_graph(200, 3000)
    coloring = streamcolor.color(edges, algorithm=StoreAll())
    assert_proper(edges, coloring.colors)
    assert coloring.report["passes"] == 1
    assert coloring.report["algorithm"] == "StoreAll"


def test_a_plugin_gets_another_pass_for_each_true():
    class Twice(StoreAll):
        passes = 0

        @streamcolor.hookimpl
        def on_pass_end(self):
            self.passes += 1
            return self.passes < 2

    recorder = Recorder()
    coloring = streamcolor.color(PATH, algorithm=Twice(), observers=[recorder])
    assert recorder.calls == ["start", "edges", "end"] * 2 + ["Answered"]
    assert coloring.report["passes"] == 2


def test_hooks_see_each_edge_once_a_pass_in_one_thread():
    edges = random_graph(300, 30_000)
    noisy = np.concatenate([edges, edges[:, ::-1], [[5, 5]]])
    recorder = Recorder()
    streamcolor.color(noisy, CountsThrice(), "1MB", workers=4, observers=[recorder])
    assert sorted(map(sorted, recorder.edges)) == sorted(map(list, simple_edges(edges) * 3))
    assert recorder.calls.count("edges") > 6
    assert recorder.threads == {threading.get_ident()}


@pytest.mark.parametrize("workers", [1, 3])
def test_folds_run_on_that_many_threads(workers):
    edges = random_graph(300, 30_000)
    algorithm = CountsThrice()
    report = streamcolor.color(edges, algorithm, "1MB", workers=workers).report
    assert len(algorithm.threads) == 3 * workers == 3 * report["threads"]
    assert all((counts == np.bincount(edges.ravel())).all() for counts in algorithm.counts)


def test_one_worker_starts_no_thread(tmp_path, monkeypatch):
    path = tmp_path / "graph.txt"
    np.savetxt(path, random_graph(2000, 300_000), fmt="%d")
    monkeypatch.setattr(threading.Thread, "start", lambda _: pytest.fail("a thread started"))
    report = streamcolor.color(path, memory="4MB", workers=1).report
    assert report["vertices"] == 2000


def test_threads_are_limited_by_the_memory_for_their_states():
    edges = random_graph(20_000, 100_000)
    algorithm = CountsThrice()
    streamcolor.color(edges, algorithm, "1MB", workers=16)
    assert 1 < len(algorithm.threads) / 3 < 8


def test_a_fold_algorithm_that_overrides_a_hook_is_run_through_its_hooks():
    class Watches(CountsThrice):
        seen = 0

        @streamcolor.hookimpl
        def on_edge(self, edges):
            self.seen += len(edges)
            super().on_edge(edges)

    algorithm = Watches()
    streamcolor.color(PATH, algorithm)
    assert algorithm.seen == 6
    assert algorithm.counts[2].tolist() == [1, 2, 1]


def test_an_error_on_any_thread_reaches_the_caller():
    class Fails(CountEnds):
        def seal(self, state):
            if threading.current_thread() is not threading.main_thread():
                raise ZeroDivisionError("on another thread")
            return state

    class Failing(streamcolor.FoldAlgorithm):
        def passes(self, graph, run):
            yield Fails(graph.num_vertices, [])

    before = threading.active_count()
    with pytest.raises(ZeroDivisionError, match="on another thread"):
        streamcolor.color(random_graph(300, 30_000), Failing(), "1MB", workers=2)
    assert threading.active_count() == before


def test_an_algorithm_object_serves_for_several_runs():
    algorithm = streamcolor.load_plugin("algorithms", "greedy")
    assert streamcolor.color(clique(5), algorithm).num_colors == 5
    assert streamcolor.color(PATH, algorithm).num_colors == 2


def test_an_improper_answer_is_caught_with_its_edge():
    with pytest.raises(streamcolor.ImproperColoringError, match="'b' - 'c' has color 1") as caught:
        streamcolor.color([("a", "b"), ("c", "b")], Answers([0, 1, 1]))
    assert caught.value.edge == ("b", "c")


def test_a_wrapper_cannot_get_an_improper_answer_past_the_engine():
    class Meddler:
        @streamcolor.hookimpl(wrapper=True)
        def on_query(self):
            yield
            return [0, 0, 0]

    with pytest.raises(streamcolor.ImproperColoringError):
        streamcolor.color(PATH, observers=[Meddler()])


@pytest.mark.parametrize(
    ("answer", "complaint"),
    [
        (None, "no answer"),
        ([0, 1], "2 colors for 3 vertices"),
        ([0, -1, 0], "left vertex 1 uncolored"),
        ([0.0, 1.5, 0.0], "integers"),
        ([0, 2**70, 0], "integers"),
        ({0: 0, 1: 1, 2: 0}, "integers"),
    ],
)
def test_a_malformed_answer_is_refused(answer, complaint):
    with pytest.raises(streamcolor.AlgorithmError, match=complaint):
        streamcolor.color(PATH, Answers(answer))


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"lists": {0: [4, 5]}}, "vertex 0 has color 2, which is not on its list"),
        ({"lists": {0: [2, 5]}}, r"vertex 2 has color 2, but with no list it may take 0\.\.1"),
        ({"precolored": {1: 7}}, "vertex 1 has color 0, but was precolored 7"),
    ],
)
def test_lists_and_presets_are_verified_too(options, complaint):
    with pytest.raises(streamcolor.ImproperColoringError, match=complaint):
        streamcolor.color(PATH, Answers([2, 0, 2]), **options)


@pytest.mark.parametrize("claimed", [[0, 1, 2], [0, 0], [0, 3]])
def test_a_false_clique_is_caught(claimed):
    with pytest.raises(streamcolor.AlgorithmError, match="clique"):
        streamcolor.color(PATH, Answers([0, 1, 0], claimed))


def test_lists_arrive_whole_sorted_and_free_of_repeats():
    recorder = Recorder()
    lists = {2: [9, 3, 3], 0: [2**60, 1]}
    streamcolor.color(PATH, Answers([1, 0, 3]), lists=lists, observers=[recorder])
    assert recorder.lists == {0: [1, 2**60], 2: [3, 9]}


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"lists": {1: [4, 5, 5]}}, "vertex 1 has length 2, but its degree is 2"),
        ({"lists": {1: []}}, "vertex 1"),
        ({"precolored": {0: 3, 1: 3}}, "the edge 0 - 1 has color 3"),
        ({"precolored": {9: 3}}, "not in the graph.*9"),
        ({"precolored": {1: -3}}, "-3"),
        ({"precolored": {0: 3}, "lists": {0: [1, 2]}}, "vertex 0 has color 3, which is not on"),
    ],
)
def test_lists_and_presets_that_cannot_be_honored_are_bad_input(options, complaint):
    with pytest.raises(streamcolor.InputError, match=complaint):
        streamcolor.color(PATH, Answers([0, 1, 0]), **options)


def test_a_precolored_vertex_needs_no_long_list():
    coloring = streamcolor.color(PATH, Answers([0, 7, 0]), lists={1: [7]}, precolored={1: 7})
    assert coloring.report["verified"]


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"algorithm": "gredy"}, "Did you mean 'greedy'"),
        ({"beta": 0.5}, "does not take the option 'beta'"),
        ({"worker": 2}, "Did you mean 'workers'"),
        ({"algorithm": "deterministic", "lists": {}}, "does not take the option 'lists'"),
        ({"algorithm": StoreAll, "precolored": {}}, "does not take the option 'precolored'"),
        ({"algorithm": StoreAll(), "seed": 1}, "already built"),
        ({"workers": 0}, "workers="),
        ({"memory": "lots"}, "not a memory size"),
    ],
)
def test_options_that_cannot_be_honored_are_refused_before_reading(options, complaint):
    with pytest.raises(streamcolor.UsageError, match=complaint):
        streamcolor.color("no-such-file.txt", **options)


def test_plugins_that_could_never_work_are_refused_at_registration():
    class Unmarked:
        def on_query(self):
            return []

    class Misspelled(StoreAll):
        @streamcolor.hookimpl
        def on_edges(self, edges):
            self.on_edge(edges)

    @attrs.define
    class Unhashable(StoreAll):
        size: int = 0

    for plugin, complaint in [
        (Unmarked(), "Mark it @streamcolor.hookimpl"),
        (Misspelled(), "Did you mean 'on_edge'"),
        (Unhashable(), "eq=False"),
        (Recorder(), "no on_query"),
    ]:
        with pytest.raises(streamcolor.PluginError, match=complaint):
            streamcolor.color(PATH, plugin)


def test_a_graph_with_no_vertices_has_a_coloring_with_no_colors():
    for source in ([], np.empty((0, 2), int)):
        coloring = streamcolor.color(source, contracts=True)
        assert (coloring.num_colors, coloring.to_dict(), coloring.classes()) == (0, {}, [])


def test_a_coloring_gives_its_views():
    coloring = streamcolor.color([("x", "y"), ("y", "z")], Answers([7, 2, 7]))
    assert coloring.to_dict() == {"x": 7, "y": 2, "z": 7}
    assert coloring.classes() == [["y"], ["x", "z"]]
    assert repr(coloring) == "<Coloring of 3 vertices with 2 colors, by Answers>"


def test_verify_takes_a_coloring_or_a_dict_and_names_what_is_wrong():
    edges = [("a", "b"), ("b", "c")]
    assert streamcolor.verify(edges, streamcolor.color(edges)) is None
    for coloring, options, complaint in [
        ({"a": 0, "b": 0, "c": 1}, {}, "'a' - 'b'"),
        ({"a": 0, "b": 1}, {}, "'c' has no color"),
        ({"a": 0, "b": 1, "c": 0}, {"lists": {"b": [5]}}, "not on its list"),
        ({"a": 0, "b": 1, "c": 0}, {"precolored": {"c": 2}}, "was precolored 2"),
    ]:
        with pytest.raises(streamcolor.ImproperColoringError, match=complaint):
            streamcolor.verify(edges, coloring, **options)
    with pytest.raises(streamcolor.UsageError, match="verify does not take the option 'effort'"):
        streamcolor.verify(edges, {}, effort=3)


def test_two_invariants_of_one_name_are_both_reported():
    class Namesake(streamcolor.Contract):
        @streamcolor.hookimpl
        def on_event(self):
            self.at_most(streamcolor.Invariant("first-fit", "one is at most two"), 1, 2, "here")

    report = streamcolor.color(PATH, contracts=["greedy", Namesake]).report
    assert set(report["contracts"]) == {"first-fit", "first-fit (Namesake)"}
