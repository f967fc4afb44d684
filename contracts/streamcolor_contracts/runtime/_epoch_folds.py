"""Recounts from the edges, written straight from the paper's definitions."""

from typing import NamedTuple

import attrs
import numpy as np

from streamcolor import Array, Fold, State, frozen, kernel


class Stage(NamedTuple):
    """One stage, as the announcements describe it. Every array is int64 and read-only."""

    colors: Array
    slots: Array
    """Each uncolored vertex's place in U, or -1."""
    sets: Array
    """A number for each vertex's proposed set before the stage, or for the set that its color
    lies in."""
    patterns: Array
    """The pattern that each vertex took, or that its color has."""
    reach: Array
    """For each uncolored vertex, the least color that is outside its palette for sure."""
    offsets: Array
    """Each uncolored vertex has a row of patterns, and these are the rows' starts."""
    names: Array
    """The colors in the rows, rising. Empty if each row has the patterns 0, 1, 2 and so on."""


@attrs.frozen(eq=False)
class RecountStage(Fold):
    """What slack and potential are made of, before a stage and after it."""

    digest_key = "RecountStage"
    stage: Stage

    def empty(self) -> State:
        rows = len(self.stage.reach)
        sizes = {
            "rivals_before": rows,
            "rivals": rows,
            "used_before": rows,
            "used": self.stage.offsets[-1],
        }
        return {name: np.zeros(size, np.int32) for name, size in sizes.items()}

    def add_edges(self, state: State, edges: Array) -> None:
        counters = [state[name] for name in ("rivals_before", "rivals", "used_before", "used")]
        inputs = [*map(frozen, self.stage)]
        _recount(_in_one_set(frozen(edges), inputs[1], inputs[2]), *counters, *inputs)


@attrs.frozen(eq=False)
class CountClashes(Fold):
    """Each vertex's neighbors of its own color."""

    digest_key = "CountClashes"
    colors: Array

    def empty(self) -> State:
        return {"clashes": np.zeros(len(self.colors), np.int32)}

    def add_edges(self, state: State, edges: Array) -> None:
        _count_clashes(frozen(edges), frozen(self.colors), state["clashes"])

    def finish(self, state: State) -> Array:
        return state["clashes"]


@kernel
def _in_one_set(edges: Array, slots: Array, sets: Array) -> Array:
    """The edges that join an uncolored vertex to its own set. No branch depends on an edge."""
    kept, count = np.empty((len(edges), 2), np.uint32), np.uint64(0)
    for index in range(len(edges)):
        one, other = edges[index, 0], edges[index, 1]
        kept[count, 0], kept[count, 1] = one, other
        count += np.uint64((sets[one] == sets[other]) & (slots[one] & slots[other] >= 0))
    return kept[:count]


@kernel
def _recount(
    edges: Array,
    rivals_before: Array,
    rivals: Array,
    used_before: Array,
    used: Array,
    colors: Array,
    slots: Array,
    sets: Array,
    patterns: Array,
    reach: Array,
    offsets: Array,
    names: Array,
) -> None:
    for index in range(len(edges)):
        vertex, neighbor = edges[index, 0], edges[index, 1]
        if slots[vertex] < 0:
            vertex, neighbor = neighbor, vertex
        row, other = np.uint64(slots[vertex]), np.uint64(slots[neighbor])
        if slots[neighbor] >= 0:
            still = patterns[vertex] == patterns[neighbor]
            rivals_before[row] += 1
            rivals_before[other] += 1
            rivals[row] += still
            rivals[other] += still
        elif colors[neighbor] < reach[row]:
            used_before[row] += 1
            if len(names) == 0:
                used[offsets[row] + patterns[neighbor]] += 1
            else:
                held = names[offsets[row] : offsets[row + np.uint64(1)]]
                place = np.searchsorted(held, colors[neighbor])
                if place < len(held) and held[place] == colors[neighbor]:
                    used[offsets[row] + place] += 1


@kernel
def _count_clashes(edges: Array, colors: Array, clashes: Array) -> None:
    for index in range(len(edges)):
        vertex, neighbor = edges[index, 0], edges[index, 1]
        if colors[vertex] == colors[neighbor] and colors[vertex] >= 0:
            clashes[vertex] += 1
            clashes[neighbor] += 1
