"""Matching the rows of a file, each with a source and a target, with the edges of a graph."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from streamcolor._base.edges import earlier_copies
from streamcolor._base.kernel import Array
from streamcolor._colorfiles.formulas import is_escaped, needs_escape
from streamcolor._labels.edges import EdgeLabels


class EdgeFinder:
    """Finds the edge of each row of one file. The rows of a pair take its repeats in turn."""

    def __init__(self, edges: EdgeLabels) -> None:
        self._edges = edges
        self._rows_so_far = np.zeros(len(edges) + 1 if edges.keeps_repeats else 0, np.uint32)
        self._raw = False

    def find(self, ends: Sequence[Any] | Array, spreadsheet: bool) -> Array:
        """The edge of each `(source, target)`, or -1."""
        if not len(ends) or not len(self._edges):
            return np.full(len(ends), -1, np.int64)
        if isinstance(ends, np.ndarray):
            numbers: Any = ends.reshape(-1)
            vertices = self._edges.vertices.find(numbers)
        else:
            vertices = self._find_ends(list(itertools.chain.from_iterable(ends)), spreadsheet)
        firsts, counts = self._edges._between(vertices[0::2], vertices[1::2])
        turns = self._take_turns(firsts, counts) if self._edges.keeps_repeats else 0
        return np.where(turns < counts, firsts + turns, -1)

    def _find_ends(self, fields: list[Any], spreadsheet: bool) -> Array:
        find = self._edges.vertices.find
        vertices = find(fields)
        if spreadsheet:
            formulas = [at for at, field in enumerate(fields) if needs_escape(field)]
            escaped = [at for at in formulas if is_escaped(fields[at])]
            # A formula without its apostrophe shows that the file was written with --raw-labels.
            self._raw |= len(escaped) < len(formulas)
            bare = find([fields[at][1:] for at in escaped])
            stays = (bare < 0) | (self._raw & (vertices[escaped] >= 0))
            vertices[escaped] = np.where(stays, vertices[escaped], bare)
        padded = [at for at in np.flatnonzero(vertices < 0) if isinstance(fields[at], str)]
        vertices[padded] = find([fields[at].strip() for at in padded])
        return vertices

    def _take_turns(self, firsts: Array, counts: Array) -> Array:
        """For each row, how many earlier rows of the file have its pair."""
        pairs = np.where(counts > 0, firsts, len(self._edges))
        order = np.argsort(pairs, kind="stable")
        turns = self._rows_so_far[pairs].astype(np.int64)
        turns[order] += earlier_copies(pairs[order])
        np.add.at(self._rows_so_far, pairs, 1)
        return turns
