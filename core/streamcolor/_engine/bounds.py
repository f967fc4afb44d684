"""Lower bounds as the engine checks them, and the evidence that constraints cannot be kept."""

from collections.abc import Iterator

import numpy as np

from streamcolor._base.errors import AlgorithmError
from streamcolor._base.kernel import Array
from streamcolor._interface.algorithm import declared
from streamcolor._interface.graph import Graph
from streamcolor._interface.problem import Problem
from streamcolor._labels.sequences import Labels, quote

_NAMED = 12


def largest_clique(graph: Graph, algorithm: object) -> Array | None:
    """The largest that is on offer, sorted. It is not yet checked against the edges."""
    offers = (graph.clique, declared(algorithm, "clique"))
    cliques = [np.sort(np.asarray(one, np.int64)) for one in offers if one is not None]
    for clique in cliques:
        if len(clique) and not 0 <= clique[0] <= clique[-1] < graph.num_vertices:
            raise AlgorithmError("a clique was given that has a vertex outside the graph.")
    return max(cliques, key=len, default=None)


def total_weight(graph: Graph) -> int:
    weights = graph.problem.weights
    return graph.num_vertices if weights is None else int(weights.sum())


def named(vertices: Array, labels: Labels) -> str:
    more = f" and {len(vertices) - _NAMED:,} more" * (len(vertices) > _NAMED)
    return ", ".join(map(quote, labels.take(vertices[:_NAMED]))) + more


def failure(graph: Graph, unplaced: Array, clique: Array | None, advice: str) -> AlgorithmError:
    """The error for vertices that found no place. `clique` has been checked."""
    noun = "vertex" if len(unplaced) == 1 else "vertices"
    left = f"{len(unplaced):,} {noun} found no place: {named(unplaced, graph.labels)}."
    if (evidence := next(_evidence(graph, unplaced, clique), None)) is not None:
        error = AlgorithmError(f"it is impossible to keep the constraints: {evidence}. {left}")
    else:
        error = AlgorithmError(f"no coloring that keeps the constraints was found. {left} {advice}")
    error.unplaced = graph.labels.take(unplaced)
    return error


def _evidence(graph: Graph, unplaced: Array, clique: Array | None) -> Iterator[str]:
    problem, labels, total = graph.problem, graph.labels, total_weight(graph)
    # A vertex that may take no color is among those that found none.
    is_limited = problem.colors is not None or problem.lists is not None
    if problem.barred is not None or problem.lists is not None or problem.weights is not None:
        for vertex in unplaced.tolist():
            if (allowed := _allowed(problem, vertex)) is not None and not len(allowed):
                weight = (
                    "" if problem.weights is None else f", of weight {problem.weights[vertex]:,},"
                )
                yield f"vertex {quote(labels[vertex])}{weight} has no color that it may take"
    every = problem.colors
    if every is None and problem.lists is not None and np.all(problem.has_list):
        every = np.unique(problem.lists.values)
    capacities = None if every is None else _capacities(problem, every)
    if capacities is not None and total > (room := sum(capacities.tolist())):
        load = f"there are {total:,} vertices"
        load = load if problem.weights is None else f"the vertices weigh {total:,} in all"
        yield f"{load}, and the colors have room for {room:,}"
    if clique is not None and is_limited:
        between: set[int] = set()
        for vertex in clique.tolist():
            if (allowed := _allowed(problem, vertex)) is None or len(between) >= len(clique):
                return
            between.update(allowed[: len(clique)].tolist())
        if len(between) < len(clique):
            yield (
                f"{len(clique):,} vertices form a clique ({named(clique, labels)}), and the "
                f"colors that they may take number only {len(between):,}"
            )


def _capacities(problem: Problem, colors: Array) -> Array | None:
    """Those of some colors that may be used."""
    if problem.capacities is not None and problem.colors is not None:
        capacities: Array = problem.capacities[problem.colors.searchsorted(colors)]
        return capacities
    cap = problem.max_class_size
    return None if cap is None else np.full(len(colors), min(cap, 2**62))


def _allowed(problem: Problem, vertex: int) -> Array | None:
    """The colors that a vertex may take by itself, or None if there is no end to them."""
    weight = 1 if problem.weights is None else int(problem.weights[vertex])
    if problem.max_class_size is not None and weight > problem.max_class_size:
        return np.empty(0, np.int64)
    if problem.precolored is not None and problem.precolored[vertex] >= 0:
        return problem.precolored[vertex : vertex + 1]
    colors = problem.colors
    if problem.lists is not None and problem.has_list is not None and problem.has_list[vertex]:
        listed = problem.lists.row(vertex)
        colors = listed if colors is None else listed[np.isin(listed, colors)]
    if colors is None:
        return None
    if problem.barred is not None:
        colors = colors[~np.isin(colors, problem.barred.row(vertex))]
    capacities = _capacities(problem, colors)
    return colors if capacities is None else colors[capacities >= weight]
