"""Every built-in conforms, and plugins broken one way each are told how."""

import itertools
import random
from importlib import metadata

import numpy as np
import pytest

import streamcolor
from streamcolor import hookimpl
from streamcolor_contracts import ConformanceError, check_algorithm
from streamcolor_contracts._conformance import driver
from streamcolor_contracts.strategies import Game, Stream
from streamcolor_plugins.algorithms.palette import Palette
from streamcolor_plugins.algorithms.partition import Partition

ALWAYS = ["proper", "repeated-edges", "any-order"]
FOLDS = ["deterministic", "folds", "memory"]
MULTI_PASS = ["precolored", *FOLDS]
RANDOM = ["randomized", "memory"]
ONE_PASS = ["one-pass", "save-and-load"]
BUILT_IN = {
    "auto": ({}, MULTI_PASS),
    "greedy": ({"effort": 2}, MULTI_PASS),
    "deterministic": ({}, MULTI_PASS),
    "list": ({}, ["lists", *MULTI_PASS]),
    "robust": ({"beta": 0, "seed": 1}, [*ONE_PASS, "robust", *RANDOM]),
    "robust-lowrandom": ({"seed": 1}, [*ONE_PASS, "robust", *RANDOM]),
    "robust-cubic": ({"seed": 1}, [*ONE_PASS, "robust", *RANDOM]),
    "sketch-switching": ({"seed": 1}, [*ONE_PASS, "removals", "robust", *RANDOM]),
    "palette": ({"seed": 1}, ["lists", *ONE_PASS, *RANDOM]),
    "partition": ({"seed": 1}, [*ONE_PASS, *RANDOM]),
    "two-pass": ({"blocks": 2}, FOLDS),
    "linear": ({}, FOLDS),
    "brooks": ({}, FOLDS),
    "dynamic": ({}, [*ONE_PASS, "removals", "growth", "memory"]),
}


def test_the_table_has_every_built_in():
    ours = metadata.distribution("streamcolor").entry_points.select(group="streamcolor.algorithms")
    assert ours.names == set(BUILT_IN)


# The bounds of these bite only in long duels, so the slow test below has them.
@pytest.mark.parametrize(
    "name", sorted({*BUILT_IN} - {"robust-lowrandom", "robust-cubic", "sketch-switching"})
)
def test_a_built_in_passes_the_checks_that_its_declarations_call_for(name):
    options, checks = BUILT_IN[name]
    assert check_algorithm(name, options, examples=6, max_vertices=7) == [*ALWAYS, *checks]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "more"),
    [
        *((name, {}) for name in BUILT_IN),
        ("auto", {"greedy_passes": 0}),
        ("deterministic", {"palette_size": "max-degree", "extra_bits": 2}),
        ("robust", {"beta": 0.5}),
    ],
)
def test_a_built_in_passes_on_more_and_larger_graphs(name, more):
    options, checks = BUILT_IN[name]
    assert check_algorithm(name, options | more, examples=20, max_vertices=16) == [*ALWAYS, *checks]


def first_fit(neighbors, order=None, lists=None):
    colors = {}
    for vertex in range(len(neighbors)) if order is None else order:
        taken = {colors.get(other) for other in neighbors[vertex]}
        choices = (lists or {}).get(vertex) or itertools.count()
        colors[vertex] = next(color for color in choices if color not in taken)
    return [colors[vertex] for vertex in sorted(colors)]


class StoreAll:
    @hookimpl
    def on_pass_start(self, graph):
        self.graph, self.batches = graph, []

    @hookimpl
    def on_edge(self, edges):
        self.batches.append(edges.copy())

    def edges(self):
        return [edge for batch in self.batches for edge in batch.tolist()]

    def neighbors(self):
        neighbors = [set() for _ in range(self.graph.num_vertices)]
        for u, v in self.edges():
            neighbors[u].add(v)
            neighbors[v].add(u)
        return neighbors

    def answer(self):
        return first_fit(self.neighbors())

    @hookimpl
    def on_query(self):
        return self.answer()


def failure(factory, options=None, **settings):
    with pytest.raises(ConformanceError) as caught:
        check_algorithm(factory, options, **{"examples": 25, "max_vertices": 6, **settings})
    return caught.value


def size(error):
    return error.case.stream.num_vertices, len(error.case.stream.graph.edges)


def test_with_nothing_declared_only_a_proper_coloring_is_required():
    class Arbitrary(StoreAll):
        def answer(self):
            count = self.graph.num_vertices
            return [7 * color for color in random.sample(range(count), count)]

    assert check_algorithm(Arbitrary, examples=10) == ALWAYS


def test_true_declarations_pass_but_robustness_needs_bounds():
    class Honest(StoreAll):
        deterministic = one_pass = robust = True

        def color_bound(self, graph):
            return graph.max_degree + 1

    passed = check_algorithm(lambda: Honest(), examples=10, max_vertices=6)
    assert passed == [*ALWAYS, "deterministic", "one-pass"]


def test_a_lost_last_batch():
    class Lagging(StoreAll):
        def edges(self):
            return [edge for batch in self.batches[:-1] for edge in batch.tolist()]

    error = failure(Lagging)
    assert error.check == "proper"
    assert size(error) == (2, 1)
    assert "it loses its last batch" in str(error)
    assert repr(error.case.stream) in str(error)


def test_a_missed_isolated_vertex():
    class SeenOnly(StoreAll):
        def answer(self):
            neighbors = self.neighbors()
            return first_fit(neighbors, [v for v, row in enumerate(neighbors) if row])

    error = failure(SeenOnly)
    assert error.case.stream == Stream(1, ())
    assert "0 colors for 1 vertices" in str(error)
    assert "passes without the isolated vertices" in str(error)


def test_a_batch_that_is_kept_without_a_copy():
    class Borrowing(StoreAll):
        @hookimpl
        def on_edge(self, edges):
            self.batches.append(edges)

    assert "valid during the call only" in str(failure(Borrowing))


def test_an_assumption_that_the_lower_end_comes_first_gets_no_false_hint():
    class Oriented(StoreAll):
        def edges(self):
            return [(u, v) for u, v in super().edges() if u < v]

    error = failure(Oriented)
    assert error.case.stream == Stream(2, (((1, 0),),))
    assert "seems" not in str(error)
    assert "last batch" not in str(error)


def test_a_bad_edge_beside_an_isolated_vertex_gets_no_false_hint():
    class Parity(StoreAll):
        def answer(self):
            return [vertex % 2 for vertex in range(self.graph.num_vertices)]

    error = failure(Parity)
    assert size(error) == (3, 1)
    assert "isolated" not in str(error)


def test_a_fault_that_only_a_large_graph_shows_is_still_made_small():
    class Narrow(StoreAll):
        def edges(self):
            return [edge for edge in super().edges() if max(edge) < 16]

    assert size(failure(Narrow, examples=1, max_vertices=8)) == (17, 1)


def test_an_exception_is_named_and_kept_as_the_cause():
    class Crashing(StoreAll):
        def answer(self):
            return [color + 0 // self.graph.max_degree for color in super().answer()]

    error = failure(Crashing)
    assert "it raised ZeroDivisionError" in str(error)
    assert isinstance(error.__cause__, ZeroDivisionError)


def test_a_failure_at_random_is_reported_as_one():
    generator = random.Random(0)

    class Unlucky(StoreAll):
        def edges(self):
            return super().edges() if generator.random() < 0.8 else []

    assert "only now and then" in str(failure(Unlucky))


def test_an_endless_run_is_stopped(monkeypatch):
    class Endless(StoreAll):
        @hookimpl
        def on_pass_end(self):
            return True

    monkeypatch.setattr(driver, "MOST_PASSES", 20)
    assert "still asks for another pass after 20" in str(failure(Endless))


def test_a_repeated_edge_that_cancels_itself():
    class Toggling(StoreAll):
        def edges(self):
            edges = [tuple(sorted(edge)) for edge in super().edges()]
            return [edge for edge in edges if edges.count(edge) % 2]

    error = failure(Toggling)
    assert (error.check, size(error)) == ("repeated-edges", (2, 2))


def test_an_assumption_that_every_pass_has_one_order():
    class ByPosition(StoreAll):
        first = None

        @hookimpl
        def on_pass_end(self):
            if self.first is None:
                self.first = super().edges()
                return True
            self.batches = [np.array([*self.first[::2], *super().edges()[1::2]])]
            return False

    error = failure(ByPosition)
    assert error.check == "any-order"
    assert "each pass gave the batches in another order" in str(error)


@pytest.mark.parametrize(
    ("cause", "shift"),
    [
        ("the order of the edges", lambda self: sum(self.edges()[0])),
        ("which end of an edge comes first", lambda self: sum(u for u, _ in self.edges())),
        ("the cut into batches", lambda self: len(self.batches)),
        ("random choices", lambda self: random.getrandbits(40)),
    ],
)
def test_a_false_claim_of_determinism_is_traced_to_its_cause(cause, shift):
    class Shifted(StoreAll):
        deterministic = True

        def answer(self):
            offset = shift(self) if self.batches else 0
            return [color + offset for color in super().answer()]

    error = failure(Shifted)
    assert error.check == "deterministic"
    assert f"its colors depend on {cause}." in str(error)
    assert size(error)[1] <= 2


def test_a_false_color_bound():
    class Brooks(StoreAll):
        def color_bound(self, graph):
            return max(graph.max_degree, 3)

    error = failure(Brooks)
    assert "declared-colors" in str(error)
    assert "found 4, but it must be at most 3" in str(error)
    assert size(error)[0] <= 6


def test_a_false_claim_of_one_pass():
    class Consuming(StoreAll):
        one_pass = True

        def answer(self):
            colors, self.batches = super().answer(), []
            return colors

    error = failure(Consuming)
    assert (error.check, size(error)[1]) == ("one-pass", 2)
    assert "queried after each batch" in str(error)


@pytest.mark.slow
def test_a_saved_state_that_forgets_edges():
    class Amnesiac(StoreAll):
        one_pass = True

        def save_state(self):
            return {}, {}

        def load_state(self, fields, arrays):
            self.batches = []

    error = failure(Amnesiac)
    assert (error.check, size(error)) == ("save-and-load", (2, 1))


@pytest.mark.parametrize(
    ("oblivious", "size"), [(Partition, 8), pytest.param(Palette, 24, marks=pytest.mark.slow)]
)
def test_a_false_claim_of_robustness(oblivious, size):
    class Boastful(oblivious):
        robust = True

    error = failure(Boastful, {"seed": 1}, examples=4, max_vertices=size)
    assert error.check == "robust"
    assert isinstance(error.case, Game)
    assert "lost to an adversary that joins vertices of one color" in str(error)


@pytest.mark.parametrize("claim", ["lists", "precolored"])
def test_a_constraint_that_is_taken_and_ignored(claim):
    error = failure(type("Ignoring", (StoreAll,), {f"takes_{claim}": True}))
    assert (error.check, size(error)) == (claim, (1, 0))


@pytest.mark.slow
def test_an_assumption_that_lists_come_after_the_edges():
    class Eager(StoreAll):
        takes_lists = True

        def __init__(self):
            self.lists = {}

        @hookimpl
        def on_edge(self, edges):
            self.lists = {}
            super().on_edge(edges)

        @hookimpl
        def on_list(self, vertices, offsets, colors):
            rows = np.split(colors, offsets[1:-1])
            self.lists |= {v: row.tolist() for v, row in zip(vertices.tolist(), rows, strict=True)}

        def answer(self):
            return first_fit(self.neighbors(), lists=self.lists)

    assert "when lists came among the edges" in str(failure(Eager))


class Matrix(streamcolor.Fold):
    def __init__(self, count):
        self.count = count

    def empty(self):
        return {"joined": np.zeros((self.count, self.count), np.int64)}

    def add_edges(self, state, edges):
        state["joined"][edges[:, 0], edges[:, 1]] = 1

    def finish(self, state):
        joined = np.asarray(state["joined"])
        return [set(np.flatnonzero(row).tolist()) for row in joined + joined.T]


class Overwriting(Matrix):
    def merge(self, state, other):
        return other


class Boxed(Matrix):
    def empty(self):
        return {"joined": super().empty()["joined"].astype(object)}


@pytest.mark.parametrize(
    ("fold", "message"), [(Overwriting, "folded in parts"), (Boxed, "dict of numeric arrays")]
)
def test_a_fold_that_works_in_one_part_only(fold, message):
    class Folding(streamcolor.FoldAlgorithm):
        def passes(self, graph, run):
            return first_fit((yield fold(graph.num_vertices)))

    error = failure(Folding)
    assert error.check == "folds"
    assert message in str(error)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"factory": StoreAll()}, "needs a new StoreAll for each run"),
        ({"factory": "gredy"}, "Did you mean 'greedy'"),
        ({"factory": "greedy", "options": {"beta": 1}}, "does not take the option 'beta'"),
        ({"factory": StoreAll, "examples": 0}, "examples must be"),
        ({"factory": StoreAll, "max_vertices": "9"}, "max_vertices must be"),
    ],
)
def test_misuse_is_not_taken_for_a_failure(arguments, message):
    with pytest.raises(streamcolor.UsageError, match=message):
        check_algorithm(**arguments)
