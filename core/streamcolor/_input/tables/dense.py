"""From the cells of a dense adjacency matrix to edges, wherever the matrix is stored."""

from collections.abc import Callable, Sequence

import numpy as np

from streamcolor._base.errors import InputError
from streamcolor._base.kernel import Array
from streamcolor._base.wording import flag
from streamcolor._input.spellings import nonzero_fields, written
from streamcolor._input.tables.matrices import MatrixForm, counts_rows
from streamcolor._labels.codes import NO_TEXT, encode_labels
from streamcolor._labels.records import Edges, VertexRange, Vertices


class DenseMatrix:
    """Matches a square matrix's rows with its columns, and then takes its rows block by block.

    `top` has the names of the columns, or is their number if they have none. `side` has the names
    of the rows, if they have any. `error` makes the error for a problem. If `numbered`, the ends of
    the edges are the numbers of the rows, and not their names.
    """

    def __init__(
        self,
        top: Sequence[str] | int,
        side: Sequence[str] | None,
        error: Callable[[str], InputError],
        numbered: bool = False,
    ) -> None:
        self._error = error
        self.size = top if isinstance(top, int) else len(top)
        self.done = 0
        """The rows that it has taken."""
        self.names = side if isinstance(top, int) else top
        """The vertices' names in the order of the rows: `side` or `top` itself, or None."""
        self.check_square(self.size if side is None else len(side))
        columns: Sequence[int] = range(self.size)
        if side is not None and not isinstance(top, int):
            try:
                columns, self.names = MatrixForm.places(top, side), side
            except ValueError as problem:
                if not counts_rows(side):
                    raise error(str(problem)) from None
                # The rows are only counted, unless it is the columns that pandas has counted.
                self.names = side if top[0] == "0" and counts_rows(top) else top
        names = self.names
        if names is not None and ("" in names or min(len({*names}), len({*columns})) < self.size):
            raise error("each row and column of a matrix needs a name of its own.")
        self._tails, self._text = np.arange(self.size), NO_TEXT
        self.vertices: Vertices | VertexRange = VertexRange(0, self.size)
        """The record to yield before the edges."""
        if names is not None and not numbered:
            self._tails, self._text = self.vertices = Vertices(*encode_labels(names))
        self._heads = self._tails[np.argsort(columns)]

    def edges_at(self, count: int, down: Array, across: Array) -> Edges:
        """The edges in the next `count` rows, whose entries are at these places in the block."""
        start, self.done = self.done, self.done + count
        if self.done > self.size:
            raise self._not_square(f"more than {self.size:,}")
        return Edges(np.stack([self._tails[start + down], self._heads[across]], axis=1), self._text)

    def edges_in(self, values: Array) -> Edges:
        """The edges in the next rows, given as an array of any type."""
        return self.edges_at(len(values), *np.nonzero(is_entry(values)))

    def check_square(self, rows: int) -> None:
        """Refuse the matrix if it has this many rows in all, and another number of columns."""
        if rows != self.size:
            raise self._not_square(f"{rows:,}", " Is it cut off?" * (rows < self.size))

    def _not_square(self, rows: str, question: str = "") -> InputError:
        return self._error(
            f"an adjacency matrix is square, and this one has {rows} rows and {self.size:,} "
            f"columns.{question} If each row is an edge, name its two ends with "
            f"{flag('columns', 'A,B')}."
        )


def is_entry(values: Array) -> Array:
    """Which cells are neither zero nor empty."""
    if values.dtype.kind in "biufc":
        found: Array = (values != 0) & (values == values)
        return found
    cells = (written(value).strip() for value in values.reshape(-1).tolist())
    return nonzero_fields(*encode_labels(cells)).reshape(values.shape)
