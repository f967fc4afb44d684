"""Holding an answer to the problem: its edges, lists, presets, class sizes and clique."""

from collections.abc import Callable, Sequence

import numpy as np

from streamcolor._base.errors import AlgorithmError, InputError
from streamcolor._base.kernel import Array
from streamcolor._engine.verification import (
    CheckColors,
    Fault,
    broken_preset,
    reject,
)
from streamcolor._interface.algorithm import declared
from streamcolor._interface.folds import (
    Fold,
    State,
)
from streamcolor._interface.graph import Graph
from streamcolor._labels.sequences import quote
from streamcolor._plugins.manager import Plugins
from streamcolor._store.store import GraphFacts


def verify_answer(
    colors: Array,
    graph: Graph,
    facts: GraphFacts,
    plugins: Plugins,
    one_pass: Callable[[Sequence[Fold], str], list[State]],
) -> Array | None:
    """Raise unless the answer is right. Returns the largest clique on offer, checked too."""
    clique = _largest_clique(graph, plugins.algorithm)
    check = CheckColors(colors, facts.has_lists, clique)
    subject = f"the answer of {plugins.name}"
    (state,) = one_pass([check], check.title)
    if state["edges"][0] != graph.num_edges:
        raise InputError(
            f"{facts.name} had {graph.num_edges:,} edges by its degrees, "
            f"but gave {state['edges'][0]:,} in the last pass."
        )
    reject(check.fault(state, graph.labels), subject)
    reject(broken_preset(colors, graph.precolored, graph.labels), subject)
    reject(_past_default_list(colors, graph), subject)
    reject(_oversized_class(colors, declared(plugins.algorithm, "max_class_size")), subject)
    if not check.clique_is_whole(state):
        raise AlgorithmError(f"the {len(check.clique):,} vertices given as a clique are none.")
    return clique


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
