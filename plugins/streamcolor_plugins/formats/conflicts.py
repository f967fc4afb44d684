"""The columns of a sparse matrix, joined when a row has an entry in both; or its rows, likewise.

Columns of one color share no row, so one finite difference recovers them all. Entries count
by pattern, stored zeros included.
"""

from typing import Any

import numpy as np

from streamcolor import InputError, Source, UsageError
from streamcolor.formats import GeneratedFormat, Inputs
from streamcolor_plugins.formats._memberships import Memberships

_BATCH = 1 << 16


class Conflicts(GeneratedFormat):
    """A Matrix Market file's columns or rows, as --conflicts says."""

    options = ("conflicts",)
    selected_by = "conflicts"
    also_named = ("mtx",)

    def detect_object(self, source: Any) -> bool:
        return hasattr(source, "tocoo") and len(set(source.shape)) == 2

    def generate(self, inputs: Inputs) -> Source:
        side = inputs.options.conflicts
        if side is None and self.detect_object(inputs.source):
            raise InputError(
                f"a matrix of shape {inputs.source.shape} is not square, so it is not an adjacency "
                'matrix. To color the columns of a Jacobian, pass conflicts="columns".'
            )
        if side not in ("columns", "rows"):
            given = "" if side is None else f", not {side!r}"
            raise UsageError(f"--conflicts takes columns or rows{given}.")
        # The axis whose indices are colored. The other one numbers the sets.
        axis = int(side == "columns")
        memberships = Memberships(inputs, "the matrix's entries")
        if inputs.are_files:
            count = _read_files(inputs, axis, memberships)
            return memberships.graph(count, range(1, count + 1), "mtx")
        count = _read_matrix(inputs.source, axis, memberships)
        return memberships.graph(count, None, "matrix")


def _read_files(inputs: Inputs, axis: int, memberships: Memberships) -> int:
    """Several files each hold some entries of one matrix."""
    from streamcolor_plugins.formats.mtx import read_entries, read_header

    shape: tuple[int, int] | None = None
    for file in inputs.files():
        header = read_header(file)
        if shape not in (None, (header.rows, header.columns)):
            raise file.error(
                f"this matrix has the shape {header.rows, header.columns}, and the one before "
                f"it has {shape}. Several files must be parts of one matrix."
            )
        shape = header.rows, header.columns
        memberships.reserve(header.entries * (1 + header.symmetric), shape[axis], shape[1 - axis])
        for entries in read_entries(file, header):
            sets, items = entries[:, 1 - axis] - 1, entries[:, axis] - 1
            memberships.add(sets, items)
            if header.symmetric:
                memberships.add(items, sets)
    return shape[axis] if shape else 0


def _read_matrix(matrix: Any, axis: int, memberships: Memberships) -> int:
    dense = isinstance(matrix, np.ndarray) and matrix.dtype.kind in "biufc"
    if not (dense or hasattr(matrix, "tocoo")) or len(matrix.shape) != 2:
        raise InputError(
            "conflicts= takes a Matrix Market file, or a SciPy or NumPy matrix with two "
            f"dimensions, not this {type(matrix).__name__}."
        )
    shape = [int(size) for size in matrix.shape]
    size = np.count_nonzero(matrix) if dense else matrix.nnz
    memberships.reserve(int(size), shape[axis], shape[1 - axis])
    if dense:
        indices = np.nonzero(np.asarray(matrix))
    else:
        entries = matrix.tocoo(copy=False)
        indices = entries.row, entries.col
    for along, limit in zip(indices, shape, strict=True):
        if len(along) and (along.min() < 0 or along.max() >= limit):
            raise InputError("the matrix is damaged: it has an entry outside its shape.")
    for start in range(0, len(indices[0]), _BATCH):
        piece = slice(start, start + _BATCH)
        memberships.add(indices[1 - axis][piece], indices[axis][piece])
    return shape[axis]
