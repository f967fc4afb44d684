"""NumPy arrays of edges, and adjacency matrices in memory."""

import copy
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from streamcolor._base.errors import InputError
from streamcolor._base.kernel import Array
from streamcolor._base.wording import flag
from streamcolor._input.objects.advice import advice_on_array
from streamcolor._input.objects.sparse import StoredEntries
from streamcolor._input.reader import EdgeReader
from streamcolor._input.tables.dense import DenseMatrix
from streamcolor._labels.sequences import MAX_VERTICES, Labels, ObjectLabels, RangeLabels
from streamcolor._text.context import ReadContext

BATCH = 1 << 16


class NumberedReader(EdgeReader):
    """An object whose vertices are `0..count-1` already."""

    rereadable = True
    declares_order = True
    nbytes = 32 * BATCH
    _count: int

    def finish(self) -> Labels:
        return RangeLabels(self._count)


class ArrayReader(NumberedReader):
    name = "the array"
    format = "array"
    nbytes = 8 * BATCH

    def __init__(self, edges: Array, context: ReadContext) -> None:
        if hasattr(edges, "mask") and np.any(edges.mask):
            raise InputError("the array has masked entries. Drop their rows first.")
        self._edges = np.asarray(edges)
        self._given = context.options.num_vertices
        self._count = int(self._given or 0)
        if self._edges.shape not in [(0,), (0, 2)]:
            _check_layout(self._edges)

    def read(self) -> Iterator[Array]:
        buffer = np.empty((min(BATCH, len(self._edges)), 2), np.uint32)
        limit = MAX_VERTICES if self._given is None else self._given
        for start in range(0, len(self._edges), BATCH):
            rows = self._edges[start : start + BATCH]
            highest = int(rows.max())
            if highest >= limit or rows.min() < 0:
                raise self._refusal(start, rows.tolist(), limit)
            self._count = max(self._count, highest + 1)
            batch = buffer[: len(rows)]
            np.copyto(batch, rows, casting="unsafe")
            yield batch

    def _refusal(self, start: int, rows: list[list[int]], limit: int) -> InputError:
        row, vertex = next(
            (i, v) for i, ends in enumerate(rows) for v in ends if not 0 <= v < limit
        )
        if vertex < 0:
            cause = "is negative"
        elif self._given is None:
            cause = f"is past the limit of {MAX_VERTICES:,} vertices"
        else:
            cause = f"is not below {flag('num_vertices', self._given)}"
        return InputError(
            f"the array, row {start + row}: vertex {vertex} {cause}. An array numbers its "
            "vertices from 0. To use the numbers as labels, pass a table or array.tolist()."
        )


def _check_layout(edges: Array) -> None:
    if edges.ndim != 2 or edges.shape[1] != 2:
        hint = advice_on_array(edges)
        raise InputError(f"an array of edges has the shape (k, 2), not {edges.shape}. {hint}")
    if edges.dtype.kind not in "iu":
        is_whole = edges.dtype.kind == "f" and not (np.nan_to_num(edges, nan=0.5) % 1).any()
        hint = "Pass array.astype(int)." if is_whole else "For other labels, pass array.tolist()."
        if len(edges) == 2:
            hint = f"If it is an adjacency matrix, pass {flag('format', 'matrix')}. {hint}"
        raise InputError(
            f"an array of edges holds integers, not {edges.dtype} (row 0 is {edges[0].tolist()}). "
            + hint
        )


class DenseReader(NumberedReader):
    """An adjacency matrix in memory. `rows(start, stop)` gives those rows as an array."""

    name = "the matrix"
    format = "matrix"

    def __init__(
        self,
        rows: Callable[[int, int], Array],
        matrix: DenseMatrix,
        labels: list[Any] | None = None,
    ) -> None:
        self._rows, self._matrix, self._labels, self._count = rows, matrix, labels, matrix.size

    @classmethod
    def of_array(cls, source: Any) -> "DenseReader":
        try:
            array = np.asarray(source.filled(0) if hasattr(source, "filled") else source)
        except ValueError:
            raise InputError("the matrix: its rows differ in length.") from None
        if array.ndim != 2 or array.shape[0] != array.shape[1]:
            raise InputError(f"an adjacency matrix has the shape (n, n), not {array.shape}.")
        return cls(lambda start, stop: array[start:stop], DenseMatrix(len(array), None, InputError))

    def read(self) -> Iterator[Array]:
        matrix, step = copy.copy(self._matrix), max(BATCH // max(self._count, 1), 1)
        for start in range(0, self._count, step):
            if len(edges := matrix.edges_in(self._rows(start, start + step)).codes):
                yield edges.astype(np.uint32)

    def finish(self) -> Labels:
        return super().finish() if self._labels is None else ObjectLabels(self._labels)


class SparseReader(NumberedReader):
    """Every stored entry is an edge, a stored zero too."""

    name = "the matrix"
    format = "scipy"

    def __init__(self, matrix: Any, context: ReadContext) -> None:
        if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
            raise InputError(
                f"a matrix of shape {matrix.shape} is not square, so it is no adjacency matrix."
            )
        self._count = int(matrix.shape[0])
        if self._count > MAX_VERTICES:
            raise InputError(
                f"the matrix has {self._count:,} rows, and the limit is {MAX_VERTICES:,} vertices."
            )
        self._entries = StoredEntries(matrix, context.budget, context.notice, gaps=True)
        self.nbytes = self._entries.nbytes

    def read(self) -> Iterator[Array]:
        for places in self._entries:
            edges = np.empty((len(places[0]), 2), np.uint32)
            edges[:, 0], edges[:, 1] = places
            yield edges
