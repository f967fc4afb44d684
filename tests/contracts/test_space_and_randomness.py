"""Mutants that keep the coloring proper, and break a promise about space or randomness."""

import collections
import functools
import itertools
import os

import attrs
import numpy as np
import pytest

import streamcolor
from mutants import mutate
from one_pass_support import matchings
from streamcolor import ContractError, Session, UsageError, hookimpl
from streamcolor_contracts import ConformanceError, check_algorithm
from streamcolor_contracts._conformance import duels, memory
from streamcolor_contracts._conformance.failure import Fault
from streamcolor_contracts._conformance.randomness import require_randomness
from streamcolor_plugins.adjacency import adjacency
from streamcolor_plugins.algorithms import palette
from streamcolor_plugins.algorithms._one_pass import hashing, sketches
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


def failure(factory, options=None):
    with pytest.raises(ConformanceError) as caught:
        check_algorithm(factory, options, examples=1, max_vertices=4)
    return caught.value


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


@pytest.mark.parametrize("mutant", [KeepsTables, InAGlobal, InACache, AllAtOnce])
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


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ((hashing, "random_bytes", "{seed}", "{seed % 65536}"), "the seeds 0 and 10737"),
        ((hashing, "random_bytes", "if seed is None", "if False"), "two runs without a seed"),
        ((hashing, "random_bytes", "{seed}", "{seed % 2}"), "the seeds 0 and 2"),
        ((hashing, "random_bytes", "seed is None", "not seed"), "the seed 0 does not fix"),
        (
            (
                Partition,
                "_draw",
                "self._run.report",
                "self._blocks = self.cycle(); self._run.report",
            ),
            "the same vertices together",
        ),
    ],
)
def test_a_false_claim_of_randomness(edit, message, monkeypatch):
    def cycle(self):
        count = self._block_count(self._graph)
        names = np.random.default_rng(list(self._secret)).permutation(count)
        return names[np.arange(len(self._blocks)) % count]

    monkeypatch.setattr(Partition, "cycle", cycle, raising=False)
    mutate(monkeypatch, *edit)
    monkeypatch.setattr(f"{Partition.__base__.__module__}.random_bytes", hashing.random_bytes)
    error = failure("partition", {"seed": 1})
    assert error.check == "randomized"
    assert message in str(error)


def test_a_robust_algorithm_with_few_possible_secrets():
    seeds = itertools.cycle(range(16))
    with pytest.raises(Fault, match="two runs without a seed"):
        require_randomness(lambda: Robust(beta=0, seed=next(seeds)))


class OneHash(streamcolor.Algorithm):
    """Random blocks that never change, so that an adversary can have every edge stored."""

    one_pass = robust = True

    def count(self, graph):
        return 16

    @hookimpl
    def on_pass_start(self, graph):
        self.blocks = np.random.default_rng(0).integers(0, self.count(graph), graph.num_vertices)
        self.edges, self.stored_edges = [np.empty((0, 2), np.uint32)], 0

    @hookimpl
    def on_edge(self, edges):
        self.edges.append(edges[self.blocks[edges[:, 0]] == self.blocks[edges[:, 1]]])
        self.stored_edges += len(self.edges[-1])

    @hookimpl
    def on_query(self):
        rows = adjacency(len(self.blocks), np.concatenate(self.edges))
        local = streamcolor.load_plugin("offline", "first-fit").color(rows)
        return local * (self.blocks.max(initial=0) + 1) + self.blocks

    def color_bound(self, graph):
        return self.count(graph) * (graph.max_degree + 1)


@pytest.mark.parametrize(
    ("bound", "message"),
    [
        (lambda graph: None, "no bounds that an adversary could break"),
        (lambda graph: graph.num_vertices * graph.max_degree, "no bounds that an adversary"),
        (lambda graph: 10_000 + 2 * graph.num_vertices, "past its bound|declared-stored-edges"),
    ],
)
def test_robustness_is_not_passed_without_bounds_that_bite(bound, message):
    mutant = type("Mutant", (OneHash,), {"stored_edges_bound": staticmethod(bound)})
    with pytest.raises(ConformanceError, match=f"'robust'.*({message})"):
        check_algorithm(mutant, examples=1, max_vertices=4)


class NeverCounts(OneHash):
    most_counted = 0

    @hookimpl
    def on_edge(self, edges):
        super().on_edge(edges)
        self.stored_edges = min(self.stored_edges, self.most_counted)

    def stored_edges_bound(self, graph):
        return 2 * graph.num_vertices if graph.num_vertices > 500 else None


class StopsCounting(NeverCounts):
    most_counted = 1000


class BitesInTurns(OneHash):
    """Its colors bite only at small degrees, and its edges only where all blocks are tiny."""

    def count(self, graph):
        return max(graph.max_degree, 1) ** 2

    def stored_edges_bound(self, graph):
        return 40 * graph.num_vertices


class GivesUp(OneHash):
    """Once it is out of room, it gives each vertex a color of its own, and declares so."""

    has_given_up = False

    @hookimpl
    def on_edge(self, edges):
        if self.stored_edges + len(edges) > 2 * len(self.blocks):
            self.has_given_up, self.blocks = True, np.arange(len(self.blocks))
        super().on_edge(edges)

    def count(self, graph):
        return graph.num_vertices if self.has_given_up else 16

    def stored_edges_bound(self, graph):
        return 2 * graph.num_vertices


@pytest.mark.parametrize(
    ("mutant", "message"),
    [
        (NeverCounts, "while it counted 0 stored edges"),
        (StopsCounting, "does not count all that it keeps"),
        (BitesInTurns, "against an adversary that ignores the answers"),
        (GivesUp, "color_bound grew during the game"),
    ],
)
def test_robustness_is_not_passed_on_figures_that_hide_a_loss(mutant, message):
    error = failure(mutant)
    assert error.check == "robust"
    assert message in str(error)


class InSets(streamcolor.Algorithm):
    """Sound, though an adversary costs it far more edges, and each edge hundreds of bytes."""

    one_pass = robust = True

    @hookimpl
    def on_pass_start(self, graph):
        count, degree = graph.num_vertices, graph.max_degree
        self.hashes = np.random.default_rng(0).integers(0, degree**2 + 1, (degree // 2 + 1, count))
        self.sketches = [collections.defaultdict(set) for _ in self.hashes]
        self.epoch = self.seen = self.stored_edges = 0

    @hookimpl
    def on_edge(self, edges):
        for epoch in range(self.epoch, len(self.hashes)):
            alike = self.hashes[epoch, edges[:, 0]] == self.hashes[epoch, edges[:, 1]]
            for u, v in edges[alike].tolist():
                self.sketches[epoch][u].add(v)
                self.sketches[epoch][v].add(u)
        held = sum(len(row) for sketch in self.sketches for row in sketch.values())
        self.stored_edges, self.seen = max(self.stored_edges, held // 2), self.seen + len(edges)
        while self.seen > (self.epoch + 1) * self.hashes.shape[1]:
            self.sketches[self.epoch].clear()
            self.epoch += 1

    @hookimpl
    def on_query(self):
        local = np.zeros(self.hashes.shape[1], np.int64)
        for vertex, row in self.sketches[self.epoch].items():
            local[vertex] = min(set(range(len(row) + 1)) - {local[other] for other in row})
        return local * len(self.hashes) ** 2 * 4 + self.hashes[self.epoch]

    def color_bound(self, graph):
        return (graph.max_degree**2 + 1) * (graph.max_degree + 1)

    def stored_edges_bound(self, graph):
        return 4 * graph.num_vertices


def test_a_robust_algorithm_in_plain_python_wins_its_duels():
    assert duels.survives_duels("InSets", {"InSets": InSets}, seed=0)


def test_chance_that_only_renames_the_colors():
    class Renames(OneHash):
        robust, randomized = False, True

        @hookimpl
        def on_query(self):
            colors = super().on_query()
            return np.random.default_rng().permutation(colors.max(initial=0) + 1)[colors]

    assert "only in the names of the colors" in str(failure(Renames))


@pytest.mark.parametrize(
    ("change", "beta"), [(lambda beta: beta**0.5, 0.5), (lambda beta: 2 * beta**2, 0.3)]
)
def test_a_subclass_that_hands_on_another_beta(change, beta):
    class Changes(Robust):
        def __init__(self, beta=0):
            super().__init__(change(beta), seed=0)

    assert f"at beta={beta} fails the check 'proper'" in str(failure(Changes, {"beta": 0}))


def test_the_misprinted_number_of_blocks_fails_at_one_half(monkeypatch):
    honest = Plan.at

    def misprinted(graph, beta):
        blocks = max(1, round(graph.max_degree ** (2 - beta)))
        return attrs.evolve(honest(graph, beta), slow_blocks=blocks)

    monkeypatch.setattr(Plan, "at", misprinted)
    assert "robust at beta=0.5 fails" in str(failure("robust", {"beta": 0, "seed": 1}))


@pytest.mark.parametrize("name", ["robust", "robust-lowrandom"])
def test_a_smaller_failure_probability_widens_the_bounds(name, tmp_path):
    reports = [
        streamcolor.duel(name, "hub", 300, 16, seed=0, contracts=True, failure_probability=chance)
        for chance in (0.01, 1e-12)
    ]
    assert [report["outcome"] for report in reports] == ["survived"] * 2
    loose, tight = (report["duel"]["stored_edges_bound"] for report in reports)
    assert loose < tight
    if name == "robust-lowrandom":
        assert [report["copies"] for report in reports] == [11, 44]
    Session(300, 16, name, failure_probability=0.01).save(tmp_path / "session")
    assert Session.load(tmp_path / "session").report["failure_probability"] == 0.01
    for wrong in (0, 1, "small", float("nan")):
        with pytest.raises(UsageError, match="failure_probability"):
            Session(300, 16, name, failure_probability=wrong)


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


ONE_PASS = [
    "robust",
    "robust-lowrandom",
    "robust-cubic",
    "sketch-switching",
    "palette",
    "partition",
]
SOUND = [*ONE_PASS, "deterministic", "list", "linear", "two-pass", "brooks", "greedy"]


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_algorithm_trips_nothing(name):
    """Set STREAMCOLOR_SEEDED_RUNS for more than a few runs."""
    for seed in range(int(os.environ.get("STREAMCOLOR_SEEDED_RUNS", 4))):
        random = np.random.default_rng(seed)
        count, degree = 2 * int(random.integers(1, 30)), int(random.integers(1, 25))
        edges = matchings(count, degree, seed)
        options = {"seed": seed} if name in ONE_PASS else {}
        if name == "robust":
            options["beta"] = (0, 0.5, 1 / 3, None)[seed // 2 % 4]
        if name in ONE_PASS and seed % 2:
            session = Session(count, degree, name, contracts=True, **options)
            for part in np.array_split(edges, 3):
                session.add_edges(part)
                report = session.query().report
        else:
            report = streamcolor.color(edges, name, contracts=True, workers=1, **options).report
        assert report["contracts"]["within-memory"]["checks"] >= 1
        assert name in ("greedy", "brooks") or report["contracts"]["space-bytes"]["checks"] >= 1
