"""The places at which a sparse matrix stores entries, from SciPy's objects and .npz files.

SciPy's own conversions copy the matrix, and some of them drop stored zeros, so each layout is
read here from its arrays, a batch at a time.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from streamcolor._base.budget import Budget
from streamcolor._base.errors import InputError
from streamcolor._base.kernel import Array
from streamcolor._input.objects.parts import MatrixParts, SavedParts
from streamcolor._text.file import InputFile

BATCH = 1 << 16
_Places = Iterator[tuple[Array, Array]]
_DROP_ZEROS = "To drop them, convert it with matrix.tocsr(), and call eliminate_zeros() on that."


class StoredEntries:
    """Iterating gives the rows and the columns of the entries, from 0, in pairs of int64 arrays.

    `source` is a SciPy sparse matrix, or an open file that `scipy.sparse.save_npz` wrote. Stored
    zeros count, and where the layout may have added them as padding, a notice says how many.
    A DIA matrix cannot leave a gap in a diagonal but by storing a zero. With `gaps`, a zero on a
    diagonal that also has other values is such a gap, and no entry.
    """

    def __init__(
        self, source: Any, budget: Budget, notice: Callable[[str], None], gaps: bool = False
    ) -> None:
        saved = isinstance(source, InputFile)
        self._parts = parts = SavedParts(source) if saved else MatrixParts(source, budget)
        self._notice, self._gaps, self._was_read = notice, gaps, False
        if len(parts.shape) != 2:
            raise InputError(f"{parts.name}: it has the shape {parts.shape}, not two dimensions.")
        self.shape: tuple[int, int] = (parts.shape[0], parts.shape[1])
        self.count: int = self._count()
        """The number of entries, at most."""

    @staticmethod
    def are_in(file: InputFile) -> bool:
        """Whether a file is a sparse matrix that SciPy saved."""
        return file.container == "npz"

    @property
    def nbytes(self) -> int:
        """The memory that reading takes, beside the matrix."""
        return self._parts.nbytes + 48 * BATCH

    def _count(self) -> int:
        parts = self._parts
        shape = parts.shape_of("data")
        if len(shape) != {"bsr": 3, "dia": 2}.get(parts.layout, 1) or (
            len(shape) == 3 and 0 in shape[1:]
        ):
            raise self._damaged(f"its values have the shape {shape}")
        if parts.layout == "dia":
            return sum(stop - start for _, start, stop in self._diagonals())
        return math.prod(shape)

    def _damaged(self, problem: str) -> InputError:
        return InputError(f"{self._parts.name} is damaged: {problem}.")

    def __iter__(self) -> _Places:
        read = {"coo": self._coordinates, "dia": self._by_diagonals, "bsr": self._blocks}
        for places in read.get(self._parts.layout, self._compressed)():
            if len(places[0]):
                rows, columns = (along.astype(np.int64, copy=False) for along in places)
                for along, size in zip((rows, columns), self.shape, strict=True):
                    if along.min() < 0 or along.max() >= size:
                        raise self._damaged("it has an entry outside its shape")
                yield rows, columns
        self._was_read = True

    def _remark(self, count: int, message: str) -> None:
        if count and not self._was_read:
            self._notice(f"{self._parts.name}: {message}")

    def _coordinates(self) -> _Places:
        if any(self._parts.shape_of(name) != (self.count,) for name in ("row", "col")):
            raise self._damaged("its rows, columns and values differ in number")
        return zip(*(self._parts.pieces(name, BATCH) for name in ("row", "col")), strict=True)

    def _compressed(self, size: int | None = None, height: int = 1) -> _Places:
        parts = self._parts
        by_columns = parts.layout == "csc"
        offsets = parts.whole("indptr")
        if (
            len(offsets) != self.shape[by_columns] // height + 1
            or offsets[0] != 0
            or offsets[-1] > min(parts.shape_of("indices")[0], parts.shape_of("data")[0])
            or (offsets[1:] < offsets[:-1]).any()
        ):
            raise self._damaged("its index pointers do not fit its entries")
        start = 0
        for indices in parts.pieces("indices", size or BATCH):
            if len(indices := indices[: int(offsets[-1]) - start]):
                owners = _owners(offsets, start, start + len(indices))
                yield (indices, owners) if by_columns else (owners, indices)
                start += len(indices)

    def _blocks(self) -> _Places:
        _, height, width = self._parts.shape_of("data")
        area = height * width
        for rows, columns in self._compressed(max(BATCH // max(area, 1), 1), height):
            for start in range(0, area, BATCH):
                down, across = np.divmod(np.arange(start, min(start + BATCH, area)), width)
                yield (
                    (rows.astype(np.int64)[:, None] * height + down).reshape(-1),
                    (columns.astype(np.int64)[:, None] * width + across).reshape(-1),
                )
        zeros = sum(len(p) - np.count_nonzero(p) for p in self._parts.pieces("data", BATCH))
        self._remark(
            int(zeros),
            f"its blocks store {zeros:,} zeros, which count as entries, and may be only "
            f"padding. {_DROP_ZEROS}",
        )

    def _diagonals(self) -> list[tuple[int, int, int]]:
        """Each diagonal's offset, and the columns in which it lies within the matrix."""
        count, length = self._parts.shape_of("data")
        offsets = self._parts.whole("offsets").tolist()
        if len(offsets) != count:
            raise self._damaged("its offsets and diagonals differ in number")
        rows, columns = self.shape
        return [(k, max(k, 0), max(k, 0, min(rows + k, columns, length))) for k in offsets]

    def _by_diagonals(self) -> _Places:
        counted = skipped = 0
        stored = self._parts.rows("data")
        for (offset, start, stop), values in zip(self._diagonals(), stored, strict=False):
            zeros = stop - start - int(np.count_nonzero(values[start:stop]))
            has_gaps = self._gaps and zeros < stop - start
            counted, skipped = counted + zeros * (not has_gaps), skipped + zeros * has_gaps
            for first in range(start, stop, BATCH):
                columns = np.arange(first, min(first + BATCH, stop))
                columns = columns[values[columns] != 0] if has_gaps else columns
                yield columns - offset, columns
        self._remark(
            counted,
            f"its diagonals store {counted:,} zeros, which count as entries. {_DROP_ZEROS}",
        )
        self._remark(
            skipped,
            f"took {skipped:,} zeros among the other values of its diagonals for gaps, not for "
            "edges. To count them, set matrix.data[:] = 1 in a copy.",
        )


def _owners(offsets: Array, start: int, stop: int) -> Array:
    """The row of each of these entries, where row i begins at the entry `offsets[i]`."""
    # Bounds of another dtype would make NumPy convert all the offsets.
    first, last = offsets.searchsorted(np.array([start, stop - 1], offsets.dtype), "right") - 1
    counts = np.diff(offsets[first : last + 2].clip(start, stop))
    return np.repeat(np.arange(first, last + 1), counts.astype(np.int64))
