"""Mutants that keep the coloring proper, and break a promise about chance or robustness."""

import collections
import itertools

import attrs
import numpy as np
import pytest

import streamcolor
from mutants import failure, mutate
from streamcolor import Session, UsageError, hookimpl
from streamcolor_contracts import ConformanceError, check_algorithm
from streamcolor_contracts._conformance import duels
from streamcolor_contracts._conformance.failure import Fault
from streamcolor_contracts._conformance.randomness import require_randomness
from streamcolor_plugins.adjacency import adjacency
from streamcolor_plugins.algorithms._one_pass import hashing
from streamcolor_plugins.algorithms.partition import Partition
from streamcolor_plugins.algorithms.robust import Robust
from streamcolor_plugins.algorithms.robust.plan import Plan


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
