"""The passes over the edges.

Each vertex has a 32-bit tag: twice the number of a set of colors (its cell), plus one if it
is colored. An uncolored vertex's cell is its proposed set, P_x, and a colored vertex's is the
set that holds its color. Most edges join different cells and do not matter, so every kernel
first filters a block of edges by their tags, without branches, and then works on the rest.
"""

import attrs
import numpy as np

from streamcolor import Array, Fold, Rows, State, frozen, kernel
from streamcolor_plugins.algorithms.deterministic import arithmetic
from streamcolor_plugins.algorithms.deterministic.plan import BLOCK

NO_CELL = 0xFFFFFFFF
"""The tag of a colored vertex whose color nobody can propose."""
LANES = 8
"""The numbers that a vertex has in a scoring table: one cache line."""

# Filters, as (mask, difference): an edge passes if its tags differ so, and one end is uncolored.
RIVALS = (0xFFFFFFFF, 0)
"""Both ends are uncolored, with the same proposed set."""
BLOCKERS = (0xFFFFFFFF, 1)
"""One end's color is in the other's proposed set."""
UNFINISHED = (0, 0)
"""An end is uncolored."""

_saturating_add = kernel(arithmetic.saturating_add)


@attrs.frozen(eq=False)
class CountUsed(Fold):
    """For each uncolored vertex and pattern, the neighbors whose colors lie in that pattern."""

    digest_key = "CountUsed"
    title = "counting slack"
    tags: Array = attrs.field(converter=frozen)
    places: Array = attrs.field(converter=frozen)
    """Two uint32 a vertex. Uncolored: where its counters start, and a bound on the colors that
    count. Colored: its color's pattern, and the number that is held against that bound."""
    size: int

    def empty(self) -> State:
        return {"used": np.zeros(self.size, np.uint32)}

    def add_edges(self, state: State, edges: Array) -> None:
        _count_used(state["used"], _words(edges), self.tags, self.places)


@attrs.frozen(eq=False)
class ScoreCandidates(Fold):
    """The potential, in fixed point, under each lane of a table."""

    digest_key = "ScoreCandidates"
    title = "scoring hash functions"
    tags: Array = attrs.field(converter=frozen)
    slots: Array = attrs.field(converter=frozen)
    """Each uncolored vertex's row in the table."""
    table: Array = attrs.field(converter=frozen)
    """`pattern << cost_bits | cost`, for each uncolored vertex and lane."""
    cost_bits: int

    def empty(self) -> State:
        return {"potentials": np.zeros(LANES, np.int64)}

    def add_edges(self, state: State, edges: Array) -> None:
        table = self.table.reshape(-1)
        _score(state["potentials"], _words(edges), self.tags, self.slots, table, self.cost_bits)

    def merge(self, state: State, other: State) -> State:
        pairs = zip(state["potentials"].tolist(), other["potentials"].tolist(), strict=True)
        return {"potentials": np.array([arithmetic.saturating_add(*p) for p in pairs], np.int64)}

    def finish(self, state: State) -> list[int]:
        return [int(potential) for potential in state["potentials"]]


@attrs.frozen(eq=False)
class CollectEdges(Fold):
    """The edges that pass a filter, repeats included, in an order that must not matter."""

    digest_key = "CollectEdges"
    edge_arrays = ("edges",)

    title: str
    tags: Array = attrs.field(converter=frozen)
    wanted: tuple[int, int]
    most: int
    """How many there can be."""

    def empty(self) -> State:
        return {"edges": np.zeros((0, 2), np.uint32), "count": np.zeros(1, np.int64)}

    def add_edges(self, state: State, edges: Array) -> None:
        found = select_edges(edges, self.tags, self.wanted)
        start = int(state["count"][0])
        stop = start + len(found)
        if stop > len(state["edges"]):
            longer = np.zeros((max(stop, min(2 * start, self.most)), 2), np.uint32)
            longer[:start] = state["edges"][:start]
            state["edges"] = longer
        state["edges"][start:stop] = found
        state["count"][0] = stop

    def seal(self, state: State) -> State:
        return {"edges": self.finish(state), "count": state["count"]}

    def merge(self, state: State, other: State) -> State:
        edges = np.concatenate([self.finish(state), self.finish(other)])
        return {"edges": edges, "count": np.array([len(edges)], np.int64)}

    def finish(self, state: State) -> Array:
        return state["edges"][: state["count"][0]]

    def state_bytes(self) -> int:
        return 16 * self.most + 8


def count_held(used: Array, edges: Array, colors: Array, slots: Array, held: Rows) -> None:
    """For each color that an uncolored vertex holds, add the neighbors that have it to `used`."""
    _count_held(used, *map(frozen, (edges, colors, slots, held.offsets, held.values)))


def select_edges(edges: Array, tags: Array, wanted: tuple[int, int]) -> Array:
    """The edges that pass a filter."""
    kept = np.empty(len(edges), np.uint64)
    return kept[: _filter(_words(edges), tags, wanted, kept)].view(np.uint32).reshape(-1, 2)


def _words(edges: Array) -> Array:
    """Each edge as one 64-bit word, which a filter moves in one step."""
    return frozen(np.ascontiguousarray(edges).reshape(-1).view(np.uint64))


@kernel
def _filter(words: Array, tags: Array, wanted: tuple[int, int], kept: Array) -> int:
    mask, difference = wanted
    count = np.uint64(0)
    for index in range(len(words)):
        kept[count] = word = words[index]
        one = np.int64(tags[word & np.uint64(0xFFFFFFFF)])
        other = np.int64(tags[word >> np.uint64(32)])
        mismatch = (((one ^ other) & mask) ^ difference) | (one & other & 1)
        count += np.uint64(mismatch - 1) >> np.uint64(63)
    return np.int64(count)  # type: ignore[return-value]


@kernel
def _count_used(used: Array, words: Array, tags: Array, places: Array) -> None:
    buffer = np.empty(BLOCK, np.uint64)
    kept = buffer.view(np.uint32).reshape(BLOCK, 2)
    for start in range(0, len(words), BLOCK):
        for index in range(_filter(words[start : start + BLOCK], tags, BLOCKERS, buffer)):
            side = tags[kept[index, 0]] & np.uint32(1)
            vertex, neighbor = kept[index, side], kept[index, side ^ np.uint32(1)]
            counts = places[neighbor, 1] < places[vertex, 1]
            # A color outside the palette has no counter, so it adds nothing to the first.
            used[places[vertex, 0] + places[neighbor, 0] * np.uint32(counts)] += counts


@kernel
def _score(
    potentials: Array, words: Array, tags: Array, slots: Array, table: Array, cost_bits: int
) -> None:
    buffer = np.empty(BLOCK, np.uint64)
    rows = buffer.view(np.uint32)
    cost_mask, width = (1 << cost_bits) - 1, np.uint64(LANES)
    for start in range(0, len(words), BLOCK):
        count = _filter(words[start : start + BLOCK], tags, RIVALS, buffer)
        for index in range(2 * count):
            rows[index] = slots[rows[index]]
        # The last lane has no patterns. Its short loop goes first, so that the misses of
        # many cache lines overlap, and the other lanes find their lines at hand.
        total = 0
        for index in range(2 * count):
            total += table[rows[index] * width + np.uint64(LANES - 1)]
        potentials[LANES - 1] = _saturating_add(potentials[LANES - 1], total)
        for lane in range(LANES - 1):
            total = 0
            for index in range(count):
                one = table[rows[2 * index] * width + np.uint64(lane)]
                other = table[rows[2 * index + 1] * width + np.uint64(lane)]
                same_pattern = ((one ^ other) - cost_mask - 1) >> 63
                total += ((one & cost_mask) + (other & cost_mask)) & same_pattern
            potentials[lane] = _saturating_add(potentials[lane], total)


@kernel
def _count_held(
    used: Array, edges: Array, colors: Array, slots: Array, offsets: Array, held: Array
) -> None:
    for index in range(len(edges)):
        vertex, neighbor = edges[index, 0], edges[index, 1]
        if colors[vertex] >= 0:
            vertex, neighbor = neighbor, vertex
        color = colors[neighbor]
        if colors[vertex] < 0 <= color:
            low, high = offsets[slots[vertex]], offsets[slots[vertex] + 1]
            while high - low > 1:
                middle = (low + high) >> 1
                low, high = (middle, high) if held[middle] <= color else (low, middle)
            if low < high and held[low] == color:
                used[low] += 1
