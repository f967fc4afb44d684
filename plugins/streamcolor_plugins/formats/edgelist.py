"""Edge lists and CSV: a row for each edge, with the labels of its ends in two columns.

`tables.layout` settles the shape from the first rows. Every later row is held to that shape here,
since a row that is out of it would otherwise turn into some edge that nobody meant.
"""

import re
from collections.abc import Iterator
from typing import Literal

import numpy as np

from streamcolor import Array, InputError, flag
from streamcolor.formats import (
    Dialect,
    Edges,
    Format,
    InputFile,
    PlainRows,
    Record,
    TextRows,
    Vertices,
    is_integer,
    lone_ends_notice,
    number_in,
    whole_float_ids,
)
from streamcolor_plugins.formats import _numbered
from streamcolor_plugins.formats._sniffing import SPACE, CommentCount, split
from streamcolor_plugins.formats.tables import brackets
from streamcolor_plugins.formats.tables.advice import Advice
from streamcolor_plugins.formats.tables.layout import Layout, find_layout
from streamcolor_plugins.formats.tables.partitions import check_unread_folders, refuse_end_in_folder

_LONGEST_LABEL = 1 << 16
_SNAP_COUNTS = re.compile(r"# Nodes: \d+\s+Edges: ([0-9]{1,19})")


class EdgeList(Format):
    """Two labels a row, split by spaces, tabs, commas, semicolons or bars."""

    options = ("delimiter", "header", "columns", "comment")
    _is_csv = False

    def read(self, file: InputFile) -> Iterator[Record]:
        if mark := _tuple_delimiter(file):
            return brackets.read_tuples(file, mark, as_edges=True)
        layout = find_layout(file, self._is_csv)
        refuse_end_in_folder(file, layout.header)
        names = [name for at, name in enumerate(layout.header or []) if at in layout.columns]
        check_unread_folders(file, names, layout.first_pairs)
        return _Table(file, layout).read()

    def cut_at(self, file: InputFile) -> Literal["lines"] | None:
        is_plain = not _tuple_delimiter(file) and find_layout(file, self._is_csv).body
        return "lines" if is_plain else None


def _tuple_delimiter(file: InputFile) -> str | None:
    if b"(" not in file.head or file.options.columns is not None:
        return None
    return brackets.tuple_delimiter(file, as_edges=True)


class Csv(EdgeList):
    """The same, but where spaces and another delimiter both fit, spaces belong to the labels."""

    suffixes: tuple[str, ...] = (".csv", ".tsv")
    _is_csv = True

    def detect_name(self, file: InputFile) -> bool:
        return file.container is None and super().detect_name(file)


class Excel(Csv):
    """A sheet of a workbook, by the rules for CSV."""

    suffixes = ()

    def detect_name(self, file: InputFile) -> bool:
        return file.container == "workbook"

    def cut_at(self, file: InputFile) -> None:
        return None


class _Table:
    def __init__(self, file: InputFile, layout: Layout) -> None:
        self._file, self._layout = file, layout
        self._comments = CommentCount(file)
        self._chosen = file.options.columns is not None
        self._width = len(layout.body[0].fields) if layout.body else None
        self._first_line = layout.body[0].line if layout.body else None
        self._count = self._repeated_headers = self._highest = self._lone = 0
        self._saw_break = False

    def read(self) -> Iterator[Record]:
        file, layout = self._file, self._layout
        self._skip_preamble()
        free = self._chosen or layout.header is not None
        file.columns_read = layout.columns if free else range(max(layout.columns) + 1)
        dialect = Dialect(
            delimiter=None if layout.delimiter == SPACE else layout.delimiter,
            comments=layout.marks,
            trailing_comments=layout.columns[1] + 1,
            attributes=layout.delimiter == SPACE or not free,
            quoting=True,
            keep_last=self._chosen,
        )
        plain = self._plain_rows()
        blocks = file.rows(dialect) if plain is None else file.edges(dialect, plain)
        counts = self._declared_counts()
        convert = (
            None if file.options.two_kinds else whole_float_ids(layout.first_pairs(), file.notice)
        )
        turns = layout.is_reversed and file.options.two_kinds
        for block in blocks:
            edges = block if isinstance(block, Edges) else self._edges(block)
            edges = edges if convert is None else convert(edges)
            if isinstance(block, TextRows) and self._chosen:
                seconds = edges.codes[:, 1 - layout.is_reversed]
                if (lone := block.lengths(seconds) == 0).any():
                    self._lone += int(lone.sum())
                    yield Vertices(edges.codes[lone, int(layout.is_reversed)], edges.text)
                    edges = edges._replace(codes=edges.codes[~lone])
            if len(edges.codes):
                self._comments.start()
                self._count += len(edges.codes)
                if counts and self._count <= counts[1] + 1:
                    rest = edges.codes[self._count == len(edges.codes) :]
                    self._highest = max(self._highest, int(rest.max(initial=0)))
                yield edges._replace(codes=edges.codes[:, ::-1]) if turns else edges
        self._report(counts)

    def _plain_rows(self) -> PlainRows | None:
        """The first row's shape, if rows like it need no more checks than their being integers."""
        (first, second), header, width = self._layout.columns, self._layout.header, self._width
        if width is None or not first + 1 == second < width:
            return None
        if self._chosen:
            return PlainRows(skip=first, extra=None)
        if header is not None and self._unlike_header(np.array(width), header):
            return None
        return PlainRows(skip=first, extra=width - second - 1)

    def _unlike_header(self, widths: Array, header: list[str]) -> Array:
        """A row may leave out its last values, unless spaces split it and so hide which."""
        shifts = self._layout.delimiter == SPACE and self._layout.columns[1] > 1
        unlike: Array = widths != len(header) if shifts else widths > len(header)
        return unlike

    def _skip_preamble(self) -> None:
        file, layout = self._file, self._layout
        while file.line < layout.skip and file.readline() is not None:
            pass
        if layout.header is not None or layout.body:
            self._comments.start()
        # Where labels begin with the mark, so may the first edges.
        ends = [row.fields[i] for row in layout.body for i in layout.columns if i < len(row.fields)]
        if not (layout.body or layout.header) or any(
            label.startswith(layout.marks) for label in ends
        ):
            above = enumerate(file.sample[: layout.skip], 1)
            self._comments.count([n for n, line in above if line.lstrip().startswith(layout.marks)])
            self._comments.start()

    def _declared_counts(self) -> tuple[int, int] | None:
        """The first row, if it might give the numbers of vertices and edges."""
        layout = self._layout
        if self._file.options.header is None and layout.header is None and layout.body:
            fields = layout.body[0].fields
            if len(fields) == 2 and all(re.fullmatch("[0-9]{1,18}", field) for field in fields):
                return int(fields[0]), int(fields[1])
        return None

    def _report(self, counts: tuple[int, int] | None) -> None:
        file, layout = self._file, self._layout
        self._comments.report()
        _numbered.remark_on_last_line(file, layout.columns[1] + 1)
        tally = file.tally(self._count, self._repeated_headers, self._lone, self._highest)
        if tally is None:
            return
        self._count, self._repeated_headers, lone = tally[:, :3].sum(axis=0).tolist()
        self._highest = int(tally[:, 3].max())
        if lone:
            file.notice(lone_ends_notice(lone))
        if self._repeated_headers:
            file.notice(f"skipped rows that repeat the header: {self._repeated_headers:,}.")
        if counts and counts[1] == self._count - 1 > 2 and 0 <= counts[0] - self._highest <= 1:
            file.notice(
                "took this row for an edge. If it counts the vertices and edges, pass "
                f"{flag('header', True)}.",
                self._first_line,
            )
        declared = next(filter(None, map(_SNAP_COUNTS.match, file.sample[:8])), None)
        # Shards of one download keep its comments, so a shortfall is not refused.
        if declared and 2 * self._count != int(declared[1]) > self._count:
            file.notice(
                f"it declares {int(declared[1]):,} edges, and has {self._count:,}. Is it cut off?"
            )
        unnamed = layout.header is None and not self._chosen and layout.columns == (0, 1)
        if unnamed and self._width is not None and self._width > 2:
            other = f", and {flag('format', 'adjlist')} reads rows of neighbors"
            file.notice(
                f"took the first two of its {self._width} columns for the ends of the edges. "
                f"{flag('columns')} chooses others{other * Advice(file, layout).lists_neighbors()}."
            )

    def _edges(self, rows: TextRows) -> Edges:
        self._comments.add(rows)
        if not len(rows):
            return Edges(np.zeros((0, 2), np.int64))
        widths, columns = rows.widths, self._layout.columns
        if widths.min() <= max(columns):
            raise self._too_short(rows, int(np.argmax(widths <= max(columns))))
        if widths.min() == widths.max():
            table = rows.codes.reshape(len(rows), -1)
            codes = table if table.shape[1] == 2 else table.take(columns, axis=1)
        else:
            codes = np.stack([rows.column(index) for index in columns], axis=1)
        if codes.min() < 0:
            self._check_labels(rows, codes, rows.lengths(codes))
            if self._layout.header is not None and (repeats := self._headers_in(rows, codes)).any():
                self._repeated_headers += int(repeats.sum())
                rows, codes = rows.select(~repeats), codes[~repeats]
        if not self._chosen:
            self._check_widths(rows)
        return Edges(codes, rows.text)

    def _headers_in(self, rows: TextRows, codes: Array) -> Array:
        """Files that were joined end to end have a header at each seam."""
        header = self._layout.header or []
        names = [header[index] if index < len(header) else "" for index in self._layout.columns]
        repeats: Array = rows.equal(codes[:, 0], names[0])
        return repeats & rows.equal(codes[:, 1], names[1]) if repeats.any() else repeats

    def _too_short(self, rows: TextRows, row: int) -> InputError:
        found = _numbered.shown(self._file, rows, row)
        layout, at = self._layout, int(rows.lines[row]) - 1
        # The line itself shows whether the row is short, or its last fields are empty.
        whole = split(self._file.sample[at : at + 1], layout.delimiter, layout.marks)
        if whole and whole[0].cells > layout.columns[1] and rows.widths[row] > layout.columns[0]:
            problem = (
                f"column {layout.columns[1] + 1} is empty, so this edge lacks an end. If such rows "
                "are vertices without an edge, pass "
                f"{flag('columns', ','.join(str(column + 1) for column in layout.columns))}."
            )
        elif rows.widths[row] > 1:
            problem = f"expected {max(self._layout.columns) + 1} columns, found {found}."
        else:
            advice = Advice(self._file, self._layout).on_one_field()
            problem = f"expected two vertices, found one ({found}). {advice}"
        return self._file.error(problem, int(rows.lines[row]))

    def _check_labels(self, rows: TextRows, codes: Array, lengths: Array) -> None:
        is_empty = lengths == 0
        # In columns that the user has named, a row without its second end is a vertex alone.
        is_empty[:, 1 - self._layout.is_reversed] &= not self._chosen
        for row, side in np.argwhere(is_empty | (lengths > _LONGEST_LABEL))[:1]:
            problem = (
                f"column {self._layout.columns[side] + 1} is empty, so this edge lacks an end."
            )
            if lengths[row, side]:
                problem = f"a label is longer than the limit of {_LONGEST_LABEL:,} bytes."
            raise self._file.error(problem, int(rows.lines[row]))
        # Only a row that is followed by a gap in the line numbers can hold a line break.
        if not self._saw_break and self._file.line - rows.lines[0] >= len(rows):
            tall = np.flatnonzero(np.diff(rows.lines, append=self._file.line + 1) > 1)
            for row in tall[(codes[tall] < 0).any(axis=1)][:256].tolist():
                for label in map(rows.field, codes[row].tolist()):
                    if not self._saw_break and re.search("[\r\n]", label):
                        self._saw_break = True
                        self._file.notice(
                            f"the label {self._file.quote(label)} has a line break. "
                            "Is a quote astray?",
                            int(rows.lines[row]),
                        )

    def _check_widths(self, rows: TextRows) -> None:
        widths, header = rows.widths, self._layout.header
        if not len(rows):
            return
        if self._width is None:
            self._width, self._first_line = int(widths[0]), int(rows.lines[0])
        if header is not None:
            wrong = self._unlike_header(widths, header)
            expected = f"the header has {len(header)}"
        else:
            wrong = widths != self._width
            expected = f"line {self._first_line} has {self._width}"
        for row in np.flatnonzero(wrong & ~self._excused(rows, wrong))[:1].tolist():
            raise self._file.error(
                f"this row has {widths[row]} fields ({_numbered.shown(self._file, rows, row)}), "
                f"and {expected}. {Advice(self._file, self._layout).on_width()}",
                int(rows.lines[row]),
            )

    def _excused(self, rows: TextRows, wrong: Array) -> Array:
        """Rows of another width whose third field shows that they are no rows of labels."""
        excused = np.zeros(len(rows), bool)
        layout = self._layout
        if layout.header is not None or layout.columns != (0, 1) or not wrong.any():
            return excused
        if layout.body and self._has_values(layout.body[0].fields):
            excused[rows.widths == 2] = True
        for row in np.flatnonzero(wrong & ~excused).tolist():
            if not self._has_values(rows.row(row)):
                break
            excused[row] = True
        return excused

    def _has_values(self, fields: list[str]) -> bool:
        if len(fields) < 3 or not fields[2] or is_integer(fields[2]):
            return False
        if number_in(fields[2]) is not None:
            return all(is_integer(field) or number_in(field) is None for field in fields[:2])
        return all(map(is_integer, fields[:2]))
