"""Adjacency matrices, with the vertices' names on top, on the side, in both places or in neither.

An entry other than zero or empty is an edge. Without names, the vertices are 0 to n-1.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from streamcolor import InputError
from streamcolor.formats import (
    DenseMatrix,
    Dialect,
    Ends,
    Format,
    InputFile,
    MatrixForm,
    Record,
    Sample,
    TextRows,
    nonzero_fields,
    shape_of,
)
from streamcolor_plugins.formats import _numbered, npy, parquet
from streamcolor_plugins.formats._sniffing import (
    SPACE,
    TITLE_ROWS,
    Row,
    is_all_of,
    is_number,
    split,
    tell_titles,
)
from streamcolor_plugins.formats.tables.layout import find_delimiter

_ERRORS = re.compile(rb"#(?:N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)")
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
        if rows[count].cells > 1 and is_number(rows[count].fields[0]):
            break
        count += 1
    titles, rows = rows[:count], rows[count:]
    if delimiter != SPACE and rows and not any(row.fields[0].isalpha() for row in rows[1:]):
        lines = enumerate(file.sample[: None if is_whole else rows[-1].line], 1)
        gaps = [(n, line) for n, line in lines if not line.strip(delimiter + " ")]
        empty = [(n, line.count(delimiter) + 1) for n, line in gaps if delimiter in line]
        # Below names, the empty rows above them are only a margin.
        is_named = bool(titles) or not all(is_number(field or "0") for field in rows[0].fields)
        empty = [(n, count) for n, count in empty if n > rows[0].line * is_named]
        rows = sorted(
            [*rows, *(Row([""], n, n, count) for n, count in empty)], key=lambda row: row.line
        )
    return _Grid(delimiter, marks, titles, rows, is_whole)


def _shape(file: InputFile, grid: _Grid, is_matrix: bool) -> Ends | MatrixForm:
    sample = Sample((), [row.fields for row in grid.rows], grid.is_whole, file.options.header)
    return shape_of((), lambda: sample, file.options, file.name, is_matrix=is_matrix)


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
            return isinstance(_shape(file, _grid(file), is_matrix=False), MatrixForm)
        except InputError:
            # The reader of edges meets the same doubt, and reports it.
            return False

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
    form = _shape(file, grid, is_matrix=True)
    assert isinstance(form, MatrixForm)
    tell_titles(file, grid.titles)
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

    def _matrix(self, file: InputFile, side: list[str] | None, width: int) -> DenseMatrix:
        """`width` is that of the first row of entries."""
        grid, top = self._grid, self._top
        if not self._form.top:
            size = max(grid.rows[0].cells * grid.has_gaps, width) if side is None else len(side)
            return DenseMatrix(size, side, file.error)
        if side is not None and (len(top) > len(side) or top[0] not in side):
            # The corner is no name. Where it is left out, the first name is a row's too.
            lacks_corner = top[0] and max(len(row.fields) for row in grid.rows) > len(top)
            top = top if lacks_corner else top[1:]
        return DenseMatrix(top, side, file.error)

    def records(self, file: InputFile, side: list[str] | None) -> Iterator[Record]:
        matrix = None
        for rows in self._body(file):
            if matrix is None:
                matrix = self._matrix(file, side, int(rows.widths[0]))
                yield matrix.vertices
            self._check(file, rows, matrix.done, matrix.size)
            cells = np.flatnonzero(nonzero_fields(rows.codes[: rows.offsets[-1]], rows.text))
            down = np.searchsorted(rows.offsets, cells, "right") - 1
            across = cells - rows.offsets[down] - self._form.side
            # Empty lines after the last row are no rows.
            count = min(len(rows), matrix.size - matrix.done)
            yield matrix.edges_at(count, down[across >= 0], across[across >= 0])
        matrix = matrix or DenseMatrix(len(self._top), None, file.error)
        matrix.check_square(matrix.done)

    def _check(self, file: InputFile, rows: TextRows, done: int, size: int) -> None:
        codes = rows.codes[: rows.offsets[-1]]
        for error in {*_ERRORS.findall(rows.text.data)}:
            for place in np.flatnonzero(rows.equal(codes, error.decode()))[:1].tolist():
                problem = (
                    f"a cell holds the error {error.decode()}, which may or may not be an edge."
                )
                raise file.error(problem, rows.line_of(place))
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
