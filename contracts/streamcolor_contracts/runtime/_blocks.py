"""What the two robust contracts share: the edges inside blocks, and a pass that checks them."""

from collections.abc import Iterable

import numpy as np

from streamcolor import Array, Contract, Fold, Invariant, State

# The arrays over the vertices that a check holds at once. What it holds for each stored
# edge fits in the room that the algorithm has just used to answer.
BYTES_PER_VERTEX = 120
_PIECE = 1 << 14


def keys_of(edges: Array) -> Array:
    """One int64 for each edge, the same in both directions."""
    u, v = edges[:, 0].astype(np.int64), edges[:, 1].astype(np.int64)
    keys: Array = np.maximum(u, v) << 32 | np.minimum(u, v)
    return keys


def ends_of(keys: Array) -> Array:
    return keys.view(np.uint32).reshape(-1, 2)


def inner_keys(blocks: Array, parts: Iterable[tuple[Array, Array]]) -> Array:
    """The sorted keys of edges inside a block, each once.

    A part is some edges, and a mask of the vertices for which they count.
    """
    found = [np.empty(0, np.int64)]
    for edges, wanted in parts:
        for start in range(0, len(edges), _PIECE):
            piece = edges[start : start + _PIECE]
            inside = (blocks[piece[:, 0]] == blocks[piece[:, 1]]) & wanted[piece[:, 0]]
            found.append(keys_of(piece[inside]))
    keys = np.concatenate(found)
    found.clear()
    keys.sort()
    first = np.ones(len(keys), np.bool_)
    first[1:] = keys[1:] != keys[:-1]
    return keys[first]


def degrees_of(edges: Array, num_vertices: int) -> Array:
    degrees = np.zeros(num_vertices, np.int64)
    for start in range(0, len(edges), _PIECE):
        np.add.at(degrees, edges[start : start + _PIECE].ravel(), 1)
    return degrees


class AnswerAudit(Fold):
    """Counts the degrees, the edges inside a block that are not stored, and those of one color."""

    title = "checking the blocks"

    def __init__(self, blocks: Array, stored: Array, colors: Array) -> None:
        self._blocks, self._stored, self._colors = blocks, stored, colors

    def empty(self) -> State:
        # A fault is a count, and the largest key among its edges.
        faults = {name: np.zeros(2, np.int64) for name in ("missing", "clashing")}
        return {"degrees": np.zeros(len(self._blocks), np.int64), **faults}

    def add_edges(self, state: State, edges: Array) -> None:
        np.add.at(state["degrees"], edges.ravel(), 1)
        u, v = edges[:, 0], edges[:, 1]
        inside = np.sort(keys_of(edges[self._blocks[u] == self._blocks[v]]))
        absent = self._stored.searchsorted(inside) == self._stored.searchsorted(inside, "right")
        clashing = keys_of(edges[self._colors[u] == self._colors[v]])
        for name, keys in (("missing", inside[absent]), ("clashing", clashing)):
            _add_fault(state[name], len(keys), keys.max(initial=0))

    def merge(self, state: State, other: State) -> State:
        state["degrees"] += other["degrees"]
        for name in ("missing", "clashing"):
            _add_fault(state[name], *other[name])
        return state


def _add_fault(fault: Array, count: int, key: int) -> None:
    fault[:] = fault[0] + count, max(fault[1], key)


def require_none(contract: Contract, invariant: Invariant, fault: Array, where: str) -> None:
    """Check that one of `AnswerAudit`'s faults has no edge."""
    count, key = fault.tolist()
    if count:
        u, v = (contract.graph.labels[end] for end in (key & 0xFFFFFFFF, key >> 32))
        where += f", at the edge ({u!r}, {v!r})"
    contract.at_most(invariant, count, 0, where)
