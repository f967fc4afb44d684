"""The pass before the algorithm's: degrees, and whether lists and presets can be honored."""

import os
from typing import Any

import numpy as np

from streamcolor._base.errors import InputError
from streamcolor._base.kernel import Array, frozen, kernel
from streamcolor._colorfiles.read import read_coloring
from streamcolor._engine.inspection import Inspection
from streamcolor._engine.runner import Runner
from streamcolor._engine.settings import Settings
from streamcolor._interface.folds import Fold, State
from streamcolor._interface.graph import Graph
from streamcolor._labels.sequences import Labels, quote
from streamcolor._text.urls import shown


class CountDegrees(Fold):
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


def source_name(given: Any, otherwise: str) -> str:
    return shown(given) if isinstance(given, str | os.PathLike) else otherwise


def read_presets(settings: Settings, labels: Labels) -> Array:
    colors, unknown = read_coloring(settings.precolored, labels, "precolored", settings.context())
    if unknown:
        raise InputError(f"a precolored vertex is not in the graph: {unknown[0]}.")
    return frozen(colors)


def survey(runner: Runner, settings: Settings, spare: int) -> Graph:
    precolored, lists = settings.precolored, settings.options.lists
    facts, labels = runner.facts, runner.facts.labels
    presets = None if precolored is None else read_presets(settings, labels)
    count = CountDegrees(len(labels), facts.degrees is None, facts.has_lists)
    inspection = None if presets is None else Inspection(presets, facts)
    state, *others = runner.run_pass(
        [count, *(inspection.folds if inspection else [])], spare, None
    )
    if inspection and (fault := inspection.verdict(others).fault):
        where = source_name(precolored, "precolored")
        raise InputError(f"{where}: these colors cannot be kept: {fault.message}")
    degrees = state["degrees"] if facts.degrees is None else facts.degrees
    has_list = None
    if facts.has_lists:
        lengths = state["list_sizes"] - 1
        has_list = frozen(lengths >= 0)
        short = has_list & (lengths <= degrees) & (True if presets is None else presets < 0)
        if short.any():
            vertex = int(short.argmax())
            raise InputError(
                f"{source_name(lists, facts.name)}: the list of vertex {quote(labels[vertex])} "
                f"has length {lengths[vertex]}, but its degree is {degrees[vertex]}, so it needs "
                f"at least {degrees[vertex] + 1} colors. Lists that are too short: {short.sum():,}."
            )
    return Graph(
        num_vertices=len(labels),
        max_degree=int(degrees.max(initial=0)),
        num_edges=int(degrees.sum()) // 2,
        degrees=frozen(degrees),
        labels=labels,
        precolored=presets,
        has_list=has_list,
        clique=facts.clique,
        orders=facts.orders,
        structure=facts.structure,
    )
