"""What any algorithm is held to: its own declarations, the budget, and proper answers."""

from typing import Any

import numpy as np

from streamcolor import (
    Answered,
    Array,
    Contract,
    Fold,
    Graph,
    Invariant,
    State,
    declared,
    frozen,
    hookimpl,
    kernel,
)
from streamcolor_contracts.runtime._blocks import NO_PASS

PROPER = Invariant(
    "proper-answer",
    "no answer has an edge with one color at both ends",
    "the definition of a proper coloring",
)
COLORS = Invariant(
    "declared-colors",
    "an answer has no more distinct colors than the algorithm declares",
    "its color_bound",
)
PASSES = Invariant(
    "declared-passes",
    "the algorithm takes no more passes than it declares",
    "its pass_bound or one_pass",
)
STORED_EDGES = Invariant(
    "declared-stored-edges",
    "the algorithm counts no more stored edges than it declares",
    "its stored_edges_bound",
)
MEMORY = Invariant(
    "within-memory",
    "the algorithm's measured state is within its share of the budget",
    "the memory budget",
)

# The Python objects of an algorithm, which do not grow with the input.
_CONSTANT_BYTES = 1 << 17
_NO_EDGE = np.iinfo(np.int64).max
# A sorted copy of the answer, and a flag for each place where its color changes.
_BYTES_PER_VERTEX = 9


class _Clashes(Fold):
    """Counts the edges with one color at both ends, and keeps the least of them."""

    digest_key = "_Clashes"
    title = "checking the answer"

    def __init__(self, colors: Array) -> None:
        self.colors = colors

    def empty(self) -> State:
        return {"count": np.zeros(1, np.int64), "least": np.full(1, _NO_EDGE)}

    def add_edges(self, state: State, edges: Array) -> None:
        _find_clashes(frozen(edges), frozen(self.colors), state["count"], state["least"])

    def merge(self, state: State, other: State) -> State:
        return {
            "count": state["count"] + other["count"],
            "least": np.minimum(state["least"], other["least"]),
        }


@kernel
def _find_clashes(edges: Array, colors: Array, count: Array, least: Array) -> None:
    for index in range(len(edges)):
        one, other = np.int64(edges[index, 0]), np.int64(edges[index, 1])
        if colors[one] == colors[other]:
            count[0] += 1
            least[0] = min(least[0], min(one, other) << 32 | max(one, other))


class DeclarationsContract(Contract):
    """Any algorithm keeps to its declarations and to the budget, and is proper."""

    _graph_seen: Graph | None = None
    _answers = 0

    def memory_needed(self, graph: Graph, algorithm: object) -> int:
        return _BYTES_PER_VERTEX * graph.num_vertices

    @hookimpl
    def on_event(self, event: Any) -> None:
        if not isinstance(event, Answered):
            return
        if self._graph_seen is not self.graph:
            self._graph_seen, self._answers = self.graph, 0
        self._answers += 1
        where = "in the answer" if self.graph.num_edges is not None else f"at query {self._answers}"
        self._check_declarations(event, where)
        if (peak := self.run.report.get("peak_bytes")) is not None:
            self.at_most(MEMORY, peak, self.run.memory + _CONSTANT_BYTES, where)
        self.not_checked(PROPER, NO_PASS)
        self.ride_along(_Clashes(event.colors), lambda state: self._judge(state, event, where))

    def _check_declarations(self, answer: Answered, where: str) -> None:
        algorithm = answer.algorithm
        if (most := declared(algorithm, "color_bound")(self.graph)) is not None:
            self.at_most(COLORS, _distinct(answer.colors), most, where)

        most = declared(algorithm, "pass_bound")(self.graph)
        if declared(algorithm, "one_pass"):
            most = 1 if most is None else min(most, 1)
        if most is not None:
            self.at_most(PASSES, answer.passes, most, where)

        if (most := declared(algorithm, "stored_edges_bound")(self.graph)) is not None:
            if (stored := declared(algorithm, "stored_edges")) is not None:
                self.at_most(STORED_EDGES, stored, most, where)
            elif self._answers == 1:
                self.not_checked(STORED_EDGES, "the algorithm does not keep stored_edges")
                self.run.notice(
                    f"{type(algorithm).__name__} declares stored_edges_bound but does not keep "
                    "stored_edges, so that bound is not checked."
                )

    def _judge(self, state: State, answer: Answered, where: str) -> None:
        count = int(state["count"][0])
        if count:
            one, other = divmod(int(state["least"][0]), 1 << 32)
            labels = self.graph.labels
            where += (
                f", where the edge {labels[one]!r} - {labels[other]!r} "
                f"has color {answer.colors[one]} at both ends"
            )
        self.at_most(PROPER, count, 0, where)


def _distinct(colors: Array) -> int:
    rising = np.sort(colors)
    return int(np.count_nonzero(rising[1:] != rising[:-1])) + 1 if len(rising) else 0
