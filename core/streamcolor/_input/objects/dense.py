"""Dense adjacency matrices in memory. An entry other than zero or empty is an edge."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from streamcolor._base.errors import InputError
from streamcolor._base.kernel import Array
from streamcolor._base.wording import flag
from streamcolor._input.objects.arrays import BATCH, NumberedReader
from streamcolor._input.spellings import nonzero_fields
from streamcolor._labels.codes import encode_labels
from streamcolor._labels.sequences import Labels, ObjectLabels

SAMPLE_ROWS = 100


def written(value: Any, whole: bool = False) -> str:
    """A cell as a CSV file would have it. `whole` writes 2.0 as 2."""
    if isinstance(value, float | np.floating):
        if value != value:
            return ""
        if whole and float(value).is_integer():
            return str(int(value))
    return "" if value is None or type(value).__name__ in ("NAType", "NaTType") else str(value)


def is_entry(values: Array) -> Array:
    if values.dtype.kind in "biufc":
        found: Array = (values != 0) & (values == values)
        return found
    cells = (written(value).strip() for value in values.reshape(-1).tolist())
    return nonzero_fields(*encode_labels(cells)).reshape(values.shape)


def check_square(name: str, rows: int, columns: int) -> None:
    if rows != columns:
        raise InputError(
            f"{name}: an adjacency matrix is square, and this one has {rows:,} rows and "
            f"{columns:,} columns. If each row is an edge, name its two ends with "
            f"{flag('columns', 'A,B')}."
        )


class DenseReader(NumberedReader):
    """`rows(start, stop)` gives those rows, and column j belongs to the vertex `heads[j]`."""

    name = "the matrix"
    format = "matrix"

    def __init__(
        self, rows: Callable[[int, int], Array], heads: Array, labels: list[Any] | None = None
    ) -> None:
        self._rows, self._heads, self._labels, self._count = rows, heads, labels, len(heads)

    @classmethod
    def of_array(cls, source: Any) -> "DenseReader":
        try:
            array = np.asarray(source.filled(0) if hasattr(source, "filled") else source)
        except ValueError:
            raise InputError("the matrix: its rows differ in length.") from None
        if array.ndim != 2 or array.shape[0] != array.shape[1]:
            raise InputError(f"an adjacency matrix has the shape (n, n), not {array.shape}.")
        return cls(lambda start, stop: array[start:stop], np.arange(len(array)))

    def read(self) -> Iterator[Array]:
        step = max(BATCH // max(self._count, 1), 1)
        for start in range(0, self._count, step):
            tails, columns = np.nonzero(is_entry(self._rows(start, start + step)))
            if len(tails):
                yield np.stack([tails + start, self._heads[columns]], axis=1).astype(np.uint32)

    def finish(self) -> Labels:
        return super().finish() if self._labels is None else ObjectLabels(self._labels)
