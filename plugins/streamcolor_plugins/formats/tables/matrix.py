"""Adjacency matrices, with the vertices' names on top, on the side, in both places or in neither.

An entry other than zero or empty is an edge. Without names, the vertices are 0 to n-1.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from streamcolor import Array, InputError, flag
from streamcolor.formats import (
    Dialect,
    Edges,
    Format,
    InputFile,
    MatrixForm,
    Record,
    TextRows,
    VertexRange,
    Vertices,
    encode_labels,
    nonzero_fields,
)
from streamcolor_plugins.formats import _numbered, npy, parquet
from streamcolor_plugins.formats._sniffing import SPACE, TITLE_ROWS, Row, is_all_of, split
from streamcolor_plugins.formats.tables.layout import find_delimiter

_CELLS = re.compile(r"[ \t,;|]")


class _Grid(NamedTuple):
    delimiter: str
    marks: tuple[str, ...]
    titles: list[Row]
    rows: list[Row]
    """The first rows, with those that hold nothing but delimiters."""
    is_whole: bool

    @property
    def has_gaps(self) -> bool:
        """Whether cells are left empty, so that a row may seem short."""
        body = [row.fields for row in self.rows[1:]]
        is_uneven = len(set(map(len, body[:-1]))) > 1
        return self.delimiter != SPACE and (is_uneven or any("" in row for row in body))


def _grid(file: InputFile) -> _Grid:
    marks = file.comment_marks("#", "%")
    delimiter, start = find_delimiter(file, is_csv=True)
    rows = split(file.sample, delimiter, marks, start)
    is_whole, count = is_all_of(file, rows), 0
    while count < min(TITLE_ROWS, len(rows) - 2) and len(rows[count].fields) == 1:
        # A number before empty cells is a row of the matrix.
        if re.fullmatch(r"[-+.\d]+[\t,;|]+", file.sample[rows[count].line - 1]):
            break
        count += 1
    titles, rows = rows[:count], rows[count:]
    if delimiter != SPACE and rows and not any(row.fields[0].isalpha() for row in rows[1:]):
        lines = enumerate(file.sample[: None if is_whole else rows[-1].line], 1)
        empty = [n for n, line in lines if delimiter in line and not line.strip(delimiter + " ")]
        # Below names, the empty rows above them are only a margin.
        is_named = bool(titles) or any(re.search("[^-+.\\d]", field) for field in rows[0].fields)
        empty = [line for line in empty if line > rows[0].line * is_named]
        rows = sorted([*rows, *(Row([""], n, n) for n in empty)], key=lambda row: row.line)
    return _Grid(delimiter, marks, titles, rows, is_whole)


def _form(file: InputFile, grid: _Grid, given: bool) -> MatrixForm | None:
    fields = [row.fields for row in grid.rows]
    return MatrixForm.of(fields, grid.is_whole, file.options.header, given)


class Matrix(Format):
    """A table that is an adjacency matrix."""

    options = ("delimiter", "header", "comment")

    def detect(self, file: InputFile) -> bool:
        if file.options.columns is not None or file.base_name.endswith((".adjlist", ".stu")):
            return False
        lines = [line for line in file.sample[:256] if line.strip(" \t,;|")[:1] not in "#%"]
        # Nearly every edge list has far more rows than columns, and needs no closer look.
        widest = max((len(_CELLS.findall(line[:4096])) for line in lines[:12]), default=0)
        if file.delimiter is None and len(lines) > widest + TITLE_ROWS + 2:
            return False
        try:
            form = _form(file, _grid(file), given=False)
        except InputError:
            return False
        return form is not None and form.is_sure

    def read(self, file: InputFile) -> Iterator[Record]:
        for binary in parquet.Parquet(), parquet.Feather():
            if binary.detect(file):
                return binary.read_table(file, is_matrix=True)
        if npy.Npy().detect(file):
            return npy.read_matrix(file)
        if npy.Npz().detect(file):
            return npy.Npz().read(file)
        return _read(file)


def _read(file: InputFile) -> Iterator[Record]:
    grid = _grid(file)
    if not grid.rows:
        return
    form = _form(file, grid, given=False)
    form = form if form is not None and form.is_sure else _form(file, grid, given=True)
    assert form is not None
    for row in grid.titles:
        file.notice(f"took {file.quote(file.sample[row.line - 1])} for a title.", row.line)
    reader = _Reader(grid, form)
    if not form.side:
        yield from reader.records(file, None)
        return
    # An entry may stand in the column of a vertex whose row, and so its name, comes later.
    with file.from_start() as first:
        side = reader.side_names(first)
    with file.from_start() as second:
        yield from reader.records(second, side)


class _Reader:
    def __init__(self, grid: _Grid, form: MatrixForm) -> None:
        self._grid, self._form = grid, form
        self._top: list[str] = []
        self._size = 0

    def _body(self, file: InputFile) -> Iterator[TextRows]:
        grid, needs_top = self._grid, self._form.top
        while file.line < grid.rows[0].line - 1:
            file.readline()
        dialect = Dialect(
            delimiter=None if grid.delimiter == SPACE else grid.delimiter,
            comments=grid.marks,
            quoting=True,
            keep_empty=grid.has_gaps and not self._form.side,
            long_lines=True,
        )
        for rows in file.rows(dialect):
            if needs_top and len(rows):
                self._top, needs_top = rows.row(0), False
                rows = rows.select(np.arange(len(rows)) > 0)
            if len(rows):
                yield rows

    def side_names(self, file: InputFile) -> list[str]:
        names: list[str] = []
        for rows in self._body(file):
            names += map(rows.field, rows.column(0).tolist())
            file.budget.require_so_far(200 * len(names), "the names of a matrix's rows")
        return names

    def _vertices(self, file: InputFile, side: list[str] | None) -> tuple[Array, Array, Array]:
        """The codes of the rows' vertices and of the columns', and their text."""
        top = self._top
        if side is None and not self._form.top:
            first = self._grid.rows[0]
            line = file.sample[first.line - 1]
            cells = line.count(self._grid.delimiter) + 1 if self._grid.has_gaps else 0
            numbers = np.arange(max(cells, self._size))
            return numbers, numbers, np.zeros(0, np.uint8)
        if side is None:
            side = top
        elif not self._form.top:
            top = side
        elif len(top) > len(side) or top[0] not in side:
            # The corner is no name. Where it is left out, the first name is a row's too.
            lacks_corner = top[0] and max(len(row.fields) for row in self._grid.rows) > len(top)
            top = top if lacks_corner else top[1:]
        try:
            places = MatrixForm.places(top, side)
        except ValueError as error:
            # pandas and R count the rows if those have no names.
            counts = ([str(at + first) for at in range(len(top))] for first in (0, 1))
            if side not in counts or len(set(top)) < len(top):
                raise file.error(str(error)) from None
            side, places = top, list(range(len(top)))
        if "" in side or len(set(places)) < len(places):
            raise file.error("each row and column of a matrix needs a name of its own.")
        if len(side) != len(top):
            raise _not_square(file, len(side), len(top))
        codes, text = encode_labels(side)
        return codes, codes[np.argsort(places)], text

    def records(self, file: InputFile, side: list[str] | None) -> Iterator[Record]:
        done, tails = 0, None
        for rows in self._body(file):
            if tails is None:
                self._size = int(rows.widths[0])
                tails, heads, text = self._vertices(file, side)
                is_named = self._form.top or self._form.side
                yield Vertices(tails, text) if is_named else VertexRange(0, len(tails))
            self._check(file, rows, done, len(tails))
            cells = np.flatnonzero(nonzero_fields(rows.codes[: rows.offsets[-1]], rows.text))
            down = np.searchsorted(rows.offsets, cells, "right") - 1
            across = cells - rows.offsets[down] - self._form.side
            down, across = down[across >= 0], across[across >= 0]
            yield Edges(np.stack([tails[done + down], heads[across]], axis=1), text)
            done += len(rows)
        size = len(self._top) if tails is None else len(tails)
        if done < size:
            raise _not_square(file, done, size)

    def _check(self, file: InputFile, rows: TextRows, done: int, size: int) -> None:
        widths = rows.widths - self._form.side
        wrong = widths > size if self._grid.has_gaps else widths != size
        surplus = (np.arange(done, done + len(rows)) >= size) & (rows.widths > 0)
        for row in np.flatnonzero(wrong | surplus)[:1].tolist():
            problem = f"this row has {widths[row]:,} entries"
            if not wrong[row]:
                problem = f"this is its row {done + row + 1:,}"
            raise file.error(
                f"an adjacency matrix of {size:,} vertices has as many rows and columns, and "
                f"{problem} ({_numbered.shown(file, rows, row)}).",
                int(rows.lines[row]),
            )


def _not_square(file: InputFile, rows: int, columns: int) -> InputError:
    return file.error(
        f"an adjacency matrix is square, and this one has {rows:,} rows and {columns:,} columns. "
        f"Is it cut off? If each row is an edge, name its two ends with {flag('columns', 'A,B')}."
    )
