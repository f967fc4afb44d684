"""Sketches: the edges whose ends hash alike.

A sketch is a read-only `(k, 2)` uint32 array, sorted and free of repeats. It is replaced
and never changed, so that events can share it. An edge's key is its row, read as one uint64.
"""

import bisect
import math
import numbers
from collections.abc import Mapping, Sequence

import numpy as np

from streamcolor import Array, Graph, UsageError, flag, frozen, kernel

NO_EDGES = frozen(np.empty((0, 2), np.uint32))
# The bounds divide by a probability, and must stay within the range of floats.
_LEAST_PROBABILITY = 1e-100


def most_edges(graph: Graph) -> int:
    """The most edges that can arrive, repeats included."""
    if graph.num_edges is not None:
        return graph.num_edges
    return graph.num_vertices * graph.max_degree // 2 if graph.num_vertices > 1 else 0


def checked_count(option: str, value: object) -> int | None:
    """An option that promises how long a stream is."""
    if value is None:
        return None
    if not isinstance(value, numbers.Integral) or isinstance(value, bool) or int(value) < 0:
        raise UsageError(f"{flag(option)} takes a whole number of at least 0, not {value!r}.")
    return int(value)


def checked_failure_probability(value: object) -> float | None:
    if value is None:
        return None
    if not isinstance(value, numbers.Real) or not _LEAST_PROBABILITY <= float(value) < 1:
        raise UsageError(
            f"{flag('failure_probability')} takes a number from {_LEAST_PROBABILITY:g} to below 1, "
            f"such as 1e-9, and not {value!r}."
        )
    return float(value)


def degree_limit(mean: float, num_vertices: int, chance: float | None = None) -> int:
    """A degree over a family of sketches that any vertex passes with this chance at most.

    By Chernoff's bound, an excess t ≥ 3·mean has a chance under 2^-t. The default is 1/n³.
    """
    count = max(num_vertices, 2)
    excess = 4 * math.log2(count) if chance is None else math.log2(count / chance)
    return math.floor(mean + max(3 * mean, excess))


def tail_limit(mean: float, trials: float) -> int:
    """What a sum of independent coins passes once in `trials` at most, by Chernoff's bound."""
    if mean <= 0:
        return 0
    least, exponent = math.ceil(mean), math.log(trials)
    counts = range(least, math.ceil(8 * mean + exponent) + 2)
    return least + bisect.bisect(
        counts, exponent, key=lambda count: (count + 1) * (math.log((count + 1) / mean) - 1) + mean
    )


def spread_limit(
    mean: float, variance: float, num_vertices: int, chance: float | None = None
) -> int:
    """What a sum passes with this chance at most, by Chebyshev's inequality.

    The default is under 1/n and under 2⁻¹⁶.
    """
    trials = max(num_vertices, 1 << 16) if chance is None else 1 / chance
    return math.ceil(mean + math.sqrt(trials * variance))


def keys_of(sketch: Array) -> Array:
    return sketch.reshape(-1).view(np.uint64)


def edges_of(keys: Array) -> Array:
    return keys.view(np.uint32).reshape(-1, 2)


def sort_distinct(keys: Array) -> Array:
    """Sort keys in place, and return the start of the array, which then has each one once."""
    keys.sort()
    return keys[: _squeeze(keys)]


def extended(sketch: Array, keys: Array) -> Array:
    """A sketch with more edges. Their keys are sorted in place."""
    if not len(keys):
        return sketch
    keys.sort()
    return frozen(_merge(sketch, keys))


def chosen_keys(parts: Sequence[tuple[Array, Array]]) -> Array:
    """The keys of the chosen edges, given pairs of read-only edges and a mask over them."""
    keys = np.empty(sum(np.count_nonzero(chosen) for _, chosen in parts), np.uint64)
    filled = 0
    for edges, chosen in parts:
        filled = _copy_keys(edges, chosen, keys, filled)
    return keys


def pack(sketches: Mapping[int, Array], name: str) -> dict[str, Array]:
    """Numbered sketches, as the two arrays that are saved."""
    sizes = [(number, len(sketch)) for number, sketch in sketches.items()]
    return {
        f"{name}_sizes": np.array(sizes, np.int64).reshape(-1, 2),
        f"{name}_edges": np.concatenate([NO_EDGES, *sketches.values()]),
    }


def unpack(arrays: Mapping[str, Array], name: str, num_vertices: int) -> dict[int, Array]:
    edges = saved_edges(arrays[f"{name}_edges"], num_vertices)
    sketches, start = {}, 0
    for number, size in arrays[f"{name}_sizes"].tolist():
        sketches[number] = frozen(edges[start : start + size].copy())
        start += size
    if start != len(edges):
        raise ValueError("the sketches do not add up")
    return sketches


def saved_edges(edges: Array, num_vertices: int) -> Array:
    """Edges from a file, once it is sure that no kernel will leave an array over them."""
    if edges.dtype != np.uint32 or edges.shape[1:] != (2,):
        raise ValueError("these are not edges")
    if len(edges) and edges.max() >= num_vertices:
        raise ValueError("an edge has no such vertex")
    return edges


@kernel
def alike(edges: Array, table: Array) -> Array:
    """Whether each edge's ends have the same entry in `table`."""
    same = np.empty(len(edges), np.bool_)
    for index in range(len(edges)):
        same[index] = table[edges[index, 0]] == table[edges[index, 1]]
    return same


@kernel
def _copy_keys(edges: Array, chosen: Array, keys: Array, filled: int) -> int:
    for index in range(len(edges)):
        if chosen[index]:
            u, v = np.uint64(edges[index, 0]), np.uint64(edges[index, 1])
            keys[filled] = max(u, v) << np.uint64(32) | min(u, v)
            filled += 1
    return filled


@kernel
def _squeeze(keys: Array) -> int:
    kept = 0
    for index in range(len(keys)):
        if kept == 0 or keys[index] != keys[kept - 1]:
            keys[kept] = keys[index]
            kept += 1
    return kept


@kernel
def _merge(sketch: Array, keys: Array) -> Array:
    merged = np.empty((len(sketch) + len(keys), 2), np.uint32)
    old = new = kept = 0
    while old < len(sketch) or new < len(keys):
        key = keys[new] if new < len(keys) else np.uint64(0xFFFF_FFFF_FFFF_FFFF)
        while old < len(sketch):
            low, high = sketch[old, 0], sketch[old, 1]
            if np.uint64(high) << np.uint64(32) | np.uint64(low) > key:
                break
            merged[kept, 0], merged[kept, 1] = low, high
            old, kept = old + 1, kept + 1
        if new < len(keys):
            low, high = np.uint32(key), np.uint32(key >> np.uint64(32))
            if kept == 0 or merged[kept - 1, 0] != low or merged[kept - 1, 1] != high:
                merged[kept, 0], merged[kept, 1] = low, high
                kept += 1
            new += 1
    return merged if kept == len(merged) else merged[:kept].copy()
