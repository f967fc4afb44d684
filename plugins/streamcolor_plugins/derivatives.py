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

import functools
from typing import Any, Literal, overload

import numpy as np

import streamcolor
from streamcolor import Array, Coloring, ImproperColoringError, InputError, UsageError, flag
from streamcolor_plugins.conflicts.derivatives.patterns import read_pattern, rows_of, scipy_sparse
from streamcolor_plugins.conflicts.derivatives.recovery import Products
from streamcolor_plugins.conflicts.derivatives.splitting import best_classes

__all__ = ["Plan", "TwoSidedPlan", "hessian", "jacobian"]

_FOR_BOTH_SIDES = ("effort", "time_limit", "seed", "memory", "workers", "contracts", "progress")
_MOST_RUNS = 4


def _forward(pattern: Any, classes: Array) -> Products:
    entries = rows_of(pattern), pattern.indices
    return Products(*entries, pattern.shape[0], classes, "matrix @ plan.seeds")


def _reverse(pattern: Any, classes: Array, seeds: str) -> Products:
    entries = pattern.indices.astype(np.int64), rows_of(pattern)
    return Products(*entries, pattern.shape[1], classes, f"matrix.T @ plan.{seeds}")


def _matrix(pattern: Any, values: Array) -> Any:
    arrays = values, pattern.indices, pattern.indptr
    return scipy_sparse().csr_array(arrays, shape=pattern.shape, copy=True)


class Plan:
    """Which products to take, and where each entry of the matrix lies in them."""

    def __init__(self, pattern: Any, side: str, coloring: Coloring) -> None:
        self._pattern, self._side = pattern, side
        self.coloring = coloring
        """The colors of the columns, or of the rows."""

    @functools.cached_property
    def seeds(self) -> Array:
        """A dense array with a column for each color: 1 for what has that color, and else 0."""
        return self._products.seeds()

    def recover(self, products: Any) -> Any:
        """The matrix as a SciPy CSR array, from `matrix @ seeds`, or by rows `matrix.T @ seeds`."""
        return _matrix(self._pattern, self._products.flattened(products)[self._places])

    @functools.cached_property
    def _products(self) -> Products:
        classes = np.unique(self.coloring.colors, return_inverse=True)[1]
        if self._side == "rows":
            return _reverse(self._pattern, classes, "seeds")
        return _forward(self._pattern, classes)

    @functools.cached_property
    def _places(self) -> Array:
        """For each entry of the pattern, its place in the flattened products."""
        places = self._products.places
        if self._side != "hessian":
            return places
        # An entry and its mirror are read from one place, so that the result is symmetric.
        rows, columns = rows_of(self._pattern), self._pattern.indices
        is_alone, mirrors = self._products.hold_alone(), np.argsort(columns, kind="stable")
        here = is_alone & ((rows <= columns) | ~is_alone[mirrors])
        return np.where(here, places, places[mirrors])

    def __repr__(self) -> str:
        return f"<Plan for a matrix of shape {self._pattern.shape}, by {self.coloring!r}>"


class TwoSidedPlan:
    """Forward and reverse products, such that each entry of the matrix can be read from one."""

    def __init__(self, pattern: Any, of_columns: Array, of_rows: Array) -> None:
        """Each column and each row has a class from 0, or -1 if it is in no seed."""
        self._pattern = pattern
        self._forward = forward = _forward(pattern, of_columns)
        self._reverse = reverse = _reverse(pattern, of_rows, "row_seeds")
        is_forward = forward.hold_alone()
        if (is_lost := ~(is_forward | reverse.hold_alone())).any():
            entry = int(rows_of(pattern)[is_lost][0]), int(pattern.indices[is_lost][0])
            raise ImproperColoringError(
                f"the plan is improper: no product has the entry {entry} alone. "
                f"Such entries in all: {is_lost.sum():,}.",
                entry,
            )
        self._places = np.where(is_forward, forward.places, reverse.places + np.prod(forward.shape))

    @functools.cached_property
    def seeds(self) -> Array:
        """A dense array with a column for each forward product. It may have none."""
        return self._forward.seeds()

    @functools.cached_property
    def row_seeds(self) -> Array:
        """A dense array with a column for each reverse product. It may have none."""
        return self._reverse.seeds()

    def recover(self, products: Any, row_products: Any) -> Any:
        """The matrix as a SciPy CSR array, from `matrix @ seeds` and `matrix.T @ row_seeds`."""
        both = [self._forward.flattened(products), self._reverse.flattened(row_products)]
        return _matrix(self._pattern, np.concatenate(both)[self._places])

    def __repr__(self) -> str:
        return (
            f"<Plan for a matrix of shape {self._pattern.shape}, by {self._forward.shape[1]:,} "
            f"forward and {self._reverse.shape[1]:,} reverse products>"
        )


@overload
def jacobian(pattern: Any, by: Literal["both"], **options: Any) -> TwoSidedPlan: ...
@overload
def jacobian(pattern: Any, by: str = "columns", **options: Any) -> Plan: ...
def jacobian(pattern: Any, by: str = "columns", **options: Any) -> Plan | TwoSidedPlan:
    """A plan for a matrix whose entries are among those that `pattern` stores.

    `pattern` is a SciPy sparse matrix, a dense array, or a CasADi matrix or `Sparsity`. By
    "columns", the products are those of forward differentiation, and by "rows" those of reverse.
    By "both", some are of each kind. Options go to `streamcolor.color`.
    """
    if by not in ("columns", "rows", "both"):
        raise UsageError(f'by= takes "columns", "rows" or "both", not {by!r}.')
    entries = read_pattern(pattern)
    if by == "both":
        return _from_both_sides(entries, options)
    return Plan(entries, by, streamcolor.color(entries, conflicts=by, **options))


def _from_both_sides(pattern: Any, options: dict[str, Any]) -> TwoSidedPlan:
    for name, value in options.items():
        if name not in _FOR_BOTH_SIDES and value is not None:
            raise UsageError(
                f'by="both" colors parts of the matrix in turn, so it does not take {flag(name)}. '
                f"It takes {', '.join(map(flag, _FOR_BOTH_SIDES))}."
            )
    if seconds := streamcolor.checked_option("time_limit", options.get("time_limit")):
        options["time_limit"] = seconds / _MOST_RUNS

    def color(part: Any) -> Array:
        return streamcolor.color(part, conflicts="columns", **options).colors

    return TwoSidedPlan(pattern, *best_classes(pattern, color))


def hessian(pattern: Any, **options: Any) -> Plan:
    """As `jacobian`, for a symmetric matrix. One triangle will do, and the diagonal is implied."""
    entries = read_pattern(pattern)
    if entries.shape[0] != entries.shape[1]:
        raise InputError(
            f"a Hessian is square, and this matrix has the shape {entries.shape}. For a Jacobian, "
            "call derivatives.jacobian."
        )
    coloring = streamcolor.color(entries, conflicts="hessian", **options)
    whole = entries + entries.T + scipy_sparse().eye_array(entries.shape[0], dtype=np.bool_)
    whole = whole.tocsr()
    whole.sum_duplicates()
    return Plan(whole, "hessian", coloring)
