"""First-fit star coloring: proper, and with three colors on every path of four vertices.

Those are exactly the colorings from which each entry of a Hessian can be read directly
(Gebremedhin, Manne and Pothen, 2005). The usual algorithms walk every neighbor's neighbors,
which is quadratic in a dense row. Here each vertex keeps a short list instead, with an entry for
each color among its neighbors, so a step through a vertex costs only as much as it sees colors.

An entry of vertex u for color k is TWICE if two neighbors have k. It is BARRED if a neighbor of
color k has two neighbors of u's color: one more neighbor of u with color k would then end a path
of four vertices in two colors.
"""

import numpy as np

from streamcolor import Array, kernel

BYTES_AN_ENTRY = 9
BYTES_A_VERTEX = 96
_TWICE, _BARRED = 1, 2
_WORK_A_CALL = 1 << 25


def star_first_fit(
    offsets: Array, neighbors: Array, order: Array, presets: Array | None, wary: bool, limit: int
) -> Array | None:
    """The colors, or None as soon as a vertex would need the color `limit`.

    If `wary`, two vertices also differ when a common neighbor has no color yet. That is the
    paper's first algorithm. It wastes colors on some patterns, and saves them on others.
    """
    count = len(offsets) - 1
    colors = np.full(count, -1, np.int64)
    fixed = colors.copy() if presets is None else presets.copy()
    # No vertex needs a color as high as the number of vertices, so higher presets are renamed.
    high = fixed >= count
    fixed[high] = count + np.unique(fixed[high], return_inverse=True)[1]
    vertices = np.concatenate([np.flatnonzero(fixed >= 0), order], dtype=np.int64)
    flags = np.empty(len(neighbors), np.uint8)
    lists = offsets[:-1].copy(), np.empty_like(neighbors), np.empty_like(neighbors), flags
    by_color = np.full((count + int(high.sum()) + 1, 2), -1)
    while len(vertices):
        done = _color(vertices, offsets, neighbors, *lists, by_color, fixed, colors, wary, limit)
        if done < 0:
            return None
        vertices = vertices[done:]
    if presets is not None:
        colors[high] = presets[high]
    return colors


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
