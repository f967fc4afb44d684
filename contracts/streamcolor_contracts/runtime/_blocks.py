"""What the contracts on blocks share: the edges inside them, their colors, and a checking pass."""

from collections.abc import Iterable

import numpy as np

from streamcolor import Array, Contract, Fold, HashFamily, Invariant, State, kernel

# The arrays over the vertices that a check holds at once. What it holds for each stored
# edge fits in the room that the algorithm has just used to answer.
BYTES_PER_VERTEX = 120
_PIECE = 1 << 14
NO_PASS = "it needs the edges, and this session was saved without them"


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

    digest_key = "AnswerAudit"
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


def hash_table(family: HashFamily, key: bytes, count: int, size: int) -> Array:
    """The hash of each of `count` vertices."""
    if not count:
        return np.empty(0, np.int64)
    return np.array(family.hash(key, np.arange(count), count, size), np.int64)


def require_same_blocks(
    contract: Contract, invariant: Invariant, blocks: Array, expected: Array, where: str
) -> None:
    """Check that two numberings put the same vertices together."""
    wrong = np.flatnonzero(_first_alike(blocks) != _first_alike(expected))
    if len(wrong):
        where += f", at vertex {contract.graph.labels[int(wrong[0])]!r}"
    contract.at_most(invariant, len(wrong), 0, where)


def _first_alike(values: Array) -> Array:
    _, firsts, kinds = np.unique(values, return_index=True, return_inverse=True)
    first: Array = firsts[kinds]
    return first


def require_few_colors(
    contract: Contract,
    invariant: Invariant,
    blocks: Array,
    colors: Array,
    limits: Array,
    where: str,
) -> None:
    """Check that each block has at most one color more than the largest limit of its vertices."""
    count = len(blocks)
    if not count:
        return
    leaders = _first_alike(blocks)
    allowed = np.ones(count, np.int64)
    np.maximum.at(allowed, leaders, limits + 1)
    used = np.bincount(np.unique(leaders * count + _first_alike(colors)) // count, minlength=count)
    worst = int((used / allowed).argmax())
    where += f", in the block of vertex {contract.graph.labels[worst]!r}"
    contract.at_most(invariant, int(used[worst]), int(allowed[worst]), where)


@kernel
def core_numbers(edges: Array, degrees: Array) -> Array:
    """For each vertex, the largest k such that it is in a subgraph of least degree k.

    Only edges between vertices whose given degree is positive count.
    """
    count = len(degrees)
    stop = np.cumsum(degrees)
    start = stop.copy()
    neighbors = np.empty(degrees.sum(), np.uint32)
    for index in range(len(edges)):
        u, v = edges[index, 0], edges[index, 1]
        if degrees[u] and degrees[v]:
            start[u] -= 1
            start[v] -= 1
            neighbors[start[u]], neighbors[start[v]] = v, u
    left = stop - start
    cores = np.full(count, -1, np.int64)
    removed, done, found, core = np.empty(count, np.int64), 0, 0, 0
    while done < count:
        for vertex in range(count):
            if cores[vertex] < 0 and left[vertex] <= core:
                cores[vertex], removed[found] = core, vertex
                found += 1
        while done < found:
            for other in neighbors[start[removed[done]] : stop[removed[done]]]:
                left[other] -= 1
                if cores[other] < 0 and left[other] <= core:
                    cores[other], removed[found] = core, other
                    found += 1
            done += 1
        core += 1
    return cores
