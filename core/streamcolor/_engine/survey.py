"""The pass before the algorithm's: degrees, and whether lists and presets can be honored."""

from typing import NamedTuple

import attrs
import numpy as np

from streamcolor._base.errors import InputError, UsageError
from streamcolor._base.kernel import Array, frozen, kernel
from streamcolor._engine.runner import Runner
from streamcolor._engine.settings import Settings
from streamcolor._engine.stating import source_name, state_problem
from streamcolor._engine.verifier import Verifier
from streamcolor._interface.folds import Fold, State
from streamcolor._interface.graph import Graph
from streamcolor._labels.sequences import quote


class CountDegrees(Fold):
    digest_key = "CountDegrees"
    title = "Counting degrees"

    def __init__(self, num_vertices: int, reads_edges: bool, reads_lists: bool) -> None:
        self.reads_edges, self.reads_lists = reads_edges, reads_lists
        self._lengths = {
            "degrees": num_vertices * reads_edges,
            "list_sizes": num_vertices * reads_lists,
        }

    def empty(self) -> State:
        return {name: np.zeros(length, np.int64) for name, length in self._lengths.items()}

    def state_bytes(self) -> int:
        return 8 * sum(self._lengths.values())

    def add_edges(self, state: State, edges: Array) -> None:
        _count_ends(edges, state["degrees"])

    def add_lists(self, state: State, vertices: Array, offsets: Array, colors: Array) -> None:
        # One more than the length, so that an empty list differs from none.
        state["list_sizes"][vertices] += np.diff(offsets) + 1


@kernel
def _count_ends(edges: Array, degrees: Array) -> None:
    for index in range(len(edges)):
        degrees[edges[index, 0]] += 1
        degrees[edges[index, 1]] += 1


class Survey(NamedTuple):
    graph: Graph
    list_sizes: Array | None
    """The length of each vertex's list, or 0."""
    short_lists: str | None
    """What to say of lists that are no longer than their vertices' degrees, if there are any."""


def survey(runner: Runner, settings: Settings, spare: int) -> Survey:
    facts, labels = runner.facts, runner.facts.labels
    problem = state_problem(settings, facts)
    presets = problem.precolored
    count = CountDegrees(len(labels), facts.degrees is None, facts.has_lists)
    verifier = None if presets is None else Verifier(presets, facts, problem)
    state, *others = runner.run_pass([count, *(verifier.folds if verifier else [])], spare, None)
    if verifier and (fault := verifier.verdict(others).fault):
        where = source_name(settings.precolored, "precolored")
        # A class that the presets alone overfill is a clash of two options, not a fault of a file.
        kind = UsageError if fault.constraint == "capacity" else InputError
        raise kind(f"{where}: these colors cannot be kept: {fault.message}")
    degrees = state["degrees"] if facts.degrees is None else facts.degrees
    lengths = short_lists = None
    if facts.has_lists:
        has_list = frozen(state["list_sizes"] > 0)
        problem = attrs.evolve(problem, has_list=has_list)
        lengths = (state.pop("list_sizes") - 1).clip(0)
        short = has_list & (lengths <= degrees) & (True if presets is None else presets < 0)
        if short.any():
            vertex, where = int(short.argmax()), source_name(settings.options.lists, facts.name)
            short_lists = (
                f"{where}: the list of vertex {quote(labels[vertex])} "
                f"has length {lengths[vertex]}, but its degree is {degrees[vertex]}, so it needs "
                f"at least {degrees[vertex] + 1} colors. Lists that are too short: {short.sum():,}."
            )
    graph = Graph(
        num_vertices=len(labels),
        max_degree=int(degrees.max(initial=0)),
        num_edges=int(degrees.sum()) // 2,
        degrees=frozen(degrees),
        labels=labels,
        precolored=presets,
        has_list=problem.has_list,
        clique=facts.clique,
        orders=facts.orders,
        structure=facts.structure,
        problem=problem,
    )
    return Survey(graph, lengths, short_lists)
