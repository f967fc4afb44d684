"""Holding an answer to the problem: its edges, lists, presets, class sizes and clique."""

from collections.abc import Callable, Sequence

import numpy as np

from streamcolor._base.errors import AlgorithmError, InputError, UsageError
from streamcolor._base.kernel import Array, frozen
from streamcolor._base.wording import flag
from streamcolor._engine.inspection import Inspection
from streamcolor._engine.verification import Fault, broken_preset, reject
from streamcolor._interface.algorithm import declared
from streamcolor._interface.folds import Fold, State
from streamcolor._interface.graph import Graph
from streamcolor._labels.sequences import MAX_VERTICES, quote
from streamcolor._plugins.manager import Plugins
from streamcolor._store.store import GraphFacts


class _EdgeAt(Fold):
    """The edge from a vertex to its least neighbor, as a clique of two."""

    def __init__(self, vertex: int) -> None:
        self.vertex = vertex

    def empty(self) -> State:
        return {"least": np.full(1, MAX_VERTICES, np.int64)}

    def add_edges(self, state: State, edges: Array) -> None:
        ends = edges.reshape(-1)
        neighbors = ends[np.flatnonzero(ends == self.vertex) ^ 1]
        state["least"][0] = neighbors.min(initial=int(state["least"][0]))

    def merge(self, state: State, other: State) -> State:
        return {"least": np.minimum(state["least"], other["least"])}

    def finish(self, state: State) -> Array:
        least = int(state["least"][0])
        return np.array([self.vertex] if least == MAX_VERTICES else sorted([self.vertex, least]))


def verify_answer(
    colors: Array,
    graph: Graph,
    facts: GraphFacts,
    plugins: Plugins,
    one_pass: Callable[[Sequence[Fold], str], list[State]],
) -> Array | None:
    """Raise unless the answer is right. Returns the largest clique on offer, checked too."""
    clique = _largest_clique(graph, plugins.algorithm)
    inspection = Inspection(colors, facts, clique)
    subject = f"the answer of {plugins.name}"
    finders = []
    # An algorithm that starts from given colors may have seen no edge among the other vertices.
    # One is looked for only if this pass reads the edges anyway.
    lacks_edge = clique is not None and len(clique) < 2 and inspection.folds[0].reads_edges
    if lacks_edge and graph.num_edges and graph.degrees is not None:
        finders.append(_EdgeAt(int(graph.degrees.argmax())))
    states = one_pass([*inspection.folds, *finders], inspection.title)
    for finder in finders:
        clique = finder.finish(states.pop())
    verdict = inspection.verdict(states)
    if verdict.edges not in (None, graph.num_edges):
        raise InputError(
            f"{facts.name} had {graph.num_edges:,} edges by its degrees, "
            f"but gave {verdict.edges:,} in the last pass."
        )
    reject(verdict.fault, subject)
    reject(broken_preset(colors, graph.precolored, graph.labels), subject)
    reject(_past_default_list(colors, graph), subject)
    reject(_oversized_class(colors, declared(plugins.algorithm, "max_class_size")), subject)
    if clique is not None and not verdict.clique_is_whole:
        raise AlgorithmError(f"the {len(clique):,} vertices given as a clique are none.")
    if facts.structure is not None:
        if facts.structure.rule is not None:
            facts.report["rule"] = facts.structure.rule
        plugins.run.report.update(facts.structure.report(frozen(colors)))
    return clique


def refuse_unkept_rule(facts: GraphFacts, plugins: Plugins) -> None:
    """Refuse an algorithm that sees only edges, where a proper coloring is not enough."""
    rule = None if facts.structure is None else facts.structure.rule
    if rule is not None and not getattr(plugins.algorithm, "uses_structure", False):
        raise UsageError(
            f"the algorithm {plugins.name} only keeps adjacent vertices apart, so it cannot make "
            f"sure that {rule}. Use the default algorithm, without {flag('lists')}."
        )


def _oversized_class(colors: Array, limit: int | None) -> Fault | None:
    if limit is None or limit >= len(colors):
        return None
    ranked = np.sort(colors)
    if not (too_many := ranked[limit:] == ranked[: len(ranked) - limit]).any():
        return None
    color = ranked[too_many.argmax()]
    return Fault(
        f"color {color} has {(colors == color).sum():,} vertices, and the limit is {limit:,}."
    )


def _largest_clique(graph: Graph, algorithm: object) -> Array | None:
    offers = (graph.clique, declared(algorithm, "clique"))
    cliques = [np.sort(np.asarray(one, np.int64)) for one in offers if one is not None]
    for clique in cliques:
        if len(clique) and not 0 <= clique[0] <= clique[-1] < graph.num_vertices:
            raise AlgorithmError("a clique was given that has a vertex outside the graph.")
    return max(cliques, key=len, default=None)


def _past_default_list(colors: Array, graph: Graph) -> Fault | None:
    if graph.has_list is None or graph.degrees is None:
        return None
    past = ~graph.has_list & (colors > graph.degrees)
    if graph.precolored is not None:
        past &= graph.precolored < 0
    if not past.any():
        return None
    vertex = int(past.argmax())
    return Fault(
        f"vertex {quote(graph.labels[vertex])} has color {colors[vertex]}, "
        f"but with no list it may take 0..{graph.degrees[vertex]}."
    )
