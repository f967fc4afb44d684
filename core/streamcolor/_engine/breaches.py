"""The constraints that can be checked from a coloring alone, each written from its definition."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from streamcolor._base.edges import is_first, ragged_slices
from streamcolor._base.kernel import Array
from streamcolor._interface.backends import Rows
from streamcolor._interface.problem import Problem
from streamcolor._labels.edges import words_for
from streamcolor._labels.sequences import Labels, quote

_COLORS_AT_A_TIME = 1 << 16


class Breach(NamedTuple):
    """All the ways in which one constraint is broken."""

    constraint: str
    culprits: Array
    """Vertices, or for the constraint "capacity", colors."""
    describe: Callable[[int], str]


def breaches(colors: Array, problem: Problem, labels: Labels) -> Iterator[Breach]:
    """Only those that have a culprit. A vertex with a negative color breaks nothing."""
    return (breach for breach in _all(colors, problem, labels) if len(breach.culprits))


def has_color(vertex: int, colors: Array, labels: Labels) -> str:
    return f"{words_for(labels).the} {quote(labels[vertex])} has color {colors[vertex]}"


def _all(colors: Array, problem: Problem, labels: Labels) -> Iterator[Breach]:
    def has(vertex: int) -> str:
        return has_color(vertex, colors, labels)

    if (presets := problem.precolored) is not None:
        moved = np.flatnonzero((presets >= 0) & (colors >= 0) & (colors != presets))
        yield Breach("precolored", moved, lambda v: f"{has(v)}, but was precolored {presets[v]}.")
    if problem.colors is not None:
        outside = np.flatnonzero((colors >= 0) & ~np.isin(colors, problem.colors))
        yield Breach("colors", outside, lambda v: f"{has(v)}, which may not be used.")
    if problem.barred is not None:
        barred = np.flatnonzero(_in_own_row(colors, problem.barred))
        yield Breach("barred", barred, lambda v: f"{has(v)}, which is barred to it.")
    if problem.max_class_size is not None or problem.capacities is not None:
        yield _overfull(colors, problem, words_for(labels).many)


def _in_own_row(colors: Array, rows: Rows) -> Array:
    found = np.zeros(len(colors), np.bool_)
    for some in ragged_slices(rows.offsets, _COLORS_AT_A_TIME):
        offsets = rows.offsets[some.start : some.stop + 1]
        owners = np.repeat(np.arange(some.start, some.start + len(offsets) - 1), np.diff(offsets))
        listed = rows.values[offsets[0] : offsets[-1]]
        found[owners[(colors[owners] == listed) & (listed >= 0)]] = True
    return found


def class_weights(colors: Array, weights: Array | None) -> tuple[Array, Array]:
    """The colors in use, rising, and the weight of each one's class."""
    order = np.argsort(colors)
    ranked = colors[order]
    starts = np.flatnonzero(is_first(ranked) & (ranked >= 0))
    if weights is None:
        return ranked[starts], np.diff(starts, append=len(ranked))
    return ranked[starts], np.add.reduceat(weights[order], starts)


def _overfull(colors: Array, problem: Problem, members: str) -> Breach:
    used, loads = class_weights(colors, problem.weights)
    most = np.iinfo(np.int64).max
    limits = np.broadcast_to(min(problem.max_class_size or most, most), len(used))
    if problem.capacities is not None and problem.colors is not None:
        places = problem.colors.searchsorted(used).clip(max=len(problem.colors) - 1)
        own = np.minimum(limits, problem.capacities[places])
        limits = np.where(problem.colors[places] == used, own, limits)

    def describe(color: int) -> str:
        at = used.searchsorted(color)
        load = f"{loads[at]:,} {members}" if problem.weights is None else f"weight {loads[at]:,}"
        return f"color {color} has {load}, and the limit is {limits[at]:,}."

    return Breach("capacity", used[loads > limits], describe)
