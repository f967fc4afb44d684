"""Where a matrix in memory has entries: one of SciPy, of NumPy or of CasADi."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from streamcolor import Array, InputError

_BATCH = 1 << 16


def entries_of(
    matrix: Any, budget: Any, notice: Callable[[str], None]
) -> tuple[tuple[int, int], int, Iterable[tuple[Array, ...]]]:
    """A matrix's shape, at most how many entries it has, and their rows and columns in batches."""
    from streamcolor.formats import StoredEntries

    if _is_of_casadi(matrix):
        sparsity = matrix.sparsity() if hasattr(matrix, "sparsity") else matrix
        rows, columns = np.array(sparsity.get_triplet(), np.int64)
        return sparsity.shape, len(rows), [(rows, columns)]
    is_dense = isinstance(matrix, np.ndarray) and matrix.dtype.kind in "biufc"
    if not (is_dense or hasattr(matrix, "tocoo")) or len(matrix.shape) != 2:
        raise InputError(
            "expected a SciPy, NumPy or CasADi matrix of numbers, with two dimensions, not this "
            f"{type(matrix).__name__}."
        )
    if is_dense:
        return matrix.shape, int(np.count_nonzero(matrix)), _nonzeros(np.asarray(matrix))
    stored = StoredEntries(matrix, budget, notice)
    return stored.shape, stored.count, stored


def _is_of_casadi(matrix: Any) -> bool:
    kind = type(matrix)
    return kind.__module__.startswith("casadi") and kind.__name__ in ("Sparsity", "DM", "SX", "MX")


def _nonzeros(matrix: Array) -> Iterator[tuple[Array, Array]]:
    step = max(1, _BATCH // max(1, matrix.shape[1]))
    for start in range(0, len(matrix), step):
        rows, columns = np.nonzero(matrix[start : start + step])
        yield rows + start, columns
