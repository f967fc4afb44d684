"""The sparsity pattern that a user passes to `derivatives`, as a SciPy CSR array of booleans."""

import contextlib
import logging
import os
from typing import Any

import numpy as np

from streamcolor import Array, UsageError
from streamcolor_plugins.conflicts.derivatives.entries import entries_of


def give_notice(message: str) -> None:
    logging.getLogger("streamcolor").warning("%s", message)


def scipy_sparse() -> Any:
    try:
        import scipy.sparse
    except ImportError:
        raise UsageError("sparse derivatives need SciPy. Run: pip install scipy") from None
    return scipy.sparse


class _NoBudget:
    """A plan holds its own copy of the pattern, which lies outside the budget of the run."""

    def require(self, needed: int, purpose: str) -> None:
        """Allow anything."""


def read_pattern(pattern: Any) -> Any:
    """True, once, wherever the pattern stores an entry."""
    if isinstance(pattern, str | os.PathLike):
        raise UsageError("a pattern is a matrix. Read a file first, as scipy.io.mmread does.")
    is_tuple = isinstance(pattern, tuple)
    if isinstance(pattern, list | tuple):
        # Rows of unequal length stay a list, which is refused below.
        with contextlib.suppress(ValueError):
            pattern = np.array(pattern)
    if isinstance(pattern, np.ndarray) and _may_be_indices(pattern, is_tuple):
        give_notice(
            "took the pattern for a dense {} by {} matrix. If it lists the rows and the columns of "
            "the entries, pass scipy.sparse.coo_array((np.ones(len(rows)), (rows, columns)), "
            "shape=shape).".format(*pattern.shape)
        )
    shape, _, batches = entries_of(pattern, _NoBudget(), give_notice)
    kind = np.int32 if max(shape) < 2**31 else np.int64
    pieces = [np.array(batch, kind) for batch in batches]
    rows, columns = np.concatenate([np.empty((2, 0), kind), *pieces], axis=1)
    return pattern_of(rows, columns, shape)


def _may_be_indices(array: Array, is_tuple: bool) -> bool:
    """Whether it could be `(rows, columns)`, `(rows, columns, values)` or a list of pairs."""
    if array.ndim != 2 or array.dtype.kind not in "iuf" or not array.size:
        return False
    if is_tuple and len(array) in (2, 3):
        indices, is_plain = array[:2], len(array) == 2
    elif 2 in array.shape and max(array.shape) > 2 and array.dtype.kind != "f":
        indices, is_plain = array, False
    else:
        return False
    are_whole = indices.min() >= 0 and not (indices % 1).any()
    return bool(are_whole and (is_plain or indices.max() > 1))


def pattern_of(rows: Array, columns: Array, shape: tuple[int, int]) -> Any:
    return scipy_sparse().csr_array((np.ones(len(rows), np.bool_), (rows, columns)), shape=shape)


def rows_of(pattern: Any) -> Array:
    """The row of each entry. Their columns are `pattern.indices`."""
    return np.repeat(np.arange(pattern.shape[0]), np.diff(pattern.indptr))
