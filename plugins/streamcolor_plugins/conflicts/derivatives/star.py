"""First-fit star coloring: proper, and with three colors on every path of four vertices.

Those are exactly the colorings from which each entry of a Hessian can be read directly
(Gebremedhin, Manne and Pothen, 2005). The usual algorithms walk every neighbor's neighbors,
which is quadratic in a dense row. Here each vertex keeps a short list instead, with an entry for
each color among its neighbors, so a step through a vertex costs only as much as it sees colors.

An entry of vertex u for color k is TWICE if two neighbors have k. It is BARRED if a neighbor of
color k has two neighbors of u's color: one more neighbor of u with color k would then end a path
of four vertices in two colors.

Where the colors are few, as they mostly are, three bitsets take the place of each list. The
coloring is the same, and a step through a vertex then costs one word.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from streamcolor import Array, kernel
from streamcolor_plugins.kit.bitsets import FULL, bit, lowest_bit

BYTES_AN_ENTRY = 9
BYTES_A_VERTEX = 128
_SEEN, _TWICE, _BARRED = 0, 1, 2
_BYTES_A_WORD = 3 * 8
_WORK_A_CALL = 1 << 25


def star_first_fit(
    offsets: Array, neighbors: Array, order: Array, presets: Array | None, wary: bool, limit: int
) -> Array | None:
    """The colors, or None as soon as a vertex would need the color `limit`.

    If `wary`, two vertices also differ when a common neighbor has no color yet. That is the
    paper's first algorithm. It wastes colors on some patterns, and saves them on others.
    """
    count = len(offsets) - 1
    fixed, vertices = np.full(count, -1, np.int64), order.astype(np.int64)
    if presets is not None:
        fixed, vertices = presets.copy(), np.concatenate([np.flatnonzero(presets >= 0), vertices])
        # No vertex needs a color as high as the number of vertices, so higher presets are renamed.
        high = fixed >= count
        fixed[high] = count + np.unique(fixed[high], return_inverse=True)[1]
    job = _Job(offsets, neighbors, vertices, fixed, wary)
    # The bitsets may take as much memory as the lists would.
    most_words = 2 + BYTES_AN_ENTRY * len(neighbors) // (_BYTES_A_WORD * max(count, 1))
    words = max(1 + (limit > 64), int(fixed.max(initial=0)) // 64 + 1)
    while words <= most_words:
        colors = job.by_bitsets(words, min(limit, 64 * words))
        if colors is not None or limit <= 64 * words:
            break
        words *= 2
    else:
        colors = job.by_lists(limit)
    return colors if colors is None or presets is None else np.where(high, presets, colors)


class _Job(NamedTuple):
    offsets: Array
    neighbors: Array
    vertices: Array
    fixed: Array
    wary: bool

    def by_bitsets(self, words: int, limit: int) -> Array | None:
        bits = np.zeros((words, len(self.fixed), 3), np.uint64)
        return self._run(_color_by_bitsets, (bits,), limit)

    def by_lists(self, limit: int) -> Array | None:
        seen, seen_on = np.empty((2, len(self.neighbors)), np.uint32)
        flags = np.empty(len(self.neighbors), np.uint8)
        by_color = np.full((max(len(self.fixed), self.fixed.max(initial=0) + 1) + 1, 2), -1)
        return self._run(_color, (self.offsets[:-1].copy(), seen, seen_on, flags, by_color), limit)

    def _run(self, step: Callable[..., int], state: tuple[Array, ...], limit: int) -> Array | None:
        offsets, neighbors, vertices, fixed, wary = self
        colors = np.full(len(fixed), -1, np.int64)
        while len(vertices):
            if (done := step(vertices, offsets, neighbors, *state, fixed, colors, wary, limit)) < 0:
                return None
            vertices = vertices[done:]
        return colors


@kernel
def _color_by_bitsets(
    vertices: Array,
    offsets: Array,
    neighbors: Array,
    bits: Array,
    fixed: Array,
    colors: Array,
    wary: bool,
    limit: int,
) -> int:
    """As `_color`. `bits[word, v]` has the colors that v sees, sees TWICE, and has BARRED."""
    work = 0
    for done in range(len(vertices)):
        if work > _WORK_A_CALL:
            return done
        vertex = np.uint64(vertices[done])
        start, stop = offsets[vertex], offsets[vertex + np.uint64(1)]
        color, has_twins = fixed[vertex], False
        for word in range(len(bits)):
            has_twins |= bits[word, vertex, _TWICE] != 0
        for word in range(len(bits) if color < 0 else 0):
            taken = bits[word, vertex, _SEEN]
            for place in range(start, stop):
                other = neighbors[np.uint64(place)]
                theirs = colors[other]
                # Only a vertex with a color has any that are barred.
                bars_all = wary & (theirs < 0)
                if has_twins:
                    twice = bits[np.uint64(max(theirs, 0) >> 6), vertex, _TWICE] & bit(theirs)
                    bars_all |= (theirs >= 0) & (twice != 0)
                taken |= bits[word, other, np.uint64(_SEEN if bars_all else _BARRED)]
            color = 64 * word + lowest_bit(~taken)
            if taken != FULL:
                break
        if color >= limit and fixed[vertex] < 0:
            return -1
        home, own = np.uint64(color >> 6), bit(color)
        for place in range(start, stop):
            other = neighbors[np.uint64(place)]
            again = bits[home, other, _SEEN] & own
            if (has_twins or again) and colors[other] >= 0:
                their_home, theirs = np.uint64(colors[other] >> 6), bit(colors[other])
                if bits[their_home, vertex, _TWICE] & theirs:
                    bits[home, other, _BARRED] |= own
                if again:
                    bits[their_home, vertex, _BARRED] |= theirs
                if again & ~bits[home, other, _TWICE]:
                    twin = offsets[other]
                    while colors[neighbors[np.uint64(twin)]] != color:
                        twin += 1
                    bits[their_home, neighbors[np.uint64(twin)], _BARRED] |= theirs
                    work += twin - offsets[other]
            bits[home, other, _SEEN] |= own
            bits[home, other, _TWICE] |= again
        colors[vertex] = color
        work += (stop - start + 4) * len(bits)
    return len(vertices)


@kernel
def _find(seen: Array, start: int, stop: int, color: int) -> int:
    """The entry for a color, or `stop`."""
    while start < stop and seen[np.uint64(start)] != color:
        start += 1
    return start


@kernel
def _color(
    vertices: Array,
    offsets: Array,
    neighbors: Array,
    ends: Array,
    seen: Array,
    seen_on: Array,
    flags: Array,
    by_color: Array,
    fixed: Array,
    colors: Array,
    wary: bool,
    limit: int,
) -> int:
    """Color the first few vertices, or enter their presets. Return how many, or -1.

    The entries of v lie in `offsets[v]:ends[v]`: a color, the first neighbor that had it, and
    flags. `by_color[k]` has the last vertex to which k was forbidden, and that vertex's entry.
    """
    work = 0
    for done, vertex in enumerate(vertices):
        if work > _WORK_A_CALL:
            return done
        around = neighbors[offsets[vertex] : offsets[vertex + 1]]
        for entry in range(offsets[vertex], ends[vertex]):
            by_color[seen[entry], 0], by_color[seen[entry], 1] = vertex, entry
        color = fixed[vertex]
        if color < 0:
            for other in around:
                theirs = colors[other]
                if theirs < 0 and not wary:
                    continue
                bars_all = theirs < 0 or flags[by_color[theirs, 1]] & _TWICE != 0
                for entry in range(offsets[other], ends[other]):
                    if bars_all or flags[np.uint64(entry)] & _BARRED:
                        by_color[seen[np.uint64(entry)], 0] = vertex
            color = 0
            while by_color[color, 0] == vertex:
                color += 1
            if color >= limit:
                return -1
        colors[vertex] = color
        for other in around:
            theirs, entry = colors[other], _find(seen, offsets[other], ends[other], color)
            own = by_color[theirs, 1] if theirs >= 0 else -1
            work += ends[other] - offsets[other] + 4
            if entry == ends[other]:
                seen[entry], seen_on[entry], flags[entry] = color, vertex, 0
                ends[other] += 1
            else:
                if theirs >= 0:
                    flags[own] |= _BARRED
                    if not flags[entry] & _TWICE:
                        twin = seen_on[entry]
                        flags[_find(seen, offsets[twin], ends[twin], theirs)] |= _BARRED
                flags[entry] |= _TWICE
            if theirs >= 0 and flags[own] & _TWICE:
                flags[entry] |= _BARRED
    return len(vertices)
