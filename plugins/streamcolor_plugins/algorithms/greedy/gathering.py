"""One pass of streamed first-fit: all that is needed to color the next run of the order.

A vertex's `place` is its rank in the order while it is uncolored, and `-1 - color` after.
An edge inside the run is kept as one key, the later end's rank above the earlier's, both
counted from the run's start. Sorted keys thus list each vertex's earlier neighbors. An edge
from a colored vertex into the run only sets a bit.
"""

import copy
from typing import NamedTuple, Self

import numpy as np

from streamcolor import Array, Fold, State, frozen, kernel

_CHUNK = 1024
_LEAST_FOR_A_THREAD = 1 << 20


class Gathered(NamedTuple):
    length: int
    keys: list[Array]
    """Sorted arrays, one from each part of the stream."""
    taken: Array
    most_kept: int


class GatherRun(Fold):
    """Gathers for as long a run as fits `room` bytes, which is at least one vertex.

    Run vertex `i` has the bits `bit_offsets[i]` up to `bit_offsets[i + 1]`, one for each color
    that it might take. `bit_offsets` is `[0]` while nothing has a color.

    How far the run is shortened depends on the order of the stream. With `exact`, it is
    shortened once more at the end, to a length that depends on the graph alone.
    """

    title = "gathering the next vertices"

    def __init__(
        self,
        place: Array,
        start: int,
        length: int,
        bit_offsets: Array,
        room: int,
        num_edges: int,
        exact: bool = False,
        most_kept: int | None = None,
    ) -> None:
        self.place, self.start, self.length = frozen(place), start, length
        self.bit_offsets = frozen(bit_offsets)
        self._num_edges, self._exact, self._most_kept = num_edges, exact, most_kept
        self._fit(room)

    def _fit(self, room: int) -> None:
        self._room = room
        self._bits = 0
        if len(self.bit_offsets) > 1:
            fitting = int(self.bit_offsets.searchsorted(4 * room, side="right")) - 1
            self.length = max(1, min(self.length, fitting))
            self._bits = int(self.bit_offsets[self.length])
        # One more than all edges, so that a graph that fits never fills the array.
        capacity = min((room - self._bits // 8) // 8, self._num_edges + 1)
        self._capacity = max(1, min(capacity, self._most_kept or capacity))
        self._fits = self._capacity > self._num_edges
        self._after_shortening = self._capacity if self._fits else self._capacity * 3 // 4

    def state_bytes(self) -> int:
        if self._fits:
            return self._bits // 8 + 1
        return self._room if self._exact else _LEAST_FOR_A_THREAD

    def split(self, parts: int) -> Self:
        # Pages count once they are written, and together the threads write each edge once.
        if self._exact or (
            self._fits and 8 * self._capacity + parts * self._bits // 8 <= self._room
        ):
            return self
        share = copy.copy(self)
        share._fit(self._room // parts)
        return share

    def empty(self) -> State:
        return {
            "length": np.array([self.length]),
            "count": np.zeros(1, np.int64),
            "taken": np.zeros(self._bits // 8 + 1, np.uint8),
            "keys": np.empty(self._capacity, np.uint64),
        }

    def add_edges(self, state: State, edges: Array) -> None:
        keys, length, count = state["keys"], state["length"], state["count"]
        inputs = (frozen(self.place), self.start, frozen(self.bit_offsets))
        while len(edges):
            if count[0] == len(keys):
                count[0] = len(keys) * 3 // 4
                keys.partition(count[0])
                # Keys of the vertex at the cut may stay in front of it. Sealing drops them.
                length[0] = min(length[0], int(keys[count[0]]) >> 32)
            used, count[0] = _gather(edges, *inputs, length[0], state["taken"], keys, count[0])
            edges = edges[used:]

    def seal(self, state: State) -> State:
        keys = state["keys"][: state["count"][0]]
        keys.sort()
        sealed = {"length": state["length"], "taken": state["taken"], "keys0": keys}
        return _shortened(sealed, int(state["length"][0]))

    def merge(self, state: State, other: State) -> State:
        taken, more = sorted((state["taken"], other["taken"]), key=len)
        merged = {"taken": np.bitwise_or(taken, more[: len(taken)], out=taken)}
        merged |= {f"keys{i}": keys for i, keys in enumerate(_keys(state) + _keys(other))}
        merged = _shortened(merged, int(min(state["length"][0], other["length"][0])))
        if sum(map(len, _keys(merged))) <= self._capacity:
            return merged
        # Copied, so that the memory beyond the cut is free for the next merge.
        return {name: array.copy() for name, array in self._cut_to_size(merged).items()}

    def _cut_to_size(self, state: State) -> State:
        """The longest run that has no more keys than a shortening leaves."""
        low, high = 1, int(state["length"][0])
        while low < high:
            middle = (low + high + 1) // 2
            if sum(map(len, _keys(_shortened(state, middle)))) <= self._after_shortening:
                low = middle
            else:
                high = middle - 1
        return _shortened(state, low)

    def finish(self, state: State) -> Gathered:
        most_kept = sum(map(len, _keys(state)))
        if state["length"][0] < self.length:
            most_kept = min(self._capacity, self._num_edges - 1)
        if self._exact:
            state = self._cut_to_size(state)
        return Gathered(int(state["length"][0]), _keys(state), state["taken"], most_kept)


def _keys(state: State) -> list[Array]:
    return [array for name, array in state.items() if name.startswith("keys")]


def before(keys: Array, rank: int) -> int:
    """How many sorted keys belong to the vertices before this one."""
    return int(keys.searchsorted(np.uint64(rank << 32)))


def _shortened(state: State, length: int) -> State:
    cut = {f"keys{i}": keys[: before(keys, length)] for i, keys in enumerate(_keys(state))}
    return {"length": np.array([length]), "taken": state["taken"], **cut}


@kernel
def _gather(
    edges: Array,
    place: Array,
    start: int,
    bit_offsets: Array,
    length: int,
    taken: Array,
    keys: Array,
    count: int,
) -> tuple[int, int]:
    """Go on until `keys` is full. Returns the edges used and the new count of keys."""
    places, from_colored = np.empty(2 * _CHUNK, np.int32), np.empty(_CHUNK, np.uint64)
    ends = edges.reshape(-1)
    used = 0
    while used < len(edges) and count < len(keys):
        chunk = ends[2 * used : 2 * (used + min(_CHUNK, len(keys) - count))]
        used += len(chunk) // 2
        # In a loop of their own, many of these cache misses overlap.
        for index in range(len(chunk)):
            places[index] = place[chunk[index]]
        waiting = 0
        # No branch here could be predicted, so each key is written twice and counted once.
        for index in range(len(chunk) // 2):
            one, other = places[2 * index], places[2 * index + 1]
            later, earlier = max(one, other) - start, min(one, other) - start
            wanted = np.uint64(later) < np.uint64(length)
            key = np.uint64(later) << np.uint64(32) | np.uint64(earlier & 0xFFFFFFFF)
            keys[np.uint64(count)] = from_colored[np.uint64(waiting)] = key
            count += int(wanted & (earlier >= 0))
            waiting += int(wanted & (earlier < 0))
        for key in from_colored[:waiting]:
            vertex = np.int64(key >> np.uint64(32))
            color = (-1 - start - np.int64(key)) & 0xFFFFFFFF
            bit = bit_offsets[vertex] + color
            if bit < bit_offsets[vertex + 1]:
                taken[np.uint64(bit >> 3)] |= np.uint8(1 << (bit & 7))
    return used, count
