"""A sparse Jacobian or Hessian from a few products with it, such as finite differences give.

Examples:
    >>> import numpy as np
    >>> matrix = np.array([[1.0, 0, 0], [0, 2, 0], [0, 3, 4]])
    >>> plan = jacobian(matrix)
    >>> plan.seeds.shape
    (3, 2)
    >>> bool((plan.recover(matrix @ plan.seeds).toarray() == matrix).all())
    True
"""

import contextlib
import functools
import logging
import os
from typing import Any

import numpy as np

import streamcolor
from streamcolor import Array, Coloring, UsageError
from streamcolor_plugins.conflicts.derivatives.format import entries_of

__all__ = ["Plan", "hessian", "jacobian"]


class Plan:
    """Which products to take, and where each entry of the matrix lies in them."""

    def __init__(self, pattern: Any, side: str, coloring: Coloring) -> None:
        self._pattern, self._side = pattern, side
        self.coloring = coloring
        """The colors of the columns, or of the rows."""
        self._classes = np.unique(coloring.colors, return_inverse=True)[1]

    @functools.cached_property
    def seeds(self) -> Array:
        """A dense array with a column for each color: 1 for what has that color, and else 0."""
        seeds = np.zeros((len(self._classes), self.coloring.num_colors))
        seeds[np.arange(len(seeds)), self._classes] = 1
        return seeds

    def recover(self, products: Any) -> Any:
        """The matrix as a SciPy CSR array, from `matrix @ seeds`, or by rows `matrix.T @ seeds`."""
        products = products.toarray() if hasattr(products, "toarray") else np.asarray(products)
        pattern, by_rows = self._pattern, self._side == "rows"
        if products.shape != (shape := (pattern.shape[by_rows], self.coloring.num_colors)):
            raise UsageError(
                f"recover takes matrix{'.T' * by_rows} @ plan.seeds, which has the shape {shape}, "
                f"not {products.shape}."
            )
        arrays = products[self._places], pattern.indices, pattern.indptr
        return _sparse().csr_array(arrays, shape=pattern.shape, copy=True)

    @functools.cached_property
    def _places(self) -> tuple[Array, Array]:
        """For each entry of the pattern, its row and its column in the products."""
        pattern, classes = self._pattern, self._classes
        rows = np.repeat(np.arange(pattern.shape[0]), np.diff(pattern.indptr))
        columns = pattern.indices
        if self._side == "rows":
            return columns, classes[rows]
        if self._side == "hessian":
            keys = rows * self.coloring.num_colors + classes[columns]
            _, inverse, counts = np.unique(keys, return_inverse=True, return_counts=True)
            is_alone = counts[inverse] == 1
            # An entry and its mirror are read from one place, so that the result is symmetric.
            mirrors = np.argsort(columns, kind="stable")
            here = is_alone & ((rows <= columns) | ~is_alone[mirrors])
            rows, columns = np.where(here, rows, columns), np.where(here, columns, rows)
        return rows, classes[columns]

    def __repr__(self) -> str:
        return f"<Plan for a matrix of shape {self._pattern.shape}, by {self.coloring!r}>"


def jacobian(pattern: Any, by: str = "columns", **options: Any) -> Plan:
    """A plan for a matrix whose entries are among those that `pattern` stores.

    `pattern` is a SciPy sparse matrix or a dense array. By "columns", the products are those of
    forward differentiation, and by "rows" those of reverse. Options go to `streamcolor.color`.
    """
    if by not in ("columns", "rows"):
        raise UsageError(f'by= takes "columns" or "rows", not {by!r}.')
    entries = _entries(pattern)
    return Plan(entries, by, streamcolor.color(entries, conflicts=by, **options))


def hessian(pattern: Any, **options: Any) -> Plan:
    """As `jacobian`, for a symmetric matrix. One triangle will do, and the diagonal is implied."""
    entries = _entries(pattern)
    coloring = streamcolor.color(entries, conflicts="hessian", **options)
    whole = entries + entries.T + _sparse().eye_array(entries.shape[0], dtype=np.bool_)
    whole = whole.tocsr()
    whole.sum_duplicates()
    return Plan(whole, "hessian", coloring)


class _NoBudget:
    """A plan holds its own copy of the pattern, which lies outside the budget of the run."""

    def require(self, needed: int, purpose: str) -> None:
        """Allow anything."""


def _entries(pattern: Any) -> Any:
    """A CSR array with True, once, wherever the pattern stores an entry."""
    if isinstance(pattern, str | os.PathLike):
        raise UsageError("a pattern is a matrix. Read a file first, as scipy.io.mmread does.")
    if isinstance(pattern, list | tuple):
        # Rows of unequal length stay a list, which is refused below.
        with contextlib.suppress(ValueError):
            pattern = np.array(pattern)
    notice = functools.partial(logging.getLogger("streamcolor").warning, "%s")
    shape, _, batches = entries_of(pattern, _NoBudget(), notice)
    kind = np.int32 if max(shape) < 2**31 else np.int64
    pieces = [np.array(batch, kind) for batch in batches]
    rows, columns = np.concatenate([np.empty((2, 0), kind), *pieces], axis=1)
    return _sparse().csr_array((np.ones(len(rows), np.bool_), (rows, columns)), shape=shape)


def _sparse() -> Any:
    try:
        import scipy.sparse
    except ImportError:
        raise UsageError("sparse derivatives need SciPy. Run: pip install scipy") from None
    return scipy.sparse
