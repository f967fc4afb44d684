"""One pass of streamed first-fit: all that is needed to color the next window of the order.

A vertex's `place` is its rank in the order while it is uncolored, and `-1 - color` after.
An edge inside the window is kept as one key, the later end's rank above the earlier's, both
counted from the window's start. An edge from a colored vertex into the window only sets a bit.

Keys are never sorted. Each piece of them is grouped by `rank >> shift`, which is order enough
to find the keys of a few thousand vertices in it by binary search.
"""

import copy
from typing import NamedTuple, Self

import numpy as np

from streamcolor import Array, Fold, State, frozen, group_keys, kernel
from streamcolor_plugins.kit.integers import wide

_CHUNK = 1024
# A graph with so few edges is not worth compiling or loading `_gather` for.
_FEW_EDGES = 1024
_LEAST_FOR_A_THREAD = 1 << 20
_KEYS_IN_A_PIECE = 1 << 20
_GROUP_BITS = 10
_SAMPLE = 4096


class Gathered(NamedTuple):
    length: int
    keys: list[Array]
    """Pieces, each grouped by `rank >> shift`."""
    shift: int
    taken: Array
    most_kept: int


class GatherRun(Fold):
    """Gathers for as long a window as fits `room` bytes, which is at least one vertex.

    Window vertex `i` has the bits `bit_offsets[i]` up to `bit_offsets[i + 1]`, one for each color
    that it might take. `bit_offsets` is `[0]` while nothing has a color.

    How far the window is shortened depends on the order of the stream. With `exact`, it is
    shortened once more at the end, to a length that depends on the graph alone.

    Checkpoints digest this class's attributes, and hold its states. A state without
    `shift` has sorted keys.
    """

    digest_key = "GatherRun"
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
        if length[0] == len(self.place) and count[0] + len(edges) < len(keys) <= _FEW_EDGES:
            # The window is the whole graph, so every edge is kept.
            one, other = self.place.take(edges).T
            halves = keys[count[0] : count[0] + len(edges)].view(np.int32)
            halves[::2], halves[1::2] = np.minimum(one, other), np.maximum(one, other)
            count += len(edges)
            return
        inputs = (frozen(self.place), self.start, frozen(self.bit_offsets))
        while len(edges):
            if count[0] == len(keys):
                sample = np.sort(keys[:: max(1, len(keys) // _SAMPLE)])
                length[0] = int(sample[len(sample) * 3 // 4]) >> 32
                count[0] = len(_before(keys, int(length[0])))
            used, count[0] = _gather(edges, *inputs, length[0], state["taken"], keys, count[0])
            edges = edges[used:]

    def seal(self, state: State) -> State:
        keys, length = state["keys"][: state["count"][0]], int(state["length"][0])
        size = max(_CHUNK, min(_KEYS_IN_A_PIECE, self._room // 128))
        # Few groups for small pieces, so that the table of their starts stays small too.
        shift = max(0, length.bit_length() - min(_GROUP_BITS, size.bit_length() - 8))
        pieces = [keys[start : start + size] for start in range(0, len(keys), size)]
        spare = np.empty(min(size, len(keys)), np.uint64)
        for piece in pieces:
            group_keys(piece, 32 + shift, 0, (length >> shift) + 1, spare)
            piece[:] = spare[: len(piece)]
        return _sealed(length, shift, state["taken"], pieces)

    def merge(self, state: State, other: State) -> State:
        taken, more = sorted((state["taken"], other["taken"]), key=len)
        np.bitwise_or(taken, more[: len(taken)], out=taken)
        length = int(min(state["length"][0], other["length"][0]))
        pieces = [*_keys(_shortened(state, length)), *_keys(_shortened(other, length))]
        merged = _sealed(length, max(_shift(state), _shift(other)), taken, pieces)
        if sum(map(len, _keys(merged))) <= self._capacity:
            return merged
        # Copied, so that the memory beyond the cut is free for the next merge.
        return {name: array.copy() for name, array in self._cut_to_size(merged).items()}

    def _cut_to_size(self, state: State) -> State:
        """The longest window that has no more keys than a shortening leaves."""
        length, shift, pieces = int(state["length"][0]), _shift(state), _keys(state)
        starts = group_starts(pieces, length, shift)
        group = (
            int(
                starts.sum(axis=0, dtype=np.int64).searchsorted(
                    self._after_shortening, side="right"
                )
            )
            - 1
        )
        if group == starts.shape[1] - 1:
            return state
        # The cut lies in this group, whose keys are counted by vertex.
        first, counts = group << shift, np.zeros(1 << shift, np.int64)
        for piece, (start, stop) in zip(pieces, starts[:, group : group + 2], strict=True):
            ranks = (piece[start:stop] >> np.uint64(32)).view(np.int64)
            counts += np.bincount(ranks - first, minlength=len(counts))
        room = self._after_shortening - int(starts[:, group].sum())
        return _shortened(state, max(1, first + int(counts.cumsum().searchsorted(room, "right"))))

    def finish(self, state: State) -> Gathered:
        most_kept = sum(map(len, _keys(state)))
        if state["length"][0] < self.length:
            most_kept = min(self._capacity, self._num_edges - 1)
        if self._exact:
            state = self._cut_to_size(state)
        length = int(state["length"][0])
        return Gathered(length, _keys(state), _shift(state), state["taken"], most_kept)


def _keys(state: State) -> list[Array]:
    return [array for name, array in state.items() if name.startswith("keys")]


def _shift(state: State) -> int:
    if "shift" in state:
        return int(state["shift"][0])
    return max(0, int(state["length"][0]).bit_length() - _GROUP_BITS)


def _sealed(length: int, shift: int, taken: Array, pieces: list[Array]) -> State:
    keys = {f"keys{index}": piece for index, piece in enumerate(pieces) if len(piece)}
    return {"length": np.array([length]), "shift": np.array([shift]), "taken": taken, **keys}


def group_starts(pieces: list[Array], length: int, shift: int) -> Array:
    """For each piece a row: where each group of a window starts, and where the last ends."""
    firsts = np.arange((length - 1 >> shift) + 2, dtype=np.uint64) << np.uint64(32 + shift)
    starts = np.empty((len(pieces), len(firsts)), np.uint32)
    for row, piece in zip(starts, pieces, strict=True):
        row[:] = piece.searchsorted(firsts)
    return starts


def _shortened(state: State, length: int) -> State:
    if length == state["length"][0]:
        return state
    shift, pieces = _shift(state), []
    bounds = np.array([length >> shift, (length >> shift) + 1], np.uint64) << np.uint64(32 + shift)
    for piece in _keys(state):
        start, stop = piece.searchsorted(bounds)
        pieces.append(piece[: start + len(_before(piece[start:stop], length))])
    return _sealed(length, shift, state["taken"], pieces)


def _before(keys: Array, rank: int) -> Array:
    """The keys of the vertices before this one, moved to the front of the array in their order."""
    return keys[: _keep_below(keys, np.uint64(rank << 32))]


@kernel
def _keep_below(keys: Array, limit: np.uint64) -> int:
    kept = 0
    for index in range(len(keys)):
        key = keys[np.uint64(kept)] = keys[index]
        kept += key < limit
    return kept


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
    # No branch here could be predicted, so there is none: a key is always written, and counted
    # only if it is wanted. Unsigned indices spare Numba its test for negative ones.
    one, two, half, top = np.uint64(1), np.uint64(2), np.uint64(32), np.uint64(1 << 63)
    places, found = np.empty(2 * _CHUNK, np.int32), np.empty(_CHUNK, np.uint64)
    ends, past_window = edges.reshape(-1), np.uint64(length) << half
    used, kept = np.uint64(0), np.uint64(count)
    while used < len(edges) and kept < len(keys):
        size = min(np.uint64(_CHUNK), np.uint64(len(keys)) - kept, np.uint64(len(edges)) - used)
        # In a loop of their own, many of these cache misses overlap.
        for index in range(two * size):
            places[index] = place[ends[two * used + index]]
        used += size
        for index in range(size):
            left, right = places[two * index], places[two * index + one]
            # A colored end wraps around to a rank past any window, since colors are below 2³¹.
            later = np.uint64(np.uint32(max(left, right) - start))
            found[index] = later << half | np.uint64(np.uint32(min(left, right) - start))
        wanted = from_colored = np.uint64(0)
        for index in range(size):
            key = found[wanted] = found[index]
            wanted += np.uint64(key < past_window)
        for index in range(wanted):
            key = keys[kept] = found[from_colored] = found[index]
            is_colored = np.uint64(np.uint32(key) >= length)
            kept, from_colored = kept + one - is_colored, from_colored + is_colored
        # Finding the bits and setting them are two loops, so that no load waits for a store.
        for index in range(from_colored):
            vertex = found[index] >> half
            color = np.uint64(np.uint32(-1 - start - np.int64(found[index])))
            bit = np.uint64(bit_offsets[vertex]) + color
            # The top bit says whether the vertex has a place for this color.
            has_place = np.uint64(bit < np.uint64(bit_offsets[vertex + one]))
            found[index] = (bit | top) * has_place
        for index in range(from_colored):
            bit, has_place = found[index] & ~top, found[index] >> np.uint64(63)
            taken[bit >> np.uint64(3)] |= np.uint8(has_place << (bit & np.uint64(7)))
    return wide(used), wide(kept)
