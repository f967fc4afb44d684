"""The verifier's pass over edges and lists, written from the definitions and for it alone."""

import math
from typing import NamedTuple

import numpy as np

from streamcolor._base.errors import ImproperColoringError
from streamcolor._base.kernel import Array, frozen, kernel
from streamcolor._interface.folds import Fold, State
from streamcolor._labels.edges import words_for
from streamcolor._labels.sequences import Labels, quote

_NONE = np.iinfo(np.int64).max
_IN_CLIQUE = 128


class Fault(NamedTuple):
    message: str
    edge: tuple[object, object] | None = None
    constraint: str | None = None


def bad_edge(one: object, other: object, problem: str, count: int) -> Fault:
    message = f"the edge {quote(one)} - {quote(other)} {problem}. Such edges in all: {count:,}."
    return Fault(message, (one, other))


class CheckColors(Fold):
    """Finds the least bad edge and the least vertex off its list, whatever the stream's order.

    A negative color is none at all. It also counts the edges inside a claimed clique.
    """

    digest_key = "CheckColors"
    title = "Verifying"

    def __init__(self, colors: Array, reads_lists: bool, clique: Array | None = None) -> None:
        self.colors, self.reads_lists = frozen(colors), reads_lists
        self.clique = np.zeros(0, np.int64) if clique is None else clique
        # A byte a vertex stays in cache: its color's low bits, and whether it is in the clique.
        marks = colors.astype(np.uint8) & np.uint8(_IN_CLIQUE - 1)
        marks[self.clique] |= _IN_CLIQUE
        self.marks = frozen(marks)

    def empty(self) -> State:
        return {
            "edges": np.zeros(1, np.int64),
            "clashes": np.zeros(1, np.int64),
            "clique_edges": np.zeros(1, np.int64),
            "least": np.full(2, _NONE),
        }

    def _check(self, edges: Array) -> tuple[Array, int]:
        rows = np.empty(len(edges), np.int64)
        clashes, inside = _check_edges(frozen(edges), frozen(self.colors), frozen(self.marks), rows)
        return rows[:clashes], inside

    def clashing_rows(self, edges: Array) -> Array:
        """The rows of a C-ordered `(k, 2)` uint32 array whose two ends have one color."""
        return self._check(edges)[0]

    def add_edges(self, state: State, edges: Array) -> None:
        rows, inside = self._check(edges)
        state["clique_edges"] += inside
        state["edges"] += len(edges)
        if len(rows):
            ends = np.sort(edges[rows]).astype(np.int64)
            state["clashes"] += len(rows)
            state["least"][0] = min(state["least"][0], (ends[:, 0] << 32 | ends[:, 1]).min())

    def add_lists(self, state: State, vertices: Array, offsets: Array, colors: Array) -> None:
        stray = _least_off_list(vertices, offsets, colors, self.colors)
        state["least"][1] = min(state["least"][1], stray)

    def merge(self, state: State, other: State) -> State:
        least = np.minimum(state.pop("least"), other.pop("least"))
        return {**super().merge(state, other), "least": least}

    def fault(self, state: State, labels: Labels) -> Fault | None:
        key, stray = state["least"].tolist()
        if key != _NONE:
            one, other = divmod(key, 1 << 32)
            problem = f"has color {self.colors[one]} at both ends"
            return bad_edge(labels[one], labels[other], problem, int(state["clashes"][0]))
        if stray != _NONE:
            return Fault(
                f"{words_for(labels).the} {quote(labels[stray])} has color {self.colors[stray]}, "
                "which is not on its list."
            )
        return None

    def clique_is_whole(self, state: State) -> bool:
        return int(state["clique_edges"][0]) >= math.comb(len(self.clique), 2)


def reject(fault: Fault | None, subject: str) -> None:
    if fault is not None:
        raise ImproperColoringError(f"{subject} is improper: {fault.message}", fault.edge)


@kernel
def _check_edges(edges: Array, colors: Array, marks: Array, rows: Array) -> tuple[int, int]:
    clashes = inside = 0
    for index in range(len(edges)):
        one, other = edges[index, 0], edges[index, 1]
        maybe_alike = (marks[one] ^ marks[other]) & (_IN_CLIQUE - 1) == 0
        if maybe_alike and colors[one] == colors[other] and colors[one] >= 0:
            rows[clashes] = index
            clashes += 1
        inside += int(marks[one] & marks[other] >= _IN_CLIQUE)
    return clashes, inside


@kernel
def _least_off_list(vertices: Array, offsets: Array, allowed: Array, colors: Array) -> int:
    least = _NONE
    for index in range(len(vertices)):
        color = colors[vertices[index]]
        found = color < 0
        for place in range(offsets[index], offsets[index + 1]):
            found |= allowed[place] == color
        if not found:
            least = min(least, int(vertices[index]))
    return least
