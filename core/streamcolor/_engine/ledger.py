"""The one account of the memory that a job needs, beside what its runner holds.

The engine shares out the budget by it. A budget that is too small even to read or survey the graph
is refused by the same account, drawn up for an outline of the graph.
"""

from typing import NamedTuple

import numpy as np

from streamcolor._base.budget import with_buffers
from streamcolor._engine.outline import outline_problem
from streamcolor._engine.settings import Settings
from streamcolor._interface.graph import Graph
from streamcolor._interface.source import SourceSize

# Bytes a vertex. While an answer is checked: the algorithm's colors, our copy and a sorted one.
_FOR_THE_ANSWER, _FOR_DEGREES = 26, 8
# In a store: the owner and the offset of a vertex's list.
_FOR_A_STORED_LIST = 13
# To check a source's clique and to name it in the report. A small one is not counted.
_FOR_A_CLIQUES_VERTEX, _SMALL_CLIQUE = 56, 1 << 13
# To add up a class's weight, and to give its size in the report.
_FOR_A_CLASS = 40
_FOR_A_RESIDENT_EDGE = 10


class Needs(NamedTuple):
    held: int
    """All through the run: the degrees, the problem, the clique and the contracts."""
    working: int
    """The algorithm's need, or later the verifier's if that is more."""

    @property
    def total(self) -> int:
        return self.held + self.working


def needs(graph: Graph, algorithm: int = 0, contracts: int = 0) -> Needs:
    """`algorithm` and `contracts` are the bytes that those plugins ask for."""
    problem, count = graph.problem, graph.num_vertices
    arrays = [graph.degrees, problem.precolored, problem.has_list, problem.weights]
    arrays += [problem.colors, problem.capacities, *(problem.lists or ()), *(problem.barred or ())]
    held = contracts + sum(array.nbytes for array in arrays if array is not None)
    if graph.clique is not None:
        held += _FOR_A_CLIQUES_VERTEX * max(0, len(graph.clique) - _SMALL_CLIQUE)
    answer = _FOR_THE_ANSWER * count
    if problem.max_class_size is not None:
        answer += _FOR_A_CLASS * (count // problem.max_class_size) + 8 * count
    return Needs(held, max(algorithm, answer))


def to_survey(settings: Settings, count: int, has_lists: bool) -> tuple[int, int]:
    """The least that any run on so many vertices needs, and what the survey's counters take."""
    given = settings.constraints
    arrays = 1 + has_lists + 2 * (settings.precolored is not None)
    arrays += 2 * (given.barred is not None) + (given.weights is not None)
    return count * (_FOR_DEGREES + _FOR_THE_ANSWER), count * _FOR_DEGREES * arrays


def estimate(
    settings: Settings, size: SourceSize, excess: int, has_lists: bool, stores_lists: bool
) -> int:
    """The total for a graph whose degrees are known only by their mean and an `excess` over it."""
    count, edges = size.num_vertices, size.num_edges
    mean = -(-2 * edges // max(count, 1))
    problem = outline_problem(settings, count, has_lists)
    graph = Graph(
        num_vertices=count,
        max_degree=min(2 * mean + excess, max(count - 1, 0)) if edges else 0,
        num_edges=edges,
        degrees=np.broadcast_to(np.int64(mean), count),
        precolored=problem.precolored,
        has_list=problem.has_list,
        clique=np.broadcast_to(np.int64(0), size.clique) if size.clique else None,
        orders=size.orders,
        problem=problem,
    )
    total = needs(graph, *settings.plugins_need(graph)).total
    return total + _FOR_A_STORED_LIST * count * (has_lists and stores_lists)


def budget_with(needed: int, graph: Graph) -> int:
    """A budget that leaves `needed` bytes, although a larger one keeps more edges in memory."""
    return with_buffers(needed + _FOR_A_RESIDENT_EDGE * (graph.num_edges or 0))
