"""Adjacency lists: a line has a vertex and then its neighbors, as NetworkX writes them."""

import re
from collections.abc import Iterator
from typing import Literal

import numpy as np

from streamcolor import flag
from streamcolor.formats import Dialect, Edges, Format, InputFile, Record, Vertices
from streamcolor_plugins.formats._sniffing import CommentCount, ragged_delimiter
from streamcolor_plugins.formats.tables import brackets

_BRACKETED_LIST = re.compile(r"([^(\t;|]*[ ,]|\S+\t)?[\[{][^\]}\t;|]*, ?[^\t;|]*$")
_AFTER_COLON = re.compile(r"[^\s:]+ ?:(\s|$)")


class AdjacencyList(Format):
    """A vertex, then its neighbors. A vertex alone on its line has none."""

    suffixes = (".adjlist", ".adj")
    options = ("delimiter", "header", "comment")

    def cut_at(self, file: InputFile) -> Literal["lines"] | None:
        return None if file.options.header or _tuple_delimiter(file) else "lines"

    def read(self, file: InputFile) -> Iterator[Record]:
        _refuse_lookalikes(file)
        if mark := _tuple_delimiter(file):
            yield from brackets.read_tuples(file, mark, as_edges=False)
            return
        comments = CommentCount(file)
        skip = bool(file.options.header)
        for rows in file.rows(_dialect(file)):
            comments.add(rows)
            if skip and len(rows):
                rows, skip = rows.select(np.arange(len(rows)) > 0), False
            vertices = rows.column(0)
            if len(empty := np.flatnonzero(rows.lengths(vertices) == 0)):
                raise file.error("this row begins with an empty field.", int(rows.lines[empty[0]]))
            is_neighbor = rows.lengths(rows.codes) != 0
            is_neighbor[rows.offsets[:-1]] = False
            tails = np.repeat(vertices, rows.widths)[is_neighbor]
            yield Vertices(vertices, rows.text)
            yield Edges(np.stack([tails, rows.codes[is_neighbor]], axis=1), rows.text)
        comments.report(trailing=True)


def _tuple_delimiter(file: InputFile) -> str | None:
    if b"(" not in file.head or all(map(_AFTER_COLON.match, _first_lines(file))):
        return None
    return brackets.tuple_delimiter(file, as_edges=False)


def _first_lines(file: InputFile) -> list[str]:
    marks = file.comment_marks("#", "%")
    lines = [line.strip()[:4096] for line in file.sample[:4096]]
    return [re.sub(r'"[^"]*"', "x", line) for line in lines if line and not line.startswith(marks)]


def _refuse_lookalikes(file: InputFile) -> None:
    """Rows that hold Python's dicts or lists, whose pieces would each become a vertex."""
    lines = _first_lines(file)[:256]
    if all(map(_AFTER_COLON.match, lines)) and not any(re.search(r"\{.*:|\(.*,", s) for s in lines):
        return
    data = [line for line in lines if re.search(r"[\s,](\{\}|\{['\"\w].*:.*\})$", line)]
    if data and len(data) == len(lines) and not _AFTER_COLON.match(lines[0]):
        problem = f"are edges with NetworkX's attributes. Pass {flag('format', 'edgelist')}"
    elif data and re.fullmatch(r".*\s\d+", lines[0]):
        problem = (
            "are NetworkX's multiline adjacency list. Load it with "
            "networkx.read_multiline_adjlist, and pass the graph"
        )
    elif data or (file.delimiter is None and any(map(_BRACKETED_LIST.match, lines))):
        problem = "hold lists in brackets. Remove the brackets, or quote them if they are labels"
    elif any(re.search(r":.*\([^)]*,", line) and _AFTER_COLON.match(line) for line in lines):
        problem = "hold tuples after a colon. Leave one label for each neighbor"
    else:
        return
    raise file.error(f"this is no list of neighbors: its rows {problem}.")


def _dialect(file: InputFile) -> Dialect:
    marks = file.comment_marks("#", "%")
    lines = _first_lines(file)
    delimiter, after_colon = file.delimiter, False
    if delimiter is None:
        after_colon = bool(lines) and all(map(_AFTER_COLON.match, lines))
        delimiter = (
            ":" if after_colon else _unless_doubtful(file, lines, ragged_delimiter(file, marks))
        )
    return Dialect(
        delimiter=None if delimiter == " " else delimiter,
        comments=marks,
        trailing_comments=1 if delimiter in (" ", ":") else None,
        quoting=True,
        numbers_follow=after_colon,
        long_lines=True,
    )


def _unless_doubtful(file: InputFile, lines: list[str], mark: str) -> str:
    """Refuse a delimiter that leaves as many rows unsplit as it splits, or numbers together."""
    bare = [re.split(r"\s[#%]", line)[0].strip() for line in lines]
    having = [line for line in bare if mark in line]
    spaced = [line for line in bare if mark not in line and " " in line]
    fields = [field.strip() for line in having for field in line.split(mark)]
    doubtful = len(spaced) >= len(having) or any(re.fullmatch(r"\d+( +\d+)+", f) for f in fields)
    if mark != " " and having and doubtful:
        raise file.error(
            f"cannot tell whether spaces or {mark!r} split its rows. Pass {flag('delimiter')}."
        )
    return mark
