"""One question for the solver: do so many colors suffice for this graph?

Colors are *slots* here: first those that the constraints tell apart, which are *named*, and then
interchangeable *spare* ones that stand for all the rest.
"""

import functools
from typing import NamedTuple

import numpy as np

from streamcolor import Array, Problem, Rows
from streamcolor_plugins.kit.bitsets import packed
from streamcolor_plugins.kit.rows import rows_among

_VERTICES_AT_A_TIME = 1 << 10


class Question(NamedTuple):
    rows: Rows
    """Each vertex's neighbors, rising."""
    colors: int | None
    """The most distinct colors, or None for no limit."""
    named: Array
    spare: int
    allowed: Array
    """A row of uint64 words for each vertex, with a bit for each slot that it may take."""
    anchors: Array
    """Vertices that every witness must have, since `spare` counts on their preset colors."""

    @classmethod
    def plain(cls, rows: Rows, colors: int) -> "Question":
        """The question without constraints."""
        allowed = np.tile(packed(np.ones(colors, np.bool_)), (rows.num_rows, 1))
        return cls(rows, colors, np.empty(0, np.int64), colors, allowed, np.empty(0, np.int64))

    @classmethod
    def of(cls, problem: Problem, vertices: Array, rows: Rows, colors: int | None) -> "Question":
        """The question for the graph among some vertices, which include all that have presets.

        It leaves capacities out. `colors` is at least the number of preset colors.
        """
        presets = np.full(len(vertices), -1)
        if problem.precolored is not None:
            presets = problem.precolored[vertices]
        preset_colors, anchors = np.unique(presets, return_index=True)
        anchors, named = anchors[preset_colors >= 0], _named_colors(problem)
        anchors = anchors[: 0 if colors is None else None]
        is_free = presets < 0
        if problem.lists is not None and problem.has_list is not None:
            is_free &= ~problem.has_list[vertices]
        # Without a limit, one more color than any vertex has neighbors is as good as no end.
        spare = int(np.diff(rows.offsets).max(initial=0)) + 1
        spare = (spare if colors is None else colors - len(anchors)) * bool(is_free.any())
        is_usable = np.ones(len(named), np.bool_)
        if problem.colors is not None:
            is_usable = np.isin(named, problem.colors)
            spare = min(spare, len(problem.colors) - int(is_usable.sum()))
        usable = packed(np.append(is_usable, np.ones(spare, np.bool_)))
        allowed = np.where(is_free[:, None], usable, np.uint64(0))
        if problem.lists is not None:
            allowed |= _bits(problem.lists, vertices, named, len(usable)) & usable
        if problem.barred is not None:
            allowed &= ~_bits(problem.barred, vertices, named, len(usable))
        fixed = np.flatnonzero(presets >= 0)
        as_rows = Rows(np.arange(len(presets) + 1), presets)
        allowed[fixed] = _bits(as_rows, fixed, named, len(usable))
        return cls(rows, colors, named, spare, allowed, anchors)

    @property
    def width(self) -> int:
        return len(self.named) + self.spare

    @property
    def usable(self) -> int:
        """How many of the slots one coloring may use."""
        return self.width if self.colors is None else min(self.colors, self.width)

    def may_take(self, vertices: Array) -> Array:
        """The rows of `allowed` for some vertices, with a bool for each slot."""
        octets = self.allowed[vertices].view(np.uint8)
        return np.unpackbits(octets, axis=1, count=self.width, bitorder="little").view(np.bool_)

    def among(self, vertices: Array) -> "Question":
        """The same question for some rising vertices, which include the anchors."""
        return self._replace(
            rows=rows_among(self.rows, vertices.astype(np.uint32)),
            allowed=self.allowed[vertices],
            anchors=vertices.searchsorted(self.anchors),
        )


def bytes_for_slots(problem: Problem, rows: Rows, colors: int | None) -> int:
    """The most that `Question.of` takes."""
    spare = int(np.diff(rows.offsets).max(initial=0)) + 1 if colors is None else colors
    return rows.num_rows * (48 + 32 * ((len(_named_colors(problem)) + spare) // 64 + 1))


def _named_colors(problem: Problem) -> Array:
    """The rising colors that a preset, a list or a bar names, and that can be used at all."""
    tables = [rows.values for rows in (problem.lists, problem.barred) if rows is not None]
    named = functools.reduce(np.union1d, map(np.unique, tables), np.empty(0, np.int64))
    if problem.colors is not None:
        named = np.intersect1d(named, problem.colors)
    if problem.precolored is not None:
        named = np.union1d(named, problem.precolored[problem.precolored >= 0])
    return named


def _bits(table: Rows, vertices: Array, named: Array, words: int) -> Array:
    """For each of some vertices, a bit for each named color in its row."""
    bits = np.zeros((len(vertices), words), np.uint64)
    for first in range(0, len(vertices) if len(named) else 0, _VERTICES_AT_A_TIME):
        some = vertices[first : first + _VERTICES_AT_A_TIME].astype(np.int64)
        starts, lengths = table.offsets[some], table.offsets[some + 1] - table.offsets[some]
        owners = np.repeat(np.arange(len(some)), lengths)
        colors = table.values[
            np.arange(len(owners)) + (starts + lengths - lengths.cumsum())[owners]
        ]
        slots = np.minimum(named.searchsorted(colors), len(named) - 1)
        flags = (named[slots] == colors).astype(np.uint64) << (slots & 63).astype(np.uint64)
        np.bitwise_or.at(bits, (first + owners, slots >> 6), flags)
    return bits
