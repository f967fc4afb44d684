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

    title = "counting slack"
    tags: Array = attrs.field(converter=frozen)
    places: Array = attrs.field(converter=frozen)
    """Two uint32 a vertex. Uncolored: where its counters start, and a bound on the colors that
    count. Colored: its color's pattern, and the number that is held against that bound."""
    size: int

    def empty(self) -> State:
        return {"used": np.zeros(self.size, np.uint32)}

    def add_edges(self, state: State, edges: Array) -> None:
        _count_used(state["used"], edges, self.tags, self.places)


@attrs.frozen(eq=False)
class ScoreCandidates(Fold):
    """The potential, in fixed point, under each lane of a table."""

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
        _score(state["potentials"], edges, self.tags, self.slots, self.table, self.cost_bits)

    def merge(self, state: State, other: State) -> State:
        pairs = zip(state["potentials"].tolist(), other["potentials"].tolist(), strict=True)
        return {"potentials": np.array([arithmetic.saturating_add(*p) for p in pairs], np.int64)}

    def finish(self, state: State) -> list[int]:
        return [int(potential) for potential in state["potentials"]]


@attrs.frozen(eq=False)
class CollectEdges(Fold):
    """The edges that pass a filter, repeats included, in an order that must not matter."""

    title: str  # type: ignore[misc]
    tags: Array = attrs.field(converter=frozen)
    wanted: tuple[int, int]
    most: int
    """How many there can be."""

    def empty(self) -> State:
        return {"edges": np.zeros((0, 2), np.uint32), "count": np.zeros(1, np.int64)}

    def add_edges(self, state: State, edges: Array) -> None:
        found = select_edges(edges, self.tags, *self.wanted)
        start = int(state["count"][0])
        stop = start + len(found)
        if stop > len(state["edges"]):
            longer = np.zeros((max(stop, min(2 * start, self.most)), 2), np.uint32)
            longer[:start] = state["edges"][:start]
            state["edges"] = longer
        state["edges"][start:stop] = found
        state["count"][0] = stop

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


@kernel
def _filter(block: Array, tags: Array, mask: int, difference: int, kept: Array) -> int:
    count = np.uint64(0)
    for index in range(len(block)):
        first, second = block[index, 0], block[index, 1]
        kept[count, 0], kept[count, 1] = first, second
        one, other = np.int64(tags[first]), np.int64(tags[second])
        count += np.uint64((((one ^ other) & mask) ^ difference) | (one & other & 1) == 0)
    return np.int64(count)  # type: ignore[return-value]


@kernel
def select_edges(edges: Array, tags: Array, mask: int, difference: int) -> Array:
    """The edges that pass a filter."""
    kept = np.empty((len(edges), 2), np.uint32)
    return kept[: _filter(edges, tags, mask, difference, kept)]


@kernel
def _count_used(used: Array, edges: Array, tags: Array, places: Array) -> None:
    kept = np.empty((BLOCK, 2), np.uint32)
    mask, difference = BLOCKERS
    for start in range(0, len(edges), BLOCK):
        for index in range(_filter(edges[start : start + BLOCK], tags, mask, difference, kept)):
            side = tags[kept[index, 0]] & np.uint32(1)
            vertex, neighbor = kept[index, side], kept[index, side ^ np.uint32(1)]
            counts = places[neighbor, 1] < places[vertex, 1]
            # A color outside the palette has no counter, so it adds nothing to the first.
            used[places[vertex, 0] + places[neighbor, 0] * np.uint32(counts)] += counts


@kernel
def _score(
    potentials: Array, edges: Array, tags: Array, slots: Array, table: Array, cost_bits: int
) -> None:
    kept = np.empty((BLOCK, 2), np.uint32)
    mask, difference = RIVALS
    cost_mask = (1 << cost_bits) - 1
    sums = np.empty(LANES, np.int64)
    # A width that is unknown when compiling makes the loop over lanes run on vectors.
    lanes = table.shape[1]
    for start in range(0, len(edges), BLOCK):
        count = _filter(edges[start : start + BLOCK], tags, mask, difference, kept)
        for index in range(count):
            kept[index, 0], kept[index, 1] = slots[kept[index, 0]], slots[kept[index, 1]]
        for lane in range(LANES):
            sums[lane] = 0
        for index in range(count):
            first, second = kept[index, 0], kept[index, 1]
            for lane in range(lanes):
                one, other = table[first, lane], table[second, lane]
                sums[lane] += ((one & cost_mask) + (other & cost_mask)) * (one ^ other <= cost_mask)
        for lane in range(LANES):
            potentials[lane] = _saturating_add(potentials[lane], sums[lane])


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
