"""Cytoscape's SIF: a line has a vertex, the name of a relation, and then any number of targets."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from streamcolor.formats import (
    Dialect,
    Edges,
    Format,
    InputFile,
    Record,
    Vertices,
    is_integer,
    number_in,
    well_known_columns,
)
from streamcolor_plugins.formats import _numbered
from streamcolor_plugins.formats._sniffing import SPACE, CommentCount, split

_RELATIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}


def _delimiter(file: InputFile) -> str:
    """Where a file has a tab, spaces belong to the names."""
    return file.delimiter or ("\t" if any("\t" in line for line in file.sample) else SPACE)


def _first_rows(file: InputFile) -> list[list[str]]:
    """The rows of the sample, or no rows if the options or a header say that it is a table."""
    if file.options.columns is not None or file.options.header is not None:
        return []
    rows = [row.fields for row in split(file.sample, _delimiter(file), ("#",))]
    return [] if rows and well_known_columns(rows[0], surely=True) else rows


class Sif(Format):
    """Cytoscape's simple interaction format."""

    suffixes = (".sif",)
    options = ("delimiter", "comment")

    def detect(self, file: InputFile) -> bool:
        words = (word for line in file.sample[:8] for word in line[:256].split())
        if _RELATIONS.isdisjoint(words) or file.base_name.endswith((".adjlist", ".adj", ".stu")):
            return False
        rows = [row for row in _first_rows(file) if len(row) > 1]
        # Numbers after named targets are weights, which SIF does not have.
        has_values = any(
            not is_integer(row[0]) and number_in(field) is not None
            for row in rows
            for field in row[2:]
        ) or any("." in field and field[-1].isdigit() for row in rows for field in row[3:])
        is_even = len(set(map(len, rows))) == 1 and len(rows[0]) > 3 and len(rows) > 1
        return (
            bool(rows)
            and not (has_values or is_even)
            and all(len(row) > 2 and row[1] in _RELATIONS for row in rows)
            and _RELATIONS.isdisjoint(field for row in rows for field in [row[0], *row[2:]])
        )

    def detect_name(self, file: InputFile) -> bool:
        if not super().detect_name(file):
            return False
        return any(len(row) > 2 for row in _first_rows(file))

    def cut_at(self, file: InputFile) -> Literal["lines"]:
        return "lines"

    def read(self, file: InputFile) -> Iterator[Record]:
        delimiter = _delimiter(file)
        comments = CommentCount(file)
        dialect = Dialect(
            delimiter=None if delimiter == SPACE else delimiter,
            comments=file.comment_marks("#"),
            quoting=True,
            long_lines=True,
        )
        for rows in file.rows(dialect):
            comments.add(rows)
            sources = rows.column(0)
            wrong = (rows.widths == 2) | (rows.lengths(sources) == 0)
            for row in np.flatnonzero(wrong)[:1].tolist():
                raise file.error(
                    "expected a vertex alone, or a vertex, a relation and its targets, found "
                    f"{_numbered.shown(file, rows, row)}.",
                    int(rows.lines[row]),
                )
            is_target = np.arange(len(rows.codes)) >= np.repeat(rows.offsets[:-1] + 2, rows.widths)
            is_target &= rows.lengths(rows.codes) != 0
            tails = np.repeat(sources, rows.widths)[is_target]
            yield Vertices(sources, rows.text)
            yield Edges(np.stack([tails, rows.codes[is_target]], axis=1), rows.text)
        comments.report()
