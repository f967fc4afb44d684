"""Judging what an algorithm hands in: its answer or its failure, and its clique."""

import numpy as np

from streamcolor._base.errors import AlgorithmError, InputError, UsageError
from streamcolor._base.kernel import Array, frozen
from streamcolor._base.wording import flag
from streamcolor._engine.bounds import OnePass, largest_clique
from streamcolor._engine.breaches import has_color
from streamcolor._engine.edge_check import Fault, reject
from streamcolor._engine.runner import Runner
from streamcolor._engine.stating import with_declared_cap
from streamcolor._engine.verifier import Verdict, Verifier
from streamcolor._interface.algorithm import declared
from streamcolor._interface.folds import Fold, State
from streamcolor._interface.graph import Graph
from streamcolor._interface.problem import Problem
from streamcolor._labels.sequences import MAX_VERTICES
from streamcolor._plugins.manager import Plugins
from streamcolor._store.store import GraphFacts


class _EdgeAt(Fold):
    """The edge from a vertex to its least neighbor, as a clique of two."""

    digest_key = "_EdgeAt"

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
    colors: Array, graph: Graph, runner: Runner, plugins: Plugins, one_pass: OnePass
) -> tuple[Verdict, Array]:
    """Raise unless the answer is right. The largest clique known is checked, and returned."""
    facts, algorithm, subject = runner.facts, plugins.algorithm, f"the answer of {plugins.name}"
    problem = with_declared_cap(graph.problem, declared(algorithm, "max_class_size"))
    verdict, clique = _check(colors, graph, runner, problem, algorithm, one_pass)
    reject(verdict.fault, subject)
    if not declared(algorithm, "keeps_constraints"):
        reject(_past_default_list(colors, graph), subject)
    _refuse_false_clique(verdict, clique)
    if facts.structure is not None:
        if problem.rule is not None:
            facts.report["rule"] = problem.rule
        plugins.run.report.update(facts.structure.report(frozen(colors)))
    return verdict, clique


def verify_clique(graph: Graph, runner: Runner, algorithm: object, one_pass: OnePass) -> Array:
    """The checked clique of an algorithm that has no answer."""
    uncolored = np.full(graph.num_vertices, -1, np.int64)
    verdict, clique = _check(uncolored, graph, runner, graph.problem, algorithm, one_pass)
    _refuse_false_clique(verdict, clique)
    return clique


def _check(
    colors: Array,
    graph: Graph,
    runner: Runner,
    problem: Problem,
    algorithm: object,
    one_pass: OnePass,
) -> tuple[Verdict, Array]:
    facts, clique = runner.facts, largest_clique(graph, algorithm)
    verifier = Verifier(colors, facts, problem, clique)
    if clique is None or not len(clique):
        clique = np.arange(min(graph.num_vertices, 1))
    finders = []
    # Most algorithms offer no clique, and one that starts from given colors may have seen no edge.
    # One is looked for only if this pass reads the edges anyway.
    lacks_edge = len(clique) < 2 and verifier.folds[0].reads_edges and not runner.has_peer
    if lacks_edge and graph.num_edges and graph.degrees is not None:
        finders.append(_EdgeAt(int(graph.degrees.argmax())))
    states = one_pass([*verifier.folds, *finders], verifier.title)
    for finder in finders:
        clique = finder.finish(states.pop())
    verdict = verifier.verdict(states)
    if verdict.edges not in (None, graph.num_edges):
        raise InputError(
            f"{facts.name} had {graph.num_edges:,} edges by its degrees, "
            f"but gave {verdict.edges:,} in the last pass."
        )
    return verdict, clique


def _refuse_false_clique(verdict: Verdict, clique: Array) -> None:
    if not verdict.clique_is_whole:
        raise AlgorithmError(f"the {len(clique):,} vertices given as a clique are none.")


def refuse_unkept_rule(facts: GraphFacts, plugins: Plugins) -> None:
    """Refuse an algorithm that sees only edges, where a proper coloring is not enough."""
    rule = None if facts.structure is None else facts.structure.rule
    if rule is not None and not declared(plugins.algorithm, "uses_structure"):
        raise UsageError(
            f"the algorithm {plugins.name} only keeps adjacent vertices apart, so it cannot make "
            f"sure that {rule}. Use the default algorithm, without {flag('lists')}."
        )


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
        f"{has_color(vertex, colors, graph.labels)}, "
        f"but with no list it may take 0..{graph.degrees[vertex]}."
    )
