"""The one verifier: it holds a coloring to the problem, and a clique to the graph.

Edges are checked by the source's structure if it has one, and else in a pass.
"""

import math
from typing import NamedTuple

import numpy as np

from streamcolor._base.kernel import Array
from streamcolor._engine.breaches import breaches
from streamcolor._engine.edge_check import CheckColors, Fault, bad_edge
from streamcolor._interface.folds import Fold, State
from streamcolor._interface.problem import Problem
from streamcolor._labels.edges import EdgeLabels
from streamcolor._labels.sequences import quote
from streamcolor._store.store import GraphFacts


class Verdict(NamedTuple):
    fault: Fault | None
    clique_is_whole: bool
    edges: int | None
    """The number of edges that the pass saw, if it read any."""


class _CheckLists(CheckColors):
    digest_key = "_CheckLists"
    reads_edges = False


class _CliquePairs(Fold):
    """A bit for each pair in a clique. Counting its edges proves nothing where they may repeat."""

    digest_key = "_CliquePairs"

    def __init__(self, clique: Array, num_vertices: int) -> None:
        self._pairs = math.comb(len(clique), 2)
        self._clique = clique
        self._inside = np.zeros(num_vertices, np.bool_)
        self._inside[clique] = True

    def empty(self) -> State:
        return {"seen": np.zeros(self._pairs // 8 + 1, np.uint8)}

    def add_edges(self, state: State, edges: Array) -> None:
        edges = edges[self._inside[edges[:, 0]]]
        low, high = np.sort(self._clique.searchsorted(edges[self._inside[edges[:, 1]]])).T
        pairs = high * (high - 1) // 2 + low
        np.bitwise_or.at(state["seen"], pairs >> 3, (1 << (pairs & 7)).astype(np.uint8))

    def merge(self, state: State, other: State) -> State:
        return {"seen": state["seen"] | other["seen"]}

    def finish(self, state: State) -> bool:
        return int(np.bitwise_count(state["seen"]).sum()) == self._pairs


class Verifier:
    """Run `folds` in one pass, and hand their states to `verdict`. A `clique` is sorted.

    A vertex with a negative color breaks nothing, so presets are checked in the same way.
    """

    title = CheckColors.title

    def __init__(
        self, colors: Array, facts: GraphFacts, problem: Problem, clique: Array | None = None
    ) -> None:
        self._facts, self._colors, self._problem = facts, colors, problem
        self._is_whole = self._settle_clique(clique)
        reads_edges = facts.structure is None or self._is_whole is None or facts.num_edges is None
        self._check = (CheckColors if reads_edges else _CheckLists)(colors, facts.has_lists, clique)
        self.folds: list[Fold] = [self._check]
        if clique is not None and self._is_whole is None and not facts.report["repeats_merged"]:
            self.folds.append(_CliquePairs(clique, len(colors)))

    def _settle_clique(self, clique: Array | None) -> bool | None:
        """Whether it is a clique, or None if only a pass can tell."""
        if clique is None or len(clique) < 2:
            return True
        edges, structure = self._facts.num_edges, self._facts.structure
        too_large = edges is not None and math.comb(len(clique), 2) > edges
        if too_large or (clique[1:] == clique[:-1]).any():
            return False
        return None if structure is None else structure.is_clique(clique)

    def verdict(self, states: list[State]) -> Verdict:
        state, is_whole = states[0], self._is_whole
        if len(states) > 1:
            is_whole = self.folds[1].finish(states[1])
        fault = self._fault_by_structure() or self._check.fault(state, self._facts.labels)
        return Verdict(
            fault or self._broken_constraint(),
            self._check.clique_is_whole(state) if is_whole is None else bool(is_whole),
            int(state["edges"][0]) if self._check.reads_edges else None,
        )

    def _broken_constraint(self) -> Fault | None:
        for breach in breaches(self._colors, self._problem, self._facts.labels):
            return Fault(breach.describe(int(breach.culprits[0])), constraint=breach.constraint)
        return None

    def _fault_by_structure(self) -> Fault | None:
        structure, labels, colors = self._facts.structure, self._facts.labels, self._colors
        if structure is None or (found := structure.check(colors)) is None:
            return None
        one, other, count = found
        if isinstance(labels, EdgeLabels) and colors[one] == colors[other]:
            pair = f"the edges {quote(labels[one])} and {quote(labels[other])}"
            message = f"{pair} both have color {colors[one]}. Such pairs in all: {count:,}."
            return Fault(message, (labels[one], labels[other]))
        problem = f"has color {colors[one]} at both ends"
        if colors[one] != colors[other]:
            problem = f"breaks the rule that {structure.rule or 'its source sets'}"
        return bad_edge(labels[one], labels[other], problem, count)
