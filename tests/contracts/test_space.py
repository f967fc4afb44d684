"""Mutants that keep the coloring proper, and break a promise about space."""

import functools
import os
from unittest import mock

import numpy as np
import pytest

import streamcolor
from mutants import failure, mutate
from one_pass_support import matchings
from streamcolor import ContractError, Session, UsageError, hookimpl
from streamcolor_contracts._conformance import memory
from streamcolor_contracts._conformance.failure import Fault
from streamcolor_plugins.algorithms import palette
from streamcolor_plugins.algorithms._one_pass import sketches
from streamcolor_plugins.algorithms.deterministic import Deterministic
from streamcolor_plugins.algorithms.lowrandom import LowRandom
from streamcolor_plugins.algorithms.partition import Partition
from streamcolor_plugins.algorithms.robust import Robust
from streamcolor_plugins.algorithms.robust.plan import Plan
from streamcolor_plugins.algorithms.two_pass import TwoPass
from support import random_graph

EDGES = random_graph(1000, 40_000)
HOARD = []


def broken(algorithm, **options):
    with pytest.raises(ContractError) as caught:
        streamcolor.color(EDGES, algorithm, contracts=True, **options)
    return str(caught.value).split()[1]


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("robust-lowrandom", (LowRandom, "_builds_late", "has_repeats and", "True or")),
        ("palette", (palette, "_list_size", "2 * log_n", "log_n**2")),
        ("partition", (Partition, "_block_count", "usual_block_count(graph)", "7")),
        ("partition", (Partition, "_draw", "tabulate(key, blocks,", "tabulate(key, 9,")),
    ],
)
def test_a_bound_that_moves_with_the_fault_is_no_excuse(name, edit, monkeypatch):
    mutate(monkeypatch, *edit)
    monkeypatch.setattr(Partition, "_chance", lambda *_: 1)
    options = {"blocks": 60} if "9," in edit[-1] else {}
    assert broken(name, seed=0, **options).startswith("space-")


@pytest.mark.parametrize(
    ("base", "options", "changes"),
    [
        (Robust, {"beta": 0}, {"_beta": 0.4}),
        (Deterministic, {}, {"extra_bits": 3}),
        (TwoPass, {"blocks": 16}, {"_given": 2}),
    ],
)
def test_the_options_are_the_users_and_not_what_the_algorithm_made_of_them(base, options, changes):
    algorithm = base(**options)
    vars(algorithm).update(changes)
    assert broken(algorithm) == "space-parameters"


class KeepsTables(Robust):
    def _flush(self, buffer):
        self.keep(np.ones((40, self._graph.num_vertices)))
        super()._flush(buffer)

    def keep(self, tables):
        self.kept = [*getattr(self, "kept", []), tables]


class InAGlobal(KeepsTables):
    def keep(self, tables):
        HOARD.append(tables)


class InACache(KeepsTables):
    def keep(self, tables):
        _cached(os.urandom(8))


@functools.cache
def _cached(_key):
    return bytes(320_000)


class AllAtOnce(Robust):
    def _flush(self, buffer):
        tables = np.ones((1000, self._graph.num_vertices))
        super()._flush(buffer[: len(tables) * 2])


class BehindAView(KeepsTables):
    def keep(self, tables):
        super().keep(tables[0, :1])


class BehindAnIterator(KeepsTables):
    def keep(self, tables):
        super().keep(tables.flat)


class FromTheStart(Robust):
    def __init__(self, beta):
        super().__init__(beta)
        self.tables = np.ones(10**6)


@pytest.mark.parametrize(
    "mutant",
    [KeepsTables, InAGlobal, InACache, AllAtOnce, BehindAView, BehindAnIterator, FromTheStart],
)
def test_memory_that_is_not_announced_is_measured(mutant):
    assert broken(mutant, beta=0, memory="4MB") == "within-memory"
    assert broken(mutant, beta=0) == "space-bytes"
    HOARD.clear()
    _cached.cache_clear()


@pytest.mark.parametrize("place", ["HOARD", "extended.kept", "Plan.kept"])
def test_memory_is_found_in_the_modules_and_classes_that_an_algorithm_calls(place, monkeypatch):
    for owner, name in [(sketches, "HOARD"), (sketches, "Plan"), (Plan, "kept")]:
        monkeypatch.setattr(owner, name, Plan if name == "Plan" else [], raising=False)
    hoarding = f"{place}.append(np.ones(1000)); keys.sort()"
    mutate(monkeypatch, sketches, "extended", "keys.sort()", hoarding)
    sketches.extended.kept = []
    assert broken("robust", beta=0) == "space-bytes"


class Holds:
    """Holds an array and two views of it, beside a large option."""

    def __init__(self, option):
        self.option = option

    @hookimpl
    def on_pass_start(self, graph):
        self.graph, self.array = graph, np.zeros(10**6, np.uint8)
        self.views = self.array[1:], graph.degrees[1:]

    @hookimpl
    def on_query(self):
        return np.arange(self.graph.num_vertices)


def test_peak_bytes_counts_each_array_once_and_nothing_that_was_given():
    report = streamcolor.color(EDGES, Holds, option=np.zeros(10**6), contracts=True).report
    assert 10**6 <= report["peak_bytes"] < 10**6 + 2000
    assert "peak_bytes" not in streamcolor.color(EDGES, Holds, option=None).report


def test_a_constant_that_the_constructor_only_names_is_not_its_state():
    class Refers(Holds):
        def __init__(self):
            self.table = EDGES

    assert streamcolor.color(EDGES, Refers, contracts=True).report["peak_bytes"] < 10**6 + 2000


def test_measuring_neither_runs_nor_alters_the_code_of_a_plugin():
    class Touchy(Holds):
        def __sizeof__(self):
            raise RuntimeError

        @hookimpl
        def on_pass_start(self, graph, run):
            super().on_pass_start(graph)
            variables = locals()
            run.announce(streamcolor.Event())
            assert variables["graph"] is graph

    assert streamcolor.color(EDGES, Touchy, option=mock.MagicMock(), contracts=True).num_colors


def test_the_kit_measures_the_constructor_and_a_graph_with_a_hub():
    class Early(Partition):
        def __init__(self):
            super().__init__()
            self.table = np.ones(10**7)

    class Padded(Holds):
        def memory_needed(self, graph):
            return 10**6 + 50 * graph.num_edges

        @hookimpl
        def on_pass_start(self, graph):
            self.graph, self.rows = graph, np.ones((graph.num_vertices, graph.max_degree), "i4")

    for build in (Early, lambda: Padded(None)):
        with pytest.raises(Fault, match="it took"):
            memory.require_declared_memory(build)


def test_the_kit_holds_a_built_in_to_its_theorem_whatever_memory_it_asks_for():
    class Greedier(Partition):
        def memory_needed(self, graph):
            return 100 * super().memory_needed(graph)

        def _chosen(self, edges):
            self.all = [*getattr(self, "all", []), edges.copy()]
            return super()._chosen(edges)

    assert "space-bytes" in str(failure(Greedier, {"seed": 0}))


def test_the_kit_sees_memory_that_is_gone_before_any_event():
    class Wasteful(Partition):
        def _chosen(self, edges):
            np.ones((self._graph.num_vertices, self._graph.num_vertices))
            return super()._chosen(edges)

    error = failure(Wasteful, {"seed": 0})
    assert error.check == "memory"
    assert "its memory_needed is" in str(error)


def test_memory_is_not_passed_where_no_run_was_measured():
    class Boundless(Partition):
        def memory_needed(self, graph):
            return super().memory_needed(graph) if graph.num_vertices < 99 else 1 << 29

    assert not memory.require_declared_memory(Boundless)
    assert memory.require_declared_memory(Partition)


def test_algorithm_3_lets_go_of_spent_copies_before_it_feeds_the_others():
    report = streamcolor.color(matchings(10_000, 7), "robust-lowrandom", contracts="space").report
    assert report["peak_bytes"] < 8 * report["stored_edges"] + 100 * report["vertices"]


def test_partition_is_sized_by_the_edges_where_they_are_known():
    star = np.array([(0, v) for v in range(1, 20_000)])
    assert streamcolor.color(star, "partition", blocks=2, memory="8MB").num_colors <= 4
    with pytest.raises(UsageError, match="too small"):
        Session(20_000, 19_999, "partition", blocks=2, memory="8MB")
    options = {"blocks": 2, "max_edges": 20_000, "contracts": True}
    session = Session(20_000, 19_999, "partition", memory="16MB", **options)
    session.add_edges(star)
    assert session.query().num_colors <= 4
